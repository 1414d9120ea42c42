package pages

import (
	"cmp"
	"html/template"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// The rows of a table among others, and of one on a page of its own; the points of a chart.
const (
	topRows   = 10
	pageRows  = 50
	maxPoints = 400
)

// markup builds the tables, which in a template would cost most of a page's time.
type markup struct{ strings.Builder }

// add writes markup and text in turn, starting with markup. It escapes the text.
func (m *markup) add(pieces ...string) {
	for i, piece := range pieces {
		if i%2 == 1 {
			piece = template.HTMLEscapeString(strings.ToValidUTF8(piece, "\ufffd"))
		}
		m.WriteString(piece)
	}
}

func (m *markup) html() template.HTML { return template.HTML(m.String()) }

// footRow is a sum below a table's rows.
type footRow struct {
	label string
	counter.Figures
}

func (q *usageRequest) writeTable(m *markup, l *list, from, until int, foot ...footRow) {
	var most int64
	for i := from; i < until; i++ {
		most = max(most, l.figures(0).Downloads, l.figures(i).Downloads)
	}
	withViews := l.name != "files" && l.measure == ""
	m.add(`<table aria-labelledby="`, l.name, `-title"><thead><tr><th scope="col">`, q.text("column."+l.name), `</th><th scope="col" class="n">`, cmp.Or(l.measure, q.text("column.downloads")), `</th>`)
	if withViews {
		m.add(`<th scope="col" class="n">`, q.text("column.views"), `</th>`)
	}
	m.add("</tr></thead><tbody>")
	for i := from; i < until; i++ {
		r := l.describe(i)
		f := l.figures(i)
		if r.standard == q.Standard {
			m.add(`<tr aria-current="true"><th scope="row">`)
		} else {
			m.add(`<tr><th scope="row">`)
		}
		if r.link != "" {
			m.add(`<a href="`, r.link, `" dir="auto">`, r.label, `</a>`)
		} else {
			m.add("", r.label)
		}
		if r.detail != "" {
			m.add(" <small>", r.detail, "</small>")
		}
		if !l.unranked && r.link == "" && f.Downloads > 0 {
			m.add(`<svg class="share" aria-hidden="true"><rect height="4" rx="2" width="`, strconv.FormatInt((100*f.Downloads+most-1)/most, 10), `%"/></svg>`)
		}
		m.add(`</th><td class="n">`, q.lang.Number(f.Downloads), "</td>")
		if withViews {
			m.add(`<td class="n">`, q.lang.Number(f.Views), "</td>")
		}
		m.add("</tr>\n")
	}
	for _, f := range foot {
		m.add(`<tr class="rest"><th scope="row">`, f.label, `</th><td class="n">`, q.lang.Number(f.Downloads), `</td><td class="n">`, q.lang.Number(f.Views), "</td></tr>")
	}
	m.add("</tbody></table>")
}

func (q *usageRequest) openCard(l *list) *markup {
	m := &markup{}
	title := q.text("list." + l.name)
	link := q.here("list", l.name, "page", "")
	m.Grow(4 * kibibyte)
	m.add(`<section class="card" id="`, l.name, `"><header><h2 id="`, l.name, `-title">`, title, `</h2><p class="formats">`)
	for _, format := range [...]string{"CSV", "JSON"} {
		m.add(`<a rel="nofollow" href="`, link+"&format="+strings.ToLower(format), `" aria-label="`, title+": "+format, `">`, format, "</a>")
	}
	m.add("</p></header>")
	return m
}

func (q *usageRequest) writeRows(m *markup, l *list, from, until int) {
	if from < until {
		q.writeTable(m, l, from, until)
	} else {
		m.add(`<p class="muted">`, q.text("table.empty"), "</p>")
	}
	if l.note != "" {
		m.add(`<p class="muted">`, l.note, "</p>")
	}
}

func (q *usageRequest) topCard(l *list) template.HTML {
	m := q.openCard(l)
	q.writeTop(m, l)
	m.add("</section>")
	return m.html()
}

// writeTop shows a list's first rows, and links to the rest.
func (q *usageRequest) writeTop(m *markup, l *list) {
	shown := l.shown()
	q.writeRows(m, l, 0, min(shown, topRows))
	if shown > topRows {
		m.add(`<p class="more"><a href="`, q.here("list", l.name, "page", ""), `">`, q.text("table.all", q.lang.Number(int64(shown))), "</a></p>")
	}
}

// pagedCard shows the chosen page of a list, or the last if there are fewer.
func (q *usageRequest) pagedCard(l *list) template.HTML {
	m := q.openCard(l)
	shown := l.shown()
	last := max(1, (shown+pageRows-1)/pageRows)
	page := min(q.page, last)
	q.writeRows(m, l, (page-1)*pageRows, min(shown, page*pageRows))
	if last > 1 {
		m.add(`<nav class="pager" aria-label="`, q.text("table.pages"), `">`)
		if page > 1 {
			m.add(`<a rel="prev" href="`, q.here("page", strconv.Itoa(page-1)), `">`, q.text("table.previous"), "</a>")
		}
		m.add("<span>", q.text("table.page", q.lang.Number(int64(page)), q.lang.Number(int64(last))), "</span>")
		if page < last {
			m.add(`<a rel="next" href="`, q.here("page", strconv.Itoa(page+1)), `">`, q.text("table.next"), "</a>")
		}
		m.add("</nav>")
	}
	m.add("</section>")
	return m.html()
}

// trendCard shows the chart with its table. Too many days are drawn as months.
func (q *usageRequest) trendCard(a *stats.Answer) template.HTML {
	from, until := q.days()
	step := q.step()
	note := ""
	if step == store.Daily && until-from >= maxPoints {
		step = store.Monthly
		note = q.text("trend.coarse")
	}
	points := a.Trend(step, from, until)
	earlier := q.earlier.points(step)
	l := q.trendList(points, step)
	l.note = note
	m := q.openCard(l)
	if len(earlier) == 0 && (a.Total.Downloads+a.Total.Views == 0 || len(points) == 0) {
		q.writeRows(m, l, 0, 0)
		m.add("</section>")
		return m.html()
	}
	drawn := q.chartPoints(step, points, earlier)
	words := chartWords{Title: q.text("trend.chart", q.span()), Downloads: q.text("downloads"), Views: q.text("views"), Number: q.lang.Number}
	m.add(`<p class="legend"><span class="downloads">`, words.Downloads, `</span> <span class="views">`, words.Views, "</span>")
	if len(earlier) > 0 {
		words.EarlierDownloads = q.text("earlier.series", words.Downloads, q.earlier.label())
		words.EarlierViews = q.text("earlier.series", words.Views, q.earlier.label())
		m.add(` <span class="earlier-downloads">`, words.EarlierDownloads, `</span> <span class="earlier-views">`, words.EarlierViews, "</span>")
	}
	m.add("</p>")
	m.WriteString(string(drawChart(drawn, words)))
	if note != "" {
		m.add(`<p class="muted">`, note, "</p>")
	}
	m.add("<details><summary>", q.text("trend.table"), "</summary>")
	q.writeRows(m, q.trendList(points, step), 0, len(points))
	if len(earlier) > 0 {
		m.add(`<h3 id="earlier-title">`, q.text("earlier.from", q.earlier.label()), "</h3>")
		l := q.trendList(earlier, step)
		l.name = "earlier"
		q.writeTable(m, l, 0, l.length)
	}
	m.add("</details></section>")
	return m.html()
}

// chartPoints lays the counted and the earlier figures along one axis.
func (q *usageRequest) chartPoints(step store.Period, own, earlier []stats.Point) (drawn []chartPoint) {
	from, until := q.chartDays()
	for _, p := range new(stats.Answer).Trend(step, from, until) {
		point := chartPoint{Name: q.periodName(step, p.Start), Year: strconv.Itoa(p.Start.Month().Year())}
		switch step {
		case store.Daily:
			point.Tick = q.lang.shortDay(p.Start)
		case store.Monthly:
			point.Tick = q.lang.shortMonth(p.Start.Month())
		default:
			point.Tick, point.Year = point.Year, ""
		}
		point.Uncounted = len(own) == 0 || own[0].Start != p.Start
		if !point.Uncounted {
			point.Downloads, point.Views = own[0].Downloads, own[0].Views
			own = own[1:]
		}
		if len(earlier) > 0 && earlier[0].Start == p.Start {
			point.Earlier = &history.Use{Views: earlier[0].Views, Downloads: earlier[0].Downloads}
			earlier = earlier[1:]
		}
		drawn = append(drawn, point)
	}
	return drawn
}
