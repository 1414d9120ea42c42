package clickhouse

import (
	"context"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Holds implements store.Events.
func (s *Store) Holds(ctx context.Context, names []event.Name) ([]bool, error) {
	ctx = store.WithTask(ctx, "look for events")
	batches, err := s.batches(ctx, namedEvents(names))
	if err != nil {
		return nil, err
	}
	stored := map[event.ID]bool{}
	for _, b := range batches {
		found, err := s.readings(ctx, &b)
		if err != nil {
			return nil, err
		}
		for id, live := range found.live {
			stored[id] = len(live) > 0
		}
	}
	held := make([]bool, len(names))
	for i, name := range names {
		held[i] = stored[name.ID]
	}
	return held, nil
}
