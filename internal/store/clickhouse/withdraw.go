package clickhouse

import (
	"context"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Spans implements store.Events. It gives whole months, up to the newest event,
// so that it reads the events of only one month.
func (s *Store) Spans(ctx context.Context) (spans []event.Span, err error) {
	ctx = store.WithTask(ctx, "find the times of the stored events")
	var newest int64
	const last = "SELECT max(time) FROM events WHERE month = (SELECT max(month) FROM events)"
	if err := s.one(ctx, sql(last), &newest); err != nil || newest == 0 {
		return nil, err
	}
	calendar, err := s.calendar(ctx)
	if err != nil {
		return nil, err
	}
	var name streamName
	err = s.each(ctx, sql("SELECT DISTINCT month, repository FROM changes"), func() error {
		end := calendar.Start((name.month + 1).First()) - 1
		spans = append(spans, event.Span{Repository: name.repository, From: calendar.Start(name.month.First()), Until: min(end, newest)})
		return nil
	}, (*int32)(&name.month), &name.repository)
	return spans, err
}

// Withdraw implements store.Events.
func (s *Store) Withdraw(ctx context.Context, names []event.Name) (found int, err error) {
	ctx = store.WithTask(ctx, "withdraw events")
	for batch := range slices.Chunk(names, maxChange) {
		events := make([]event.Event, len(batch))
		for i, name := range batch {
			events[i] = event.Event{ID: name.ID, Time: name.Time, Link: &event.Link{Repository: name.Repository}, Requester: &event.Requester{}}
		}
		if err := s.change(ctx, func(c *change) error { return c.withdraw(ctx, events, &found) }); err != nil {
			return 0, err
		}
	}
	return found, nil
}

func (c *change) withdraw(ctx context.Context, events []event.Event, found *int) error {
	calendar, err := c.store.calendar(ctx)
	if err != nil {
		return err
	}
	known, _, err := c.known(ctx, events, calendar)
	if err != nil {
		return err
	}
	closed, err := store.NotedMonth(ctx, c.store, store.ClosedNote)
	if err != nil {
		return err
	}
	var rows []row
	for _, e := range events {
		if old, ok := known[e.ID]; ok && calendar.Month(e.Time) > closed {
			rows = append(rows, c.tombstone(e, calendar.Month(e.Time), old))
			delete(known, e.ID)
		}
	}
	*found += len(rows)
	return c.write(ctx, rows)
}
