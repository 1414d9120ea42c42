package pages

import (
	"cmp"
	"errors"
	"html/template"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/internal/stats"
)

var annualView = newView("annual.html")

// annualPage is a year's report, made to be printed.
type annualPage struct {
	*report
	Years     []option // the values are links
	Summary   []anchor
	Method    string
	MethodURL string // empty if the site has no public address
}

func (p *Pages) annual(v *request) error {
	for _, name := range [...]string{"from", "until", "by", "page"} {
		v.query.Del(name)
	}
	q, err := p.parseUsageRequest(v)
	if err != nil {
		return err
	}
	var c *stats.Collection
	if id := v.query.Get("collection"); id != "" {
		if q.Repository == "" && len(q.repositories) != 1 {
			return &stats.ParameterError{Parameter: "collection", Err: errors.New("a collection needs a repository")}
		}
		c = q.now.Directory.Collection(cmp.Or(q.Repository, strings.Join(q.repositories, "")), id)
		if c == nil {
			return v.missing("collection", id)
		}
		q.Repository = "" // The collection's own page leaves it out too, so the two share their answers.
	}
	asked := v.r.PathValue("year")
	if asked == "" && q.reportYear() != 0 {
		v.w.Header().Set("Location", q.annualLink(q.reportYear(), c))
		v.w.WriteHeader(http.StatusFound)
		return nil
	}
	year, _ := strconv.Atoi(asked)
	if !slices.Contains(q.now.Years(), year) {
		return v.missingYear(asked)
	}
	a, err := q.now.Annual(q.ctx, q.Question, year, c)
	if err != nil {
		return err
	}
	if a.Covered.Within(stats.Year(year)).Len() == 0 {
		return v.missingYear(asked)
	}
	// The links to other pages keep the year.
	q.From, q.Until = stats.Year(year).From, stats.Year(year).Until
	v.query.Set("from", strconv.Itoa(year))
	v.query.Set("until", strconv.Itoa(year))
	return p.sendAnnual(q, a, year)
}

func (v *request) missingYear(year string) error {
	v.status = http.StatusNotFound
	return v.sendError(errorPage{Heading: v.text("missing"), Cause: v.text("missing.year", year), Advice: v.text("missing.year.advice"), Search: v.searchBox("")})
}

func (p *Pages) sendAnnual(q *usageRequest, a *stats.Annual, year int) error {
	c := a.Subject.Collection
	held := a.Covered.Within(stats.Year(year))
	r := &report{
		Kind: q.Repository, Heading: q.text("annual.of", year),
		Scope: joined(q.spanOf(held), q.lang.standardTitle(q.Standard.Name())),
		CSV:   q.here("list", "", "format", "csv"), JSON: q.here("list", "", "format", "json"),
		answer: a.Answer, documents: a.Subject.Documents, collection: c, lead: q.documentList(a.Documents),
	}
	if c != nil {
		r.Kind = q.where(c.Repository)
		r.Heading = q.text("label", r.Heading, c.Name)
	}
	months := q.annualMonths(a, year)
	countries := q.countryList(a.Answer)
	repositories, types, years := q.groupLists(a.Answer)
	tables := []*list{repositories, q.collectionList(a.Collections), types, years, q.referrerList(a.Answer)}
	if q.format != "" {
		r.lists = append(tables, countries, months.list(q))
		return p.sendReport(q, r)
	}
	q.query.Del("list") // A table has no page of its own here.
	if err := q.compare(r); err != nil {
		return err
	}
	r.Notices = q.notices(r)
	if held != stats.Year(year) {
		r.Notices = append(r.Notices, notice{Text: q.text("annual.part", q.lang.day(held.From), q.lang.day(held.Until))})
	}
	r.Tiles = q.tiles(a.Total)
	q.addChanges(r)
	r.Compared.Link = ""
	r.Wide = []template.HTML{months.card(q), q.annualCard(r.lead), q.annualCountries(countries, a.Answer)}
	for _, l := range tables {
		if !l.hidden && l.shown() > 0 {
			r.Narrow = append(r.Narrow, q.annualCard(l))
		}
	}
	page := annualPage{report: r, Summary: q.annualSummary(r), Method: p.annualMethod(q)}
	if public := p.counts.Settings.Current().PublicURL; public != "" {
		page.MethodURL = public + "/method"
	}
	for _, other := range q.now.Years() {
		if a.Covered.Within(stats.Year(other)).Len() > 0 {
			page.Years = append(page.Years, option{q.annualLink(other, c), strconv.Itoa(other), other == year})
		}
	}
	return render(q.request, annualView, r.Heading, page)
}

func (q *usageRequest) annualSummary(r *report) []anchor {
	summary := []anchor{{Text: q.text("annual.documents", q.lang.Number(int64(r.lead.shown())))}}
	if n := len(knownCountries(r.answer)); n > 0 {
		summary = append(summary, anchor{Text: q.text("annual.countries", q.lang.Number(int64(n)))})
	}
	return summary
}

// annualMethod is one paragraph, for a reader who has only the printed report.
func (p *Pages) annualMethod(q *usageRequest) string {
	account := q.accountOf(q.Standard, p.counts.Settings.Current(), q.now.Directory.Stock)
	return strings.Join([]string{
		q.text("annual.method", q.lang.standardTitle(q.Standard.Name())), account.Repeats,
		q.text("annual.method.rest", p.counts.Zone.String()), q.text("method.caution.is"),
	}, " ")
}
