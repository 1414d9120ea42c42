package stats

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

// A document is rising if its downloads in RisingDays days exceed those of as many days before
// by at least leastGain, and by at least a quarter.
const (
	RisingDays = 30
	leastGain  = 3
)

// Rise is the figures of a rising document.
type Rise struct {
	Document store.Document
	Change
}

func (r Rise) gain() int64 { return r.Now.Downloads - r.Before.Downloads }

// Rising ranks by their gain the documents that rise in the last whole days of a period: those of a collection,
// or all if it is nil. There are none while the data do not reach back over both stretches.
func (s *State) Rising(ctx context.Context, q Question, c *Collection) ([]Rise, error) {
	covered, err := s.Covered(ctx, Subject{Collection: c}.repository(q))
	if err != nil {
		return nil, err
	}
	covered = covered.whole(time.Now())
	end := min(cmp.Or(q.Until, covered.Until), covered.Until)
	both := Days{end - 2*RisingDays + 1, end}
	if end < q.From || both.From < covered.From || !s.holdsMonths(both) {
		return nil, nil
	}
	q.From, q.Until = both.From, both.Until
	k, documents := s.keyOf(q, c, risingAnswer)
	a, err := s.answer(ctx, k, func(ctx context.Context) (*Answer, error) { return s.readRising(ctx, q, documents) })
	if err != nil {
		return nil, err
	}
	return a.rising, nil
}

// readRising compares the second half of a question's days with the first.
func (s *State) readRising(ctx context.Context, q Question, documents []store.Document) (*Answer, error) {
	before := Days{q.From, q.Until - RisingDays}
	now := Days{before.Until + 1, q.Until}
	read := func(days Days, each func(store.Sum)) error {
		q.From, q.Until = days.From, days.Until
		return s.Store.Sums(ctx, q.query(documents), func(sum store.Sum) error {
			each(sum)
			return nil
		})
	}
	a := &Answer{}
	candidates := map[store.Document]*Rise{}
	err := read(now, func(sum store.Sum) {
		a.scanned++
		if sum.Downloads >= leastGain {
			candidates[sum.Document] = &Rise{sum.Document, Change{Stretch{now, sum.Figures}, Stretch{before, counter.Figures{}}}}
		}
	})
	if err != nil {
		return nil, err
	}
	err = read(before, func(sum store.Sum) {
		if r := candidates[sum.Document]; r != nil {
			r.Before.Figures = sum.Figures
		}
	})
	for _, r := range candidates {
		if r.gain() >= leastGain && 4*r.gain() >= r.Before.Downloads {
			a.rising = append(a.rising, *r)
		}
	}
	slices.SortFunc(a.rising, func(a, b Rise) int { return cmp.Or(cmp.Compare(b.gain(), a.gain()), a.Document.Compare(b.Document)) })
	return a, err
}
