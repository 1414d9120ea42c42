package sqlite

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

const afterDamage = `The store is damaged. Put back a backup with "footfall restore", or import the logs, into a new data directory`

// Check implements store.Health.
func (s *Store) Check(ctx context.Context) error {
	if damage := s.damage.Load(); damage != nil {
		return *damage
	}
	return s.checkWith(ctx, "SELECT iif(count(*) > 0, 'ok', 'it has no tables') FROM sqlite_schema")
}

// Verify implements store.Health. It reads the structure of every page.
func (s *Store) Verify(ctx context.Context) error {
	before := s.damage.Load()
	err := s.checkWith(ctx, "PRAGMA quick_check(1)")
	if err == nil {
		s.damage.CompareAndSwap(before, nil)
	}
	return err
}

// checkWith runs a query that answers "ok" or a fault. It takes a new connection,
// since the others would answer from the pages that they hold in memory.
func (s *Store) checkWith(ctx context.Context, query string) error {
	ctx = store.WithTask(ctx, "check the store")
	if s.opened == nil {
		return nil
	}
	info, err := os.Stat(s.path)
	if err != nil || !os.SameFile(info, s.opened) || info.Size() == 0 {
		return fmt.Errorf(`%s was deleted, emptied or replaced while in use. Stop Footfall, put back a backup with "footfall restore", and start it again`, s.path)
	}
	db, err := sql.Open("sqlite", s.name+"&_pragma=busy_timeout(30000)&_pragma=query_only(1)")
	if err != nil {
		return s.explain(ctx, err)
	}
	defer db.Close()
	var answer string
	err = db.QueryRowContext(ctx, query).Scan(&answer)
	if err == nil && answer != "ok" {
		err = fmt.Errorf("%w: %s", store.ErrDamaged, strings.Join(strings.Fields(answer), " "))
	}
	return s.explain(ctx, err)
}

// Extent implements store.Health.
func (s *Store) Extent(ctx context.Context) (map[string]int64, error) {
	ctx = store.WithTask(ctx, "measure the store")
	var months, changes, catalog int64
	const query = "SELECT count(*), coalesce(sum(changed), 0), (" + catalogVersion + ") FROM months"
	err := s.readers.QueryRowContext(ctx, query).Scan(&months, &changes, &catalog)
	return map[string]int64{"months": months, "events": changes, "catalog": catalog}, s.explain(ctx, err)
}
