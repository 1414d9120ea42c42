package clickhouse

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

// neededTables are the tables without which a store has lost data or cannot work.
var neededTables = []string{"board", "catalog", "events", "identity", "lengths", "locks", "marks", "notes", "origins", "passes", "pending", "records", "rollups", "shelves", "verdicts"}

// findStore fails unless the database exists and has tables.
func (s *Store) findStore(ctx context.Context, conn driver.Conn) error {
	var tables uint64
	err := conn.QueryRow(ctx, "SELECT count() FROM system.tables WHERE database = ?", s.database).Scan(&tables)
	if err == nil && tables == 0 {
		return fmt.Errorf("%w: the database is missing or has no tables", store.ErrMissing)
	}
	return err
}

// Check implements store.Health.
func (s *Store) Check(ctx context.Context) error {
	ctx = store.WithTask(ctx, "check the store")
	var tables []string
	if err := s.one(ctx, sql("SELECT groupArray(name) FROM system.tables WHERE database = ?", s.database), &tables); err != nil {
		return err
	}
	for _, table := range neededTables {
		if !slices.Contains(tables, table) {
			return s.explain(ctx, fmt.Errorf("%w: the table %s is missing", store.ErrDamaged, table))
		}
	}
	return nil
}

// Verify implements store.Health. The server checks its own files whenever it reads them.
func (s *Store) Verify(ctx context.Context) error { return s.Check(ctx) }

// Extent implements store.Health. The server answers it from what it knows of its
// parts, and from a few rows.
func (s *Store) Extent(ctx context.Context) (map[string]int64, error) {
	ctx = store.WithTask(ctx, "measure the store")
	const query = `SELECT 'marks' AS name, toInt64(sum(events)) AS n FROM marks WHERE total
		UNION ALL SELECT 'lengths', toInt64(count() > 0) FROM lengths
		UNION ALL SELECT 'identity', toInt64(count() > 0) FROM identity
		UNION ALL SELECT 'notes', toInt64(count() > 0) FROM notes
		UNION ALL SELECT 'passes', toInt64(count() > 0) FROM passes
		UNION ALL SELECT 'records', toInt64(count() > 0) FROM records
		UNION ALL SELECT 'catalog', toInt64(count() > 0) FROM catalog
		UNION ALL SELECT 'events', toInt64(count()) FROM (SELECT month, count() FROM events GROUP BY month)
		UNION ALL SELECT 'verdicts', toInt64(count()) FROM (SELECT month, count() FROM verdicts GROUP BY month)`
	before, err := s.Notes(ctx, shrinkNote)
	if err != nil {
		return nil, err
	}
	extent := map[string]int64{}
	var name string
	var n int64
	err = s.each(ctx, sql(query), func() error {
		extent[name] = n
		return nil
	}, &name, &n)
	if err != nil {
		return nil, err
	}
	after, err := s.Notes(ctx, shrinkNote)
	if err != nil || after[shrinkNote] == nil {
		return extent, err
	}
	// The figures of these tables hold only from one deletion on purpose to the next.
	mark := string(after[shrinkNote])
	for _, table := range []string{"events", "verdicts"} {
		if mark != shrinkBegun && mark == string(before[shrinkNote]) {
			extent[table+" since "+mark] = extent[table]
		}
		delete(extent, table)
	}
	return extent, nil
}

// shrinkNote holds shrinkBegun while rows are deleted on purpose, and then the time at which that ended.
const (
	shrinkNote  = "shrunk"
	shrinkBegun = "begun"
)

// shrink runs work that may leave a month without events or verdicts, so that Extent does not
// take that for a loss. The caller holds the lock for counting.
func (s *Store) shrink(ctx context.Context, work func() error) error {
	if err := s.SetNotes(ctx, map[string][]byte{shrinkNote: []byte(shrinkBegun)}); err != nil {
		return err
	}
	if err := work(); err != nil {
		return err
	}
	return s.SetNotes(ctx, map[string][]byte{shrinkNote: []byte(time.Now().UTC().Format(time.RFC3339Nano))})
}
