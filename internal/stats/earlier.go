package stats

import (
	"cmp"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/store"
)

// Earlier returns what other tools counted for some documents, or for all if the list is nil.
func (s *State) Earlier(q Question, documents []store.Document) []history.Series {
	return s.earlier.Of(q.query(documents))
}

// Reach is Span with the months of the earlier figures.
func (s *State) Reach() (from, until event.Day) {
	from, until = s.Span()
	months := s.earlier.Months()
	return min(cmp.Or(from, months.From), cmp.Or(months.From, from)), max(until, months.Until)
}

// Recent is Latest, filled up with months of earlier figures where the store has fewer than n.
func (s *State) Recent(n int) (from, until event.Day) {
	from, until = s.Latest(n)
	first, last := s.Reach()
	if len(s.months) >= n || first == from {
		return from, until
	}
	until = cmp.Or(until, last)
	start := max(first, (until.Month() - event.Month(n-1)).First())
	if s.earlier.Months().Until < start {
		return from, until
	}
	return min(cmp.Or(from, start), start), until
}
