package clickhouse

import (
	"context"
	"fmt"
	"math"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// CloseMonths implements store.Sealing.
func (s *Store) CloseMonths(ctx context.Context, through event.Month) error {
	ctx = store.WithTask(ctx, "close the old months")
	return s.change(ctx, func(*change) error {
		closed, err := store.NotedMonth(ctx, s, store.ClosedNote)
		if err != nil || closed >= through {
			return err
		}
		return s.SetNotes(ctx, map[string][]byte{store.ClosedNote: []byte(through.String())})
	})
}

// Seal implements store.Sealing. The month's verdicts give way, in one step, to
// their cells, which name no event and no shard.
func (s *Store) Seal(ctx context.Context, month event.Month) error {
	ctx = store.WithTask(ctx, "seal a month")
	return s.shrink(ctx, func() error { return s.seal(ctx, month) })
}

func (s *Store) seal(ctx context.Context, month event.Month) error {
	p, err := s.progress(ctx, month)
	if err != nil {
		return err
	}
	if err := s.one(ctx, sql("SELECT max(change) FROM changes WHERE month = ? AND shards != ''", int32(month)), &p.settled); err != nil {
		return err
	}
	p.seen, p.rules = math.MaxInt64, store.SealedRules
	if err := s.saveProgress(ctx, month, &p); err != nil {
		return err
	}
	const anySize = " SETTINGS max_partition_size_to_drop = 0, max_table_size_to_drop = 0"
	var requests uint64
	if err := s.one(ctx, sql("SELECT count() FROM verdicts FINAL WHERE month = ? AND document != '' AND n > 0", int32(month)), &requests); err != nil {
		return err
	}
	replace := fmt.Sprintf("ALTER TABLE verdicts REPLACE PARTITION %d FROM sealing", month)
	if requests == 0 { // the server refuses to replace a partition by nothing
		replace = fmt.Sprintf("ALTER TABLE verdicts DROP PARTITION %d", month)
	}
	for _, statement := range [...]string{
		"DROP TABLE IF EXISTS sealing SYNC" + anySize,
		"CREATE TABLE sealing AS verdicts",
		fmt.Sprintf(`INSERT INTO sealing (month, repository, document, day, id, version, n, file, country, site, verdict, position)
			SELECT month, repository, document, day, sipHash128(file, toString(country), site, verdict), 1, sum(n), file, country, site, verdict, -1
			FROM verdicts FINAL WHERE month = %d AND document != '' AND n > 0 GROUP BY month, repository, document, day, file, country, site, verdict
			SETTINGS max_bytes_before_external_group_by = 500000000`, month),
		replace,
		"DROP TABLE sealing SYNC" + anySize,
		fmt.Sprintf("ALTER TABLE events DROP PARTITION %d", month) + anySize,
		fmt.Sprintf("ALTER TABLE origins DELETE WHERE month <= %d SETTINGS mutations_sync = 1", month),
	} {
		if err := s.counting.check(ctx); err != nil {
			return s.explain(ctx, err)
		}
		if err := s.conn.Exec(s.counting.writeContext(ctx), statement); err != nil {
			return s.explain(ctx, err)
		}
	}
	return s.change(ctx, func(c *change) error {
		lengths, err := c.lengths(ctx, []int32{int32(month)})
		if err != nil {
			return err
		}
		for name, length := range lengths {
			c.stream(month, name.repository).touchAll(length)
		}
		return c.commit(ctx)
	})
}

// Scrub implements store.Sealing. The server itself deletes the files of dropped
// parts, within its old_parts_lifetime.
func (s *Store) Scrub(context.Context) error { return nil }
