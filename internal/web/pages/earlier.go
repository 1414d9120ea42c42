package pages

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// addEarlier gives a report a line for each label of its earlier figures, and adds them to the all-time total.
func (q *usageRequest) addEarlier(r *report) error {
	number := q.lang.Number
	allTime := stats.Question{Standard: q.Standard, Repository: q.Repository}
	all := q.now.Earlier(allTime, r.documents)
	if len(all) == 0 {
		return nil
	}
	first, _ := q.now.Reach()
	link := q.here("from", first.Month().String(), "until", "", "page", "")
	for _, s := range all {
		span := anchor{Text: q.text("period.upto", q.lang.day(s.Until))}
		if !s.IsTotal() {
			span.Text = q.lang.span(s.From, s.Until)
		}
		if len(s.Months) > 0 {
			span.Link = link
		}
		r.Earlier = append(r.Earlier, beside{
			Label: q.text("earlier.from", s.Label), Figures: q.text("copies.figures", number(s.Downloads), number(s.Views)),
			Source: []anchor{span, {q.text("earlier.rules"), q.link("method") + "#decisions"}},
		})
	}
	own := r.answer.Total
	if first, last := q.now.Span(); q.From > first || q.Until != 0 && q.Until < last {
		if r.allTime == nil {
			return nil
		}
		var err error
		own, err = r.allTime(allTime)
		if err != nil {
			return err
		}
	}
	sum := history.Sum(all)
	r.Ever = q.text("earlier.ever", number(own.Downloads+sum.Downloads), number(own.Views+sum.Views))
	return nil
}

// earlierTrend is the part of the earlier figures that a chart can show: the months of the chosen period.
type earlierTrend struct {
	labels      []string
	months      map[event.Month]history.Use
	from, until event.Day // zeros if there are none
}

func (q *usageRequest) earlierTrend(documents []store.Document) earlierTrend {
	t := earlierTrend{months: map[event.Month]history.Use{}}
	if q.Period == store.Daily {
		return t
	}
	for _, s := range q.now.Earlier(q.Question, documents) {
		if len(s.Months) > 0 {
			t.labels = append(t.labels, s.Label)
		}
		for month, use := range s.Months {
			use.Add(t.months[month])
			t.months[month] = use
			t.from = min(cmp.Or(t.from, month.First()), month.First())
			t.until = max(t.until, month.Last())
		}
	}
	return t
}

func (t earlierTrend) label() string { return strings.Join(t.labels, ", ") }

// points sums the months by period, from the first to the last.
func (t earlierTrend) points(step store.Period) []stats.Point {
	if t.from == 0 {
		return nil
	}
	var a stats.Answer
	for _, month := range slices.Sorted(maps.Keys(t.months)) {
		use := t.months[month]
		a.Days = append(a.Days, stats.Point{Start: month.First(), Figures: counter.Figures{Views: use.Views, Downloads: use.Downloads}})
	}
	return a.Trend(step, t.from, t.until)
}
