package stats

import (
	"cmp"
	"context"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Subject is what an answer is about. The zero value stands for all documents.
type Subject struct {
	Documents  []store.Document
	Collection *Collection // set if the documents are a collection's
	Joined     bool        // set if the documents count as copies of works
}

// repository returns the one repository that a question about the subject is confined to, or nothing.
func (about Subject) repository(q Question) string {
	switch {
	case about.Collection != nil:
		return about.Collection.Repository
	case q.Repository != "" || len(about.Documents) == 0:
		return q.Repository
	}
	for _, d := range about.Documents {
		if d.Repository != about.Documents[0].Repository {
			return ""
		}
	}
	return about.Documents[0].Repository
}

// Stretch is the figures of some days.
type Stretch struct {
	Days
	counter.Figures
}

// Change sets a period beside the one before it. Where either reaches beyond the days with data,
// both are cut to the parts that match.
type Change struct{ Now, Before Stretch }

// Change compares an answer with the period before its own. It returns nil if no fair comparison can be made.
func (s *State) Change(ctx context.Context, q Question, about Subject, a *Answer) (*Change, error) {
	first, last := s.Span()
	if q.From == 0 || len(s.within(q)) == 0 {
		return nil, nil
	}
	asked := Days{q.From, cmp.Or(q.Until, last)}
	if asked.From <= first {
		return nil, nil // This spares reading the days.
	}
	covered, err := s.Covered(ctx, about.repository(q))
	if err != nil {
		return nil, err
	}
	now, before := matchingDays(asked, covered.whole(time.Now()))
	if now.Len() == 0 || !s.holdsMonths(now) || !s.holdsMonths(before) {
		return nil, nil
	}
	c := &Change{Now: Stretch{Days: now}, Before: Stretch{Days: before}}
	for _, day := range a.Days {
		if now.From <= day.Start && day.Start <= now.Until {
			c.Now.Add(day.Figures)
		}
	}
	q.From, q.Until = before.From, before.Until
	c.Before.Figures, err = s.totalOf(ctx, q, about, a)
	return c, err
}

// matchingDays returns the parts of a period and of the one before it that both lie in the covered days.
// It returns none if that leaves less than half of the period's covered days, which could not speak for the whole.
func matchingDays(asked, covered Days) (now, before Days) {
	shift := func(d event.Day, periods int) event.Day { return d + event.Day(periods*asked.Len()) }
	inMonths := asked.From == asked.From.Month().First() && asked.Until == asked.Until.Month().Last()
	if inMonths {
		months := asked.Until.Month() - asked.From.Month() + 1
		shift = func(d event.Day, periods int) event.Day { return sameDayIn(d.Month()+event.Month(periods)*months, d) }
	}
	held := asked.Within(covered)
	if held.Len() == 0 {
		return Days{}, Days{}
	}
	now = held.Within(Days{shift(covered.From, 1), held.Until})
	if 2*now.Len() < held.Len() {
		return Days{}, Days{}
	}
	before = Days{max(shift(now.From, -1), covered.From), shift(now.Until, -1)}
	if inMonths && now.Until == now.Until.Month().Last() {
		before.Until = before.Until.Month().Last()
	} else {
		// The first 30 days of March have no match in February, but the first 28 do.
		now.Until = shift(before.Until, 1)
	}
	if before.Len() == 0 {
		return Days{}, Days{}
	}
	return now, before
}

// sameDayIn returns the day of a month that has the number of another day, or its last if it is too short.
func sameDayIn(month event.Month, d event.Day) event.Day {
	return min(month.First()+d-d.Month().First(), month.Last())
}

func (s *State) totalOf(ctx context.Context, q Question, about Subject, beside *Answer) (counter.Figures, error) {
	switch {
	case about.Documents == nil || about.Collection != nil:
		a, err := s.Monthly(ctx, q, about.Collection, beside)
		if err != nil {
			return counter.Figures{}, err
		}
		return a.Total, nil
	case about.Joined:
		j, err := s.Joined(ctx, q, about.Documents...)
		if err != nil {
			return counter.Figures{}, err
		}
		return j.Total, nil
	}
	return s.Total(ctx, q, about.Documents...)
}

// Monthly answers for a collection, or for all documents if it is nil, at a fraction of Overview's cost.
// The answer has only a Total, and Days with one point for each month. It may lag if the answer that it stands beside may.
func (s *State) Monthly(ctx context.Context, q Question, c *Collection, beside *Answer) (*Answer, error) {
	k, documents := s.keyOf(q, c, monthlyAnswer)
	return s.answer(ctx, k, func(ctx context.Context) (*Answer, error) {
		query := q.query(documents)
		query.Merge = true
		query.Period = store.Monthly
		months := newBreakdown()
		err := s.Store.Sums(ctx, query, func(sum store.Sum) error {
			months.days.add(sum.Period, sum.Figures)
			return nil
		})
		a := months.answer()
		a.scanned = len(beside.Documents)
		return &a, err
	})
}

// answerKind tells apart the cached answers to one question.
type answerKind uint8

const (
	_ answerKind = iota // The zero value stands for a full answer.
	monthlyAnswer
	risingAnswer
)

// keyOf returns the key of an answer about a collection, or about all if it is nil, and the documents to ask for.
func (s *State) keyOf(q Question, c *Collection, kind answerKind) (answerKey, []store.Document) {
	if c == nil {
		return answerKey{Question: q, kind: kind}, nil
	}
	return answerKey{Question: q, kind: kind, collection: store.Document{Repository: c.Repository, ID: c.ID}}, s.Directory.Members(c)
}
