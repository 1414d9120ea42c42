package pages

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
)

var adminView = newView("admin.html")

type adminPage struct {
	*counting.Status
	// Unread says why Status is nil, and Unscanned why Findings is nil or old.
	Unread, Unscanned string
	Advice            []string
	Accounts          []sourceAccount
	Findings          *Findings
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
	finder := NewFinder(p.in)
	return p.handle(func(v *visit) error {
		var page adminPage
		var err error
		// Unlike the public, the operator is told why the store fails.
		page.Status, err = p.in.Status(v.r.Context(), own)
		if err != nil {
			page.Unread = err.Error()
			v.status = http.StatusServiceUnavailable
			return render(v, adminView, v.say("admin.title"), page)
		}
		page.Findings, err = finder.Latest(v.r.Context())
		if err != nil {
			page.Unscanned = err.Error()
		}
		for _, source := range page.Sources {
			page.Accounts = append(page.Accounts, accountOfSource(source))
		}
		held, err := p.in.Catalog(v.r.Context())
		if err != nil {
			return err
		}
		page.Advice = v.advise(&page, held.Version() > 0, p.in.Settings.Current().GeoIP != "")
		return render(v, adminView, v.say("admin.title"), page)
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
			reader.Total = reader.Total + outcome.Lines
		}
		account.Readers = append(account.Readers, reader)
	}
	return account
}

// advise names what no process warns of, each with its remedy.
func (v *visit) advise(page *adminPage, hasCatalog, hasCountries bool) (advice []string) {
	if len(page.Months) == 0 {
		advice = append(advice, v.say("admin.advice.empty"))
	}
	var unreadable []string
	for _, source := range page.Sources {
		if slices.ContainsFunc(source.Readings, func(r monitor.Reading) bool { return r.Lines.Total(monitor.Unreadable) > 0 }) {
			unreadable = append(unreadable, source.Name)
		}
	}
	if len(unreadable) > 0 {
		advice = append(advice, v.say("admin.advice.unreadable", strings.Join(unreadable, ", ")))
	}
	if page.Findings != nil && page.Findings.AllUnresolved > 0 {
		advice = append(advice, v.say("admin.advice.unresolved"))
	} else if !hasCatalog {
		advice = append(advice, v.say("admin.advice.catalog"))
	}
	if !hasCountries {
		advice = append(advice, v.say("admin.advice.countries"))
	}
	return advice
}

var _ = addTexts(texts{
	"admin.title":      {"Operation", "Betrieb"},
	"admin.unread":     {"The store cannot be read:", "Der Speicher ist nicht lesbar:"},
	"admin.robot-list": {"Installed list of robots:", "Installierte Robot-Liste:"},
	"admin.no-robot-list": {
		"COUNTER's lists of robots are not installed. “footfall robots update” installs them.",
		"Die Robot-Listen von COUNTER sind nicht installiert. „footfall robots update“ installiert sie.",
	},

	"admin.zone":     {"Days follow %s.", "Die Tage richten sich nach %s."},
	"admin.months":   {"Months with events: %d.", "Monate mit Ereignissen: %d."},
	"admin.waiting":  {"Waiting to be counted:", "Noch zu zählen:"},
	"admin.problems": {"Problems", "Probleme"},
	"admin.healthy":  {"No problems.", "Keine Probleme."},
	"admin.since":    {"since %s", "seit %s"},
	"admin.warnings": {"Warnings and advice", "Warnungen und Hinweise"},
	"admin.advice.empty": {
		`The store holds no events. Read a log with "footfall import FILE", or name one after "footfall serve".`,
		`Der Speicher enthält keine Ereignisse. Lesen Sie ein Protokoll mit "footfall import DATEI" ein, oder nennen Sie es nach "footfall serve".`,
	},
	"admin.advice.unreadable": {
		`Some lines of %s are unreadable. "footfall inspect FILE" shows how a log is read; set log_format if the format is mistaken.`,
		`Einige Zeilen von %s sind unlesbar. "footfall inspect DATEI" zeigt, wie ein Protokoll gelesen wird; setzen Sie log_format, falls das Format nicht stimmt.`,
	},
	"admin.advice.unresolved": {
		`Some requests cannot be traced to a document. Run "footfall catalog harvest URL", and the past is corrected. Private and deleted items stay unresolved.`,
		`Einige Abrufe lassen sich keinem Dokument zuordnen. "footfall catalog harvest URL" korrigiert das auch rückwirkend. Private und gelöschte Einträge bleiben offen.`,
	},
	"admin.advice.catalog": {
		`The catalog is empty, so pages show ids for titles. Set oai_url, or run "footfall catalog import FILE".`,
		`Der Katalog ist leer, daher zeigen die Seiten Kennungen statt Titeln. Setzen Sie oai_url, oder rufen Sie "footfall catalog import DATEI" auf.`,
	},
	"admin.advice.countries": {
		"This process has no country database. Set geoip wherever logs are read, and import them again for the countries of the past.",
		"Dieser Prozess hat keine Länderdatenbank. Setzen Sie geoip überall, wo Protokolle gelesen werden, und lesen Sie sie für die Länder der Vergangenheit erneut ein.",
	},

	"admin.source":           {"Source “%s”", "Quelle „%s“"},
	"admin.newest":           {"Newest event:", "Neuestes Ereignis:"},
	"admin.newest.none":      {"none", "keines"},
	"admin.silent":           {"silent", "verstummt"},
	"admin.reader.running":   {"Read by %s since its start", "Von %s seit dem Start gelesen"},
	"admin.reader.ended":     {"Read by the last %s", "Vom letzten %s gelesen"},
	"admin.lag":              {"Still to read: %s %s", "Noch zu lesen: %s %s"},
	"admin.unit.bytes":       {"bytes", "Bytes"},
	"admin.unit.messages":    {"messages", "Nachrichten"},
	"admin.lines":            {"Lines", "Zeilen"},
	"admin.lines.all":        {"All", "Alle"},
	"admin.lines.stored":     {"Stored", "Gespeichert"},
	"admin.lines.sent":       {"Sent", "Gesendet"},
	"admin.lines.duplicate":  {"Duplicate", "Doppelt"},
	"admin.lines.ignored":    {"Ignored", "Übergangen"},
	"admin.lines.unreadable": {"Unreadable", "Unlesbar"},

	"admin.processes":     {"Processes", "Prozesse"},
	"admin.process":       {"Process", "Prozess"},
	"admin.process.where": {"%s, id %d", "%s, Nr. %d"},
	"admin.state":         {"State, and when last seen", "Zustand und letztes Lebenszeichen"},
	"admin.state.running": {"running", "läuft"},
	"admin.state.ended":   {"ended", "beendet"},
	"admin.state.dead":    {"dead", "ausgefallen"},

	"admin.scanning":        {"The store is being searched for robots and unresolved files. Reload this page in a moment.", "Der Speicher wird nach Robots und nicht zugeordneten Dateien durchsucht. Laden Sie die Seite gleich neu."},
	"admin.unscanned":       {"The search for robots and unresolved files failed:", "Die Suche nach Robots und nicht zugeordneten Dateien ist fehlgeschlagen:"},
	"admin.scanned":         {"As of %s.", "Stand: %s."},
	"admin.unresolved":      {"Unresolved files and items", "Nicht zugeordnete Dateien und Einträge"},
	"admin.unresolved.none": {"Every request is traced to a document.", "Jeder Abruf ist einem Dokument zugeordnet."},
	"admin.unresolved.some": {"%d of %d shown.", "%d von %d angezeigt."},
	"admin.robots":          {"Top robots", "Häufigste Robots"},
	"admin.robots.none":     {"None in the latest month.", "Keine im letzten Monat mit Ereignissen."},
	"admin.robots.all":      {"Robots' requests for documents in %s, with any status: %s.", "Dokumentabrufe von Robots im %s, mit beliebigem Status: %s."},
	"admin.robots.partial":  {"There are too many agents to tell all apart, so these figures may be too low.", "Es sind zu viele Kennungen, um alle zu unterscheiden; diese Zahlen können zu niedrig sein."},
	"admin.robots.agent":    {"User agent and rule", "User-Agent und Regel"},
	"admin.robots.requests": {"Requests", "Abrufe"},
})
