package clickhouse

import (
	"context"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Spans implements store.Events. It gives whole months, up to the newest event,
// so that it reads the events of only one month.
func (s *Store) Spans(ctx context.Context) (spans []event.Span, err error) {
	ctx = store.WithTask(ctx, "find the times of the stored events")
	if err := s.finishChanges(ctx, finishing{}); err != nil {
		return nil, err
	}
	var month int32
	if err := s.one(ctx, sql("SELECT max(month) FROM events"), &month); err != nil {
		return nil, err
	}
	var newest int64
	if err := s.one(ctx, sql("SELECT max(time) FROM events WHERE month = ?", month), &newest); err != nil || newest == 0 {
		return nil, err
	}
	calendar, err := s.calendar(ctx)
	if err != nil {
		return nil, err
	}
	var name streamName
	err = s.each(ctx, sql("SELECT DISTINCT month, repository FROM lengths"), func() error {
		end := calendar.Start((name.Month + 1).First()) - 1
		spans = append(spans, event.Span{Repository: name.Repository, From: calendar.Start(name.Month.First()), Until: min(end, newest)})
		return nil
	}, (*int32)(&name.Month), &name.Repository)
	return spans, err
}

// Withdraw implements store.Events.
func (s *Store) Withdraw(ctx context.Context, names []event.Name) (found int, err error) {
	ctx = store.WithTask(ctx, "withdraw events")
	batches, err := s.batches(ctx, namedEvents(names))
	if err != nil {
		return 0, err
	}
	for _, b := range batches {
		var n int
		err := untilDone(func() (err error) {
			n, err = s.withdraw(ctx, &b)
			return err
		})
		if err != nil {
			return 0, err
		}
		found += n
	}
	return found, nil
}

func (s *Store) withdraw(ctx context.Context, b *batch) (found int, err error) {
	d, err := s.newEdit(ctx, b, false)
	if err != nil {
		return 0, err
	}
	for i := range b.events {
		if e := &b.events[i]; len(d.live[e.ID]) > 0 && b.calendar.Month(e.Time) > d.closed {
			d.takeBackAll(e)
			found++
		}
	}
	return found, d.write(ctx)
}
