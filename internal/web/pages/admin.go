package pages

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/geoip"
	"github.com/footfall-stats/footfall/internal/monitor"
)

var adminView = newView("admin.html")

type adminPage struct {
	*counting.Status
	// Unread says why Status is nil, and Unscanned why Findings is nil or old.
	Unread, Unscanned string
	Advice            []string
	Accounts          []sourceAccount
	Findings          *findings
}

type sourceAccount struct {
	monitor.SourceReport
	Readers []readerAccount
}

type readerAccount struct {
	monitor.Reading
	Total    int64
	Outcomes []outcomeAccount
}

type outcomeAccount struct {
	Name    string
	Lines   int64
	Bad     bool
	Reasons []reasonAccount
}

type reasonAccount struct {
	Name  string
	Lines int64
}

// Admin returns the operator's page. It shows hosts, paths and user agents, so
// the caller must guard it. Own is this process's monitor, or nil.
func (p *Pages) Admin(own *monitor.Monitor) http.Handler {
	scans := newFinder(p.counts)
	return p.handle(func(v *request) error {
		var page adminPage
		var err error
		// Unlike the public, the operator is told why the store fails.
		page.Status, err = p.counts.Status(v.r.Context(), own)
		if err != nil {
			page.Unread = err.Error()
			v.status = http.StatusServiceUnavailable
			return render(v, adminView, v.text("admin.title"), page)
		}
		page.Findings, err = scans.newest(v.r.Context())
		if err != nil {
			page.Unscanned = err.Error()
		}
		if page.Findings != nil {
			page.Warnings = slices.Concat(page.Warnings, page.Findings.Spikes)
		}
		for _, source := range page.Sources {
			page.Accounts = append(page.Accounts, accountOfSource(source))
		}
		held, err := p.counts.Catalog(v.r.Context())
		if err != nil {
			return err
		}
		page.Advice = v.advise(&page, held.Version() > 0, p.databases().Has(geoip.Countries))
		return render(v, adminView, v.text("admin.title"), page)
	})
}

func accountOfSource(source monitor.SourceReport) sourceAccount {
	account := sourceAccount{SourceReport: source}
	for _, reading := range source.Readings {
		reader := readerAccount{Reading: reading}
		taken := monitor.Stored
		if reading.Lines.Total(monitor.Sent) > 0 {
			taken = monitor.Sent
		}
		for _, name := range []string{taken, monitor.Duplicate, monitor.Ignored, monitor.Unreadable} {
			outcome := outcomeAccount{Name: name, Lines: reading.Lines.Total(name)}
			reasons := reading.Lines[name]
			outcome.Bad = name == monitor.Unreadable && outcome.Lines > 0
			for _, reason := range slices.Sorted(maps.Keys(reasons)) {
				if reason != "" && reasons[reason] > 0 {
					outcome.Reasons = append(outcome.Reasons, reasonAccount{reason, reasons[reason]})
				}
			}
			slices.SortStableFunc(outcome.Reasons, func(a, b reasonAccount) int { return cmp.Compare(b.Lines, a.Lines) })
			reader.Outcomes = append(reader.Outcomes, outcome)
			reader.Total += outcome.Lines
		}
		account.Readers = append(account.Readers, reader)
	}
	return account
}

// advise returns advice on gaps in the setup that no process reports as a warning.
func (v *request) advise(page *adminPage, hasCatalog, hasCountries bool) (advice []string) {
	if len(page.Months) == 0 {
		advice = append(advice, v.text("admin.advice.empty"))
	}
	var unreadable []string
	for _, source := range page.Sources {
		isLog := !strings.HasSuffix(source.Name, monitor.TrackerSuffix)
		if isLog && slices.ContainsFunc(source.Readings, func(r monitor.Reading) bool { return r.Lines.Total(monitor.Unreadable) > 0 }) {
			unreadable = append(unreadable, source.Name)
		}
	}
	if len(unreadable) > 0 {
		advice = append(advice, v.text("admin.advice.unreadable", strings.Join(unreadable, ", ")))
	}
	if page.Findings != nil && page.Findings.AllUnresolved > 0 {
		advice = append(advice, v.text("admin.advice.unresolved"))
	} else if !hasCatalog {
		advice = append(advice, v.text("admin.advice.catalog"))
	}
	if !hasCountries {
		advice = append(advice, v.text("admin.advice.countries"))
	}
	return advice
}
