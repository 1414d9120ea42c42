package clickhouse

import (
	"context"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Holds implements store.Events. It takes no lock, since it only reads.
func (s *Store) Holds(ctx context.Context, names []event.Name) (held []bool, err error) {
	ctx = store.WithTask(ctx, "look for events")
	calendar, err := s.calendar(ctx)
	if err != nil {
		return nil, err
	}
	for batch := range slices.Chunk(names, maxChange) {
		events := make([]event.Event, len(batch))
		for i, name := range batch {
			events[i] = event.Event{ID: name.ID, Time: name.Time}
		}
		known, _, err := (&change{store: s}).known(ctx, events, calendar)
		if err != nil {
			return nil, err
		}
		for _, name := range batch {
			_, found := known[name.ID]
			held = append(held, found)
		}
	}
	return held, nil
}
