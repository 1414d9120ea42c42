package clickhouse

import (
	"context"
	"slices"
	"sync"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Months implements store.Counting. It leaves out a change that is not finished,
// whose events a pass might not see yet.
func (s *Store) Months(ctx context.Context) (months []store.MonthState, err error) {
	ctx = store.WithTask(ctx, "list the months")
	const query = `SELECT month, max(change), any(settled), any(rules), any(p.version), groupUniqArrayIf(shards, change > seen)
		FROM changes LEFT JOIN (SELECT * FROM passes FINAL) AS p USING month
		WHERE shards != '' AND change <= (SELECT max(change) FROM stamps)
		GROUP BY month ORDER BY month SETTINGS join_use_nulls = 0`
	var m store.MonthState
	var sets []string
	err = s.each(ctx, sql(query), func() error {
		m.Stale = store.ShardSet{}
		for _, set := range sets {
			m.Stale.Join([]byte(set))
		}
		months = append(months, m)
		return nil
	}, (*int32)(&m.Month), &m.Changed, &m.Settled, &m.Rules, &m.Counted, &sets)
	return months, err
}

// LockCounting implements store.Counting.
func (s *Store) LockCounting(ctx context.Context) (release func(), err error) {
	ctx = store.WithTask(ctx, "take the lock for counting")
	return s.counting.take(ctx)
}

// progress is a row of the table passes.
type progress struct {
	version, seen, settled int64
	rules                  string
}

func (s *Store) progress(ctx context.Context, month event.Month) (p progress, err error) {
	query := sql("SELECT version, seen, settled, rules FROM passes WHERE month = ? ORDER BY version DESC LIMIT 1", int32(month))
	err = s.one(ctx, query, &p.version, &p.seen, &p.settled, &p.rules)
	return p, err
}

func (s *Store) saveProgress(ctx context.Context, month event.Month, p *progress) error {
	p.version++
	return s.counting.insert(ctx, "passes", func(b driver.Batch) error {
		return b.Append(int32(month), p.version, p.seen, p.settled, p.rules)
	})
}

// eventsPerQuery bounds what a pass holds in memory at once.
const eventsPerQuery = 32_000

// groups divides a month's shards, or those in only, into groups of a size that is read at once.
func (s *Store) groups(ctx context.Context, month event.Month, only *store.ShardSet) (groups [][]uint16, err error) {
	var n uint64
	if err := s.one(ctx, sql("SELECT count() FROM events WHERE month = ?", int32(month)), &n); err != nil {
		return nil, err
	}
	var shards []uint16
	for shard := range store.Shard(store.Shards) {
		if only == nil || only.Has(shard) {
			shards = append(shards, uint16(shard))
		}
	}
	return slices.Collect(slices.Chunk(shards, int(max(1, store.Shards*eventsPerQuery/(n+1))))), nil
}

// shards reads the events of some shards.
func (s *Store) shards(ctx context.Context, month event.Month, group []uint16) (map[uint16][]row, error) {
	shards := map[uint16][]row{}
	err := s.eachEvent(ctx, sql("month = ? AND shard IN (?)", int32(month), group), func(r row) error {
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
	ctx = store.WithTask(ctx, "read the events of a month")
	groups, err := s.groups(ctx, month, nil)
	if err != nil {
		return err
	}
	var one sync.Mutex
	var events []event.Event
	return store.ShareOut(ctx, groups, func() func(context.Context, []uint16) error {
		return func(ctx context.Context, group []uint16) error {
			shards, err := s.shards(ctx, month, group)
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
