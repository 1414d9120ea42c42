package clickhouse

import (
	"context"
	"fmt"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// deletion returns the statement that deletes the rows of a node's table which a clause selects, and waits until they are gone.
func (s *Store) deletion(table, clause string, values ...any) statement {
	return sql("ALTER TABLE "+s.local(table)+" DELETE "+clause+untilDeleted, values...)
}

// Purge implements store.Forgetting. The rows that take others back are deleted last,
// so that no reader ever sees a withdrawn event or verdict again.
func (s *Store) Purge(ctx context.Context, month event.Month) error {
	ctx = store.WithTask(ctx, "delete the rows of forgotten events")
	return s.shrink(ctx, func() error { return s.purge(ctx, month) })
}

func (s *Store) purge(ctx context.Context, month event.Month) error {
	const key = "repository, document, day, shard, id"
	partition := fmt.Sprintf("IN PARTITION %d WHERE ", month)
	ofMonth := func(table string) string { return fmt.Sprintf("FROM %s WHERE month = %d", s.local(table), month) }
	onceGone := fmt.Sprintf("SELECT id %s AND id IN (SELECT id %[1]s AND gone) GROUP BY id", ofMonth("events"))
	takenBack := fmt.Sprintf("SELECT %s %s AND id IN (SELECT id %[2]s AND n = 0) GROUP BY %[1]s HAVING max(n) = 0", key, ofMonth("verdicts"))
	err := s.counting.execEverywhere(ctx,
		s.deletion("events", partition+"NOT gone AND id IN ("+onceGone+" HAVING argMax(gone, (version, gone)))"),
		s.deletion("events", partition+"gone AND id IN ("+onceGone+" HAVING min(gone))"),
		// After this merge each verdict has only its last row.
		sql(fmt.Sprintf("OPTIMIZE TABLE %s PARTITION %d FINAL", s.local("verdicts"), month)),
		s.deletion("verdicts", partition+"n = 0 AND ("+key+") IN ("+takenBack+")"))
	if err == nil {
		err = s.ClearBoard(ctx)
	}
	if err != nil {
		return err
	}
	return s.rollUp(ctx, month)
}

// DropSums implements store.Forgetting.
func (s *Store) DropSums(ctx context.Context, month event.Month, repository string) error {
	ctx = store.WithTask(ctx, "delete the counts of a sealed month")
	lengths, err := s.lengths(ctx, nil, []int32{int32(month)})
	if err != nil {
		return err
	}
	c := s.newCellChange(month)
	c.stream(month, repository).touchAll(lengths[streamName{month, repository}])
	deletion := s.deletion("verdicts", fmt.Sprintf("IN PARTITION %d WHERE repository = ?", month), repository)
	err = c.run(ctx, func() error {
		return s.shrink(ctx, func() error { return s.counting.execEverywhere(ctx, deletion) })
	})
	if err != nil {
		return err
	}
	return s.rollUp(ctx, month)
}

// DropCatalog implements store.Forgetting. A row without names keeps the new version. It is written
// before the entries go, so that the version never falls, and again for those who read in between.
func (s *Store) DropCatalog(ctx context.Context, repository string) error {
	ctx = store.WithTask(ctx, "remove a catalog")
	release, err := s.cataloging.take(ctx)
	if err != nil {
		return err
	}
	defer release()
	if err := s.markCatalogDropped(ctx); err != nil {
		return err
	}
	err = s.cataloging.execEverywhere(ctx,
		s.deletion("catalog", "WHERE repository = ? AND source != ''", repository),
		s.deletion("shelves", "WHERE repository = ?", repository))
	if err != nil {
		return err
	}
	return s.markCatalogDropped(ctx)
}

func (s *Store) markCatalogDropped(ctx context.Context) error {
	version, err := s.CatalogVersion(ctx)
	if err != nil {
		return err
	}
	return s.cataloging.insert(ctx, "catalog", func(b driver.Batch) error { return b.Append("", "", "", version+1, "") })
}

// CatalogDropped implements store.Catalog.
func (s *Store) CatalogDropped(ctx context.Context) (version int64, err error) {
	ctx = store.WithTask(ctx, "read the catalog's version")
	err = s.one(ctx, sql("SELECT max(version) FROM catalog WHERE repository = '' AND source = ''"), &version)
	return version, err
}

// withoutForgotten leaves out the repositories of which forgetting has left nothing.
func (s *Store) withoutForgotten(ctx context.Context, names []string) (kept []string, err error) {
	marks, err := s.Notes(ctx, store.ForgottenNotes)
	if err != nil {
		return nil, err
	}
	const anyRows = `SELECT count() FROM ((SELECT 1 FROM verdicts WHERE repository = ? LIMIT 1)
		UNION ALL (SELECT 1 FROM events WHERE repository = ? AND position >= 0 LIMIT 1))`
	for _, name := range names {
		rows := uint64(1)
		if marks[store.ForgottenNotes+name] != nil {
			if err := s.one(ctx, sql(anyRows, name, name), &rows); err != nil {
				return nil, err
			}
		}
		if rows > 0 {
			kept = append(kept, name)
		}
	}
	return kept, nil
}
