package clickhouse

import (
	"context"
	"fmt"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// deleteRows deletes the rows of a table that a clause selects, and waits until they are gone.
func (s *Store) deleteRows(ctx context.Context, table, clause string, values ...any) error {
	if err := s.counting.check(ctx); err != nil {
		return s.explain(ctx, err)
	}
	return s.explain(ctx, s.conn.Exec(ctx, "ALTER TABLE "+table+" DELETE "+clause+" SETTINGS mutations_sync = 1", values...))
}

// Purge implements store.Forgetting. The rows that take others back are deleted last,
// so that no reader ever sees a withdrawn event or verdict again.
func (s *Store) Purge(ctx context.Context, month event.Month) error {
	ctx = store.WithTask(ctx, "delete the rows of forgotten events")
	return s.shrink(ctx, func() error { return s.purge(ctx, month) })
}

func (s *Store) purge(ctx context.Context, month event.Month) error {
	partition := fmt.Sprintf("IN PARTITION %d WHERE ", month)
	onceGone := fmt.Sprintf("SELECT id FROM events WHERE month = %d AND id IN (SELECT id FROM events WHERE month = %[1]d AND gone) GROUP BY id", month)
	err := s.change(ctx, func(*change) error {
		if err := s.deleteRows(ctx, "events", partition+"NOT gone AND id IN ("+onceGone+" HAVING argMax(gone, version))"); err != nil {
			return err
		}
		return s.deleteRows(ctx, "events", partition+"gone AND id IN ("+onceGone+" HAVING min(gone))")
	})
	if err != nil {
		return err
	}
	// After this merge each verdict has only its last row.
	merge := fmt.Sprintf("OPTIMIZE TABLE verdicts PARTITION %d FINAL", month)
	if err := s.conn.Exec(ctx, merge); err != nil {
		return s.explain(ctx, err)
	}
	const key = "repository, document, day, shard, id"
	takenBack := fmt.Sprintf("SELECT %s FROM verdicts WHERE month = %d AND id IN (SELECT id FROM verdicts WHERE month = %[2]d AND n = 0) GROUP BY %[1]s HAVING max(n) = 0", key, month)
	return s.deleteRows(ctx, "verdicts", partition+"n = 0 AND ("+key+") IN ("+takenBack+")")
}

// DropSums implements store.Forgetting.
func (s *Store) DropSums(ctx context.Context, month event.Month, repository string) error {
	ctx = store.WithTask(ctx, "delete the counts of a sealed month")
	err := s.shrink(ctx, func() error {
		return s.deleteRows(ctx, "verdicts", fmt.Sprintf("IN PARTITION %d WHERE repository = ?", month), repository)
	})
	if err != nil {
		return err
	}
	p, err := s.progress(ctx, month)
	if err != nil {
		return err
	}
	if err := s.saveProgress(ctx, month, &p); err != nil {
		return err
	}
	return s.change(ctx, func(c *change) error {
		lengths, err := c.lengths(ctx, []int32{int32(month)})
		if err != nil {
			return err
		}
		c.stream(month, repository).touchAll(lengths[streamName{month, repository}])
		return c.commit(ctx)
	})
}

// DropCatalog implements store.Forgetting. A row without names keeps the new version. It is written
// before the entries go, so that the version never falls, and again for those who read in between.
func (s *Store) DropCatalog(ctx context.Context, repository string) error {
	ctx = store.WithTask(ctx, "remove a catalog")
	release, err := s.writing.take(ctx)
	if err != nil {
		return err
	}
	defer release()
	if err := s.markCatalogDropped(ctx); err != nil {
		return err
	}
	if err := s.deleteRows(ctx, "catalog", "WHERE repository = ? AND source != ''", repository); err != nil {
		return err
	}
	return s.markCatalogDropped(ctx)
}

func (s *Store) markCatalogDropped(ctx context.Context) error {
	version, err := s.CatalogVersion(ctx)
	if err != nil {
		return err
	}
	return s.writing.insert(ctx, "catalog", func(b driver.Batch) error { return b.Append("", "", "", version+1, "") })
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
