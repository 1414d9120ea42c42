package stats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Topic is what a feed or a letter is about: an author, a collection, or with neither the whole site.
type Topic struct {
	Author     *Author
	Collection *Collection
	// Repository narrows an author's or the site's figures. It is empty for all.
	Repository string
}

// InMonth answers for a topic as its page does. An author's Documents are works.
func (s *State) InMonth(ctx context.Context, t Topic, standard *counter.Standard, month event.Month) (*Answer, error) {
	q := Question{Standard: standard, From: month.First(), Until: month.Last(), Repository: t.Repository}
	switch {
	case t.Collection != nil:
		q.Repository = ""
		return s.Collection(ctx, q, t.Collection)
	case t.Author == nil:
		return s.Overview(ctx, q)
	}
	j, err := s.Joined(ctx, q, t.Author.Documents...)
	if err != nil {
		return nil, err
	}
	a := j.Answer
	a.Documents = j.Works()
	return &a, nil
}

// The reasons for which a month's figures are not final.
var (
	ErrNotOver    = errors.New("it is not over")
	ErrNoRequests = errors.New("the store holds no request of that month")
	ErrNotCounted = errors.New("some of its requests are not counted yet")
	ErrCutShort   = errors.New("the store holds no later request, so the end of its logs may not have been read")
)

// lateLogDays is how long the rest of a month's last day may take to arrive by a daily import.
const lateLogDays = 2

// HasMonth reports whether the store holds requests of a month.
func (s *State) HasMonth(month event.Month) bool { return s.monthIndex(month) >= 0 }

func (s *State) monthIndex(month event.Month) int {
	return slices.IndexFunc(s.months, func(m store.MonthState) bool { return m.Month == month })
}

// Unfinished returns the reason for which a month's figures should not be sent out yet, or nil.
// The second error is a failure of the store.
func (s *State) Unfinished(ctx context.Context, month event.Month, today event.Day) (reason, err error) {
	i := s.monthIndex(month)
	switch {
	case today <= month.Last():
		return ErrNotOver, nil
	case i < 0:
		return ErrNoRequests, nil
	case s.months[i].Progress() != store.Exact:
		return ErrNotCounted, nil
	case i < len(s.months)-1:
		return nil, nil
	case today <= month.Last()+lateLogDays:
		return ErrCutShort, nil
	}
	// Logs that are rotated by month end with its last day.
	reason = ErrCutShort
	lastDay := store.Query{Standard: counter.Default(), From: month.Last(), Until: month.Last(), Merge: true}
	err = s.Store.Sums(ctx, lastDay, func(store.Sum) error {
		reason = nil
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading the last day of %s: %w", month, err)
	}
	return reason, nil
}

// Name is what people call the topic. It is empty for the whole site.
func (t Topic) Name() string {
	switch {
	case t.Author != nil:
		return cmp.Or(t.Author.Name, t.Author.ID)
	case t.Collection != nil:
		return t.Collection.Name
	}
	return t.Repository
}

// TopicKey tells topics apart, and stays the same when a repository is renamed.
func (s *State) TopicKey(t Topic) string {
	switch first := s.names().First; {
	case t.Author != nil:
		return fmt.Sprintf("author %q %q", first(t.Repository), t.Author.ID)
	case t.Collection != nil:
		return fmt.Sprintf("collection %q %q", first(t.Collection.Repository), t.Collection.ID)
	default:
		return fmt.Sprintf("site %q", first(t.Repository))
	}
}
