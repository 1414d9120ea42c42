package sqlite

import (
	"context"
	"database/sql"
	"slices"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Months implements store.Counting.
func (s *Store) Months(ctx context.Context) (months []store.MonthState, err error) {
	ctx = store.WithTask(ctx, "list the months")
	err = eachRow(s.prepared[monthStates].QueryContext(context.WithoutCancel(ctx)))(func(rows *sql.Rows) error {
		var m store.MonthState
		var shards []byte
		if err := rows.Scan(&m.Month, &m.Changed, &m.Settled, &m.Rules, &m.Counted, &shards); err != nil {
			return err
		}
		if len(months) == 0 || months[len(months)-1].Month != m.Month {
			months = append(months, m)
		}
		months[len(months)-1].Stale.Join(shards)
		return nil
	})
	return months, s.explain(ctx, err)
}

// Sharing implements store.Counting. A pass applies differences to the sums, so it must be the only one.
func (s *Store) Sharing() store.Sharing { return nil }

// LockCounting implements store.Counting.
func (s *Store) LockCounting(ctx context.Context) (release func(), err error) {
	ctx = store.WithTask(ctx, "take the lock for counting")
	return s.lock(ctx, "count")
}

// Scan implements store.Counting.
func (s *Store) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	ctx = store.WithTask(ctx, "read the events of a month")
	units, err := s.units(ctx, month)
	if err != nil {
		return err
	}
	var one sync.Mutex
	return store.ShareOut(ctx, groupsOf(units), func() func(context.Context, []int64) error {
		reader := s.partReader(month)
		return func(ctx context.Context, units []int64) error {
			return s.read(ctx, func(tx *sql.Tx) error {
				return reader.eachUnit(ctx, tx, units, func(int64) error {
					one.Lock()
					defer one.Unlock()
					return visit(reader.events)
				})
			})
		}
	})
}

// units lists a month's shards that hold events or verdicts.
func (s *Store) units(ctx context.Context, month event.Month) (units []int64, err error) {
	const query = "SELECT unit FROM parts WHERE unit >= ?1 AND unit < ?2 UNION SELECT unit FROM verdicts WHERE unit >= ?1 AND unit < ?2 ORDER BY 1"
	err = eachRow(s.readers.QueryContext(ctx, query, unitOf(month, 0), unitOf(month+1, 0)))(func(rows *sql.Rows) error {
		units = append(units, 0)
		return rows.Scan(&units[len(units)-1])
	})
	return units, s.explain(ctx, err)
}

// unitsPerQuery keeps queries few, and snapshots too short to hold up a checkpoint.
const unitsPerQuery = 32

func groupsOf(units []int64) [][]int64 { return slices.Collect(slices.Chunk(units, unitsPerQuery)) }

// eachUnit reads ascending units in turn, and calls visit while the reader holds
// one's events in order of position.
func (p *partReader) eachUnit(ctx context.Context, tx *sql.Tx, units []int64, visit func(unit int64) error) error {
	visitBelow := func(limit int64) error {
		for ; len(units) > 0 && units[0] < limit; units = units[1:] {
			p.trim()
			prefetchLinks(p.events)
			if err := visit(units[0]); err != nil {
				return err
			}
			p.reset()
		}
		return nil
	}
	const query = "SELECT unit, position, events FROM parts WHERE unit IN (SELECT value FROM json_each(?)) ORDER BY unit, position"
	err := eachRow(tx.QueryContext(ctx, query, numbers(units)))(func(rows *sql.Rows) error {
		var unit, at int64
		if err := rows.Scan(&unit, &at, &p.blob); err != nil {
			return err
		}
		if err := visitBelow(unit); err != nil {
			return err
		}
		return p.read(ctx, tx, position(at), p.blob)
	})
	if err != nil {
		return err
	}
	return visitBelow(unitOf(p.month+1, 0))
}
