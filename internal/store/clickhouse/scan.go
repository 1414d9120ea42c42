package clickhouse

import (
	"context"
	"slices"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// eventsPerQuery bounds what a pass holds in memory at once.
const eventsPerQuery = 32_000

// Size implements store.Sharing.
func (s *Store) Size(ctx context.Context, month event.Month) (int, error) {
	var rows uint64
	err := s.one(ctx, sql("SELECT count() FROM events WHERE month = ?", int32(month)), &rows)
	return int(rows), err
}

// groups divides a month's shards, or those in only, into groups of a size that is read at once.
func (s *Store) groups(ctx context.Context, month event.Month, only *store.ShardSet) (groups []group, err error) {
	n, err := s.Size(ctx, month)
	if err != nil {
		return nil, err
	}
	var shards []uint16
	for shard := range store.Shard(store.Shards) {
		if only == nil || only.Has(shard) {
			shards = append(shards, uint16(shard))
		}
	}
	for some := range slices.Chunk(shards, max(1, store.Shards*eventsPerQuery/(n+1))) {
		groups = append(groups, group{shards: some})
	}
	return groups, nil
}

// shards reads the events of a group.
func (s *Store) shards(ctx context.Context, month event.Month, g group) (map[uint16][]row, error) {
	ctx, where, err := g.rows(ctx, month)
	if err != nil {
		return nil, err
	}
	shards := map[uint16][]row{}
	err = s.eachEvent(ctx, where, func(r row) error {
		shards[r.shard] = append(shards[r.shard], r)
		return nil
	})
	for shard, rows := range shards {
		shards[shard] = withoutReplaced(rows)
	}
	return shards, err
}

// Scan implements store.Counting.
func (s *Store) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	return s.ScanShards(ctx, month, nil, visit)
}

// ScanShards implements store.Sharing.
func (s *Store) ScanShards(ctx context.Context, month event.Month, only *store.ShardSet, visit func([]event.Event) error) error {
	ctx = store.WithTask(ctx, "read the events of a month")
	groups, err := s.groups(ctx, month, only)
	if err != nil {
		return err
	}
	var one sync.Mutex
	var events []event.Event
	return store.ShareOut(ctx, groups, func() func(context.Context, group) error {
		return func(ctx context.Context, g group) error {
			shards, err := s.shards(ctx, month, g)
			one.Lock()
			defer one.Unlock()
			for _, rows := range shards {
				if err == nil {
					events = appendEvents(events[:0], rows)
					err = visit(events)
				}
			}
			return err
		}
	})
}
