package pages

import (
	"html/template"
	"slices"
	"strconv"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// twoYears holds the months with data of a year and of the one before.
type twoYears struct {
	year        int
	now, before []stats.Point
}

func (q *usageRequest) annualMonths(a *stats.Annual, year int) twoYears {
	points := func(of *stats.Answer, year int) []stats.Point {
		days := a.Covered.Within(stats.Year(year))
		if days.Len() == 0 {
			return nil
		}
		all := of.Trend(store.Monthly, days.From.Month().First(), days.Until.Month().Last())
		// For a month that the store lacks, a zero would claim more than is known.
		return slices.DeleteFunc(all, func(p stats.Point) bool { return !q.now.Holds(p.Start.Month()) })
	}
	return twoYears{year, points(a.Answer, year), points(a.Before, year-1)}
}

func (y twoYears) list(q *usageRequest) *list {
	l := q.trendList(slices.Concat(y.before, y.now), store.Monthly)
	l.name = "months"
	return l
}

// card shows the year's chart, and a table with the year before.
func (y twoYears) card(q *usageRequest) template.HTML {
	m := q.openCard(y.list(q))
	words := chartWords{Title: q.text("trend.chart", q.span()), Downloads: q.text("downloads"), Views: q.text("views"), Number: q.lang.Number}
	var drawn []chartPoint
	for month := event.MonthOf(y.year, time.January); month.Year() == y.year; month++ {
		f, _ := figuresIn(y.now, month)
		drawn = append(drawn, chartPoint{Name: q.lang.month(month), Tick: q.lang.shortMonth(month), Downloads: f.Downloads, Views: f.Views})
	}
	m.add(`<div class="halves"><div><p class="legend"><span class="downloads">`, words.Downloads, `</span> <span class="views">`, words.Views, "</span></p>")
	m.WriteString(string(drawChart(drawn, words)))
	m.add("</div>")
	y.writeTable(q, m)
	m.add("</div></section>")
	return m.html()
}

func (y twoYears) writeTable(q *usageRequest, m *markup) {
	years := []int{y.year - 1, y.year}
	if len(y.before) == 0 {
		years = years[1:]
	}
	span := strconv.Itoa(len(years))
	m.add(`<table aria-labelledby="months-title"><thead><tr><th scope="col" rowspan="2">`, q.text("column.months"), "</th>")
	for _, label := range [...]string{q.text("downloads"), q.text("views")} {
		m.add(`<th scope="colgroup" class="n" colspan="`, span, `">`, label, "</th>")
	}
	m.add("</tr><tr>")
	for _, year := range slices.Repeat(years, 2) {
		m.add(`<th scope="col" class="n">`, strconv.Itoa(year), "</th>")
	}
	m.add("</tr></thead><tbody>")
	all := slices.Concat(y.before, y.now)
	for name := time.January; name <= time.December; name++ {
		m.add(`<tr><th scope="row">`, q.lang.Months[name-1], "</th>")
		for column, year := range slices.Repeat(years, 2) {
			f, known := figuresIn(all, event.MonthOf(year, name))
			class, text := "n", "–"
			if year < y.year {
				class = "n before"
			}
			if known && column < len(years) {
				text = q.lang.Number(f.Downloads)
			} else if known {
				text = q.lang.Number(f.Views)
			}
			m.add(`<td class="`, class, `">`, text, "</td>")
		}
		m.add("</tr>\n")
	}
	m.add("</tbody></table>")
}

func figuresIn(points []stats.Point, month event.Month) (f counter.Figures, known bool) {
	i := slices.IndexFunc(points, func(p stats.Point) bool { return p.Start == month.First() })
	if i < 0 {
		return f, false
	}
	return points[i].Figures, true
}

func (q *usageRequest) annualCard(l *list) template.HTML {
	m := q.openCard(l)
	q.writeWithRest(m, l)
	m.add("</section>")
	return m.html()
}

func (q *usageRequest) annualCountries(l *list, a *stats.Answer) template.HTML {
	countries := knownCountries(a)
	if len(countries) == 0 {
		return ""
	}
	m := q.openCard(l)
	m.add(`<div class="halves">`)
	q.writeMap(m, q.span(), countries)
	q.writeWithRest(m, l)
	m.add("</div></section>")
	return m.html()
}

// writeWithRest writes a list's first rows and the sum of the others, since paper has no link to them.
// A document can be in several collections, so those have no such sum.
func (q *usageRequest) writeWithRest(m *markup, l *list) {
	shown := l.shown()
	if shown <= topRows+1 || l.name == "collections" {
		q.writeRows(m, l, 0, min(shown, topRows+1))
		return
	}
	var rest counter.Figures
	for i := topRows; i < shown; i++ {
		rest.Add(l.figures(i))
	}
	q.writeTable(m, l, 0, topRows, footRow{q.text("annual.rest", q.lang.Number(int64(shown-topRows))), rest})
}
