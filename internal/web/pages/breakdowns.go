package pages

import (
	"net/url"
	"slices"
	"strconv"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
)

// addBreakdowns gives the page of the site or a collection its rising documents, its
// tables by type, year and repository, and its link to the annual report.
func (q *usageRequest) addBreakdowns(r *report) error {
	rising, err := q.risingList(r.collection)
	if err != nil {
		return err
	}
	repositories, types, years := q.groupLists(r.answer)
	r.lists = slices.Concat([]*list{repositories, rising}, r.lists, []*list{types, years})
	if year := q.reportYear(); year != 0 {
		r.Facts = append(r.Facts, anchor{q.text("annual.of", year), q.annualLink(year, r.collection)})
	}
	return nil
}

// groupLists returns the tables by repository, type and year of publication. One that would only
// repeat the total is left off the page, but can still be asked for.
func (q *usageRequest) groupLists(a *stats.Answer) (repositories, types, years *list) {
	g := q.now.Groups(a)
	asIs := func(name string) string { return name }
	repositories = q.repositoryList(g.Repositories)
	repositories.hidden = len(g.Repositories) < 2
	types = q.partList("types", "type", g.Types, asIs)
	types.hidden = !anyNamed(g.Types)
	years = q.partList("years", "year", g.Years, asIs)
	years.hidden = !anyNamed(g.Years)
	years.unread = true
	return repositories, types, years
}

func anyNamed(parts []stats.Part) bool {
	return slices.ContainsFunc(parts, func(p stats.Part) bool { return p.Name != "" })
}

// repositoryList sets repositories side by side, with what makes large and small ones comparable.
func (q *usageRequest) repositoryList(parts []stats.Part) *list {
	return &list{
		name: "repositories", columns: []string{"repository", "stock"}, numbers: 1, length: len(parts),
		figures: func(i int) counter.Figures { return parts[i].Figures },
		describe: func(i int) row {
			p := parts[i]
			stock := q.now.Directory.Stock(p.Name)
			r := row{keys: []string{p.Name, strconv.Itoa(stock)}, label: p.Name, link: q.root + q.here("repository", p.Name, "list", "", "page", "")}
			if stock > 0 {
				r.detail = joined(q.documentCount(stock), q.text("repositories.each", q.lang.decimal(float64(p.Downloads)/float64(stock))))
			}
			if q.Standard.HasRobots() {
				r.detail = joined(r.detail, q.text("repositories.robots", q.robotShare(p.Figures)))
			}
			return r
		},
	}
}

// reportYear is the newest year with data that ends within the chosen period, else the newest that the period touches, else 0.
func (q *usageRequest) reportYear() (year int) {
	from, until := q.days()
	for _, y := range q.now.Years() {
		days := stats.Year(y)
		switch {
		case days.From > until || days.Until < from:
		case days.Until <= until:
			return y
		default:
			year = y
		}
	}
	return year
}

// annualLink leads to a year's report on a collection, or on the chosen repositories if it is nil.
func (q *usageRequest) annualLink(year int, c *stats.Collection) string {
	kept := url.Values{}
	for _, field := range q.hidden("standard", "repository", "lang") {
		kept.Set(field.Label, field.Value)
	}
	if c != nil {
		kept.Set("repository", c.Repository)
		kept.Set("collection", c.ID)
	}
	link := q.root + "annual/" + strconv.Itoa(year)
	if len(kept) == 0 {
		return link
	}
	return link + "?" + kept.Encode()
}
