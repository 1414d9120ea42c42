package clickhouse

import (
	"context"
	"fmt"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// sealedVersion lifts a sealed month's row of passes above any that a process which wakes late could write.
const sealedVersion = 1 << 32

const verdictsEngine = `ReplacingMergeTree(version) PARTITION BY month ORDER BY (repository, document, day, shard, id)
	SETTINGS index_granularity = 2048, deduplicate_merge_projection_mode = 'rebuild', default_compression_codec = 'ZSTD(3)', ` + durable

// CloseMonths implements store.Sealing. A change that is announced later finds the note.
func (s *Store) CloseMonths(ctx context.Context, through event.Month) error {
	ctx = store.WithTask(ctx, "close the old months")
	closed, err := store.NotedMonth(ctx, s, store.ClosedNote)
	if err == nil && closed < through {
		err = s.SetNotes(ctx, map[string][]byte{store.ClosedNote: []byte(through.String())})
	}
	if err != nil {
		return err
	}
	return s.finishChanges(ctx, finishing{verdicts: true, running: true})
}

// Seal implements store.Sealing. On each node the month's verdicts give way, in one step, to
// their cells, which name no event and no shard.
func (s *Store) Seal(ctx context.Context, month event.Month) error {
	ctx = store.WithTask(ctx, "seal a month")
	return s.shrink(ctx, func() error { return s.seal(ctx, month) })
}

func (s *Store) seal(ctx context.Context, month event.Month) error {
	p, err := s.progress(ctx, month)
	if err == nil {
		err = s.counting.check(ctx)
	}
	if err != nil {
		return err
	}
	p.version += sealedVersion
	p.rules = store.SealedRules
	if err := s.saveProgress(ctx, month, &p); err != nil {
		return err
	}
	if err := s.onEachShard(ctx, func(n *node) error { return s.sealOn(ctx, n, month) }); err != nil {
		return err
	}
	if err := s.ClearBoard(ctx); err != nil {
		return err
	}
	if err := s.rollUp(ctx, month); err != nil {
		return err
	}
	lengths, err := s.lengths(ctx, nil, []int32{int32(month)})
	if err != nil {
		return err
	}
	c := s.newChange()
	for name, length := range lengths {
		c.stream(month, name.Repository).touchAll(length)
	}
	return c.commit(ctx)
}

func (s *Store) sealOn(ctx context.Context, n *node, month event.Month) error {
	verdicts := s.local("verdicts")
	counted := fmt.Sprintf("FROM %s FINAL WHERE month = %d AND document != '' AND n > 0", verdicts, month)
	var requests uint64
	if err := n.patient.QueryRow(ctx, "SELECT count() "+counted).Scan(&requests); err != nil {
		return err
	}
	replace := fmt.Sprintf("ALTER TABLE %s REPLACE PARTITION %d FROM sealing", verdicts, month)
	if requests == 0 { // the server refuses to replace a partition by nothing
		replace = fmt.Sprintf("ALTER TABLE %s DROP PARTITION %d", verdicts, month)
	}
	for _, statement := range [...]string{
		"DROP TABLE IF EXISTS sealing SYNC" + anySize,
		"CREATE TABLE sealing AS " + verdicts + " ENGINE = " + verdictsEngine,
		`INSERT INTO sealing (month, repository, document, day, id, version, n, file, country, site, verdict)
			SELECT month, repository, document, day, sipHash128(file, toString(country), site, verdict), 1, sum(n), file, country, site, verdict ` +
			counted + " GROUP BY month, repository, document, day, file, country, site, verdict SETTINGS " + spillLarge,
		replace,
		"DROP TABLE sealing SYNC" + anySize,
		fmt.Sprintf("ALTER TABLE %s DROP PARTITION %d", s.local("events"), month) + anySize,
		fmt.Sprintf("ALTER TABLE %s DELETE WHERE month <= %d", s.local("origins"), month) + untilDeleted,
	} {
		if err := s.counting.exec(ctx, n, statement); err != nil {
			return err
		}
	}
	return nil
}

// Scrub implements store.Sealing. The server itself deletes the files of dropped
// parts, within its old_parts_lifetime.
func (s *Store) Scrub(context.Context) error { return nil }
