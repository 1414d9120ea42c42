package history

import (
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/store"
)

// totalPeriod starts the period of a total in rows by day, month or year.
const totalPeriod = "until "

// Merger adds earlier figures to the rows of a query, which come in order of document and period.
type Merger struct {
	figures   *Figures
	query     store.Query
	write     func(export.Count) error
	documents []store.Document // those that are still to come
	waiting   []export.Count   // the rows that are left of the last one taken
}

// Merge returns a merger that passes all rows to write.
func (f *Figures) Merge(q store.Query, write func(export.Count) error) *Merger {
	m := &Merger{figures: f, query: q, write: write}
	for _, t := range f.sets {
		for id := range t.documents {
			asked := q.Documents == nil || slices.ContainsFunc(q.Documents, func(d store.Document) bool { return d.ID == id })
			if asked && (q.Repository == "" || q.Repository == t.Repository) {
				m.documents = append(m.documents, store.Document{Repository: t.Repository, ID: id})
			}
		}
	}
	slices.SortFunc(m.documents, store.Document.Compare)
	m.documents = slices.Compact(m.documents)
	return m
}

// Write takes one of the store's own rows.
func (m *Merger) Write(own export.Count) error {
	for m.hasNext() && compareCounts(m.waiting[0], own) <= 0 {
		earlier := m.waiting[0]
		m.waiting = m.waiting[1:]
		if compareCounts(earlier, own) == 0 {
			own.Views += earlier.Views
			own.Downloads += earlier.Downloads
		} else if err := m.write(earlier); err != nil {
			return err
		}
	}
	return m.write(own)
}

// Flush writes the earlier rows that follow the store's last one.
func (m *Merger) Flush() error {
	for ; m.hasNext(); m.waiting = m.waiting[1:] {
		if err := m.write(m.waiting[0]); err != nil {
			return err
		}
	}
	return nil
}

func (m *Merger) hasNext() bool {
	for ; len(m.waiting) == 0 && len(m.documents) > 0; m.documents = m.documents[1:] {
		m.waiting = m.countsOf(m.documents[0])
	}
	return len(m.waiting) > 0
}

func (m *Merger) countsOf(d store.Document) (counts []export.Count) {
	periods := map[string]Use{}
	for _, t := range m.figures.sets {
		if t.Repository != d.Repository {
			continue
		}
		for r := range t.documents[d.ID].all() {
			if r.within(m.query.From, m.query.Until) && !m.figures.passedOver(t, r.Span) && r.Use != (Use{}) {
				addTo(periods, periodOf(r.Span, m.query.Period), r.Use)
			}
		}
	}
	for _, period := range slices.SortedFunc(maps.Keys(periods), comparePeriods) {
		figures := counter.Figures{Views: periods[period].Views, Downloads: periods[period].Downloads}
		counts = append(counts, export.Count{Repository: d.Repository, Document: d.ID, Period: period, Figures: export.Publish(m.query.Standard, figures)})
	}
	return counts
}

// periodOf names the period of a row. One that is longer than those asked for keeps its own.
func periodOf(span Span, asked store.Period) string {
	switch {
	case asked != store.Total && span.IsTotal():
		return totalPeriod + span.Until.String()
	case asked == store.Daily:
		return store.Monthly.Format(span.From)
	}
	return asked.Format(span.From)
}

func compareCounts(a, b export.Count) int {
	if order := (store.Document{Repository: a.Repository, ID: a.Document}).Compare(store.Document{Repository: b.Repository, ID: b.Document}); order != 0 {
		return order
	}
	return comparePeriods(a.Period, b.Period)
}

// comparePeriods puts the totals first.
func comparePeriods(a, b string) int {
	aIsTotal, bIsTotal := strings.HasPrefix(a, totalPeriod), strings.HasPrefix(b, totalPeriod)
	switch {
	case aIsTotal && !bIsTotal:
		return -1
	case bIsTotal && !aIsTotal:
		return 1
	}
	return strings.Compare(a, b)
}
