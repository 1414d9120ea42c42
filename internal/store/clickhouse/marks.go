package clickhouse

import (
	"context"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Months implements store.Counting.
func (s *Store) Months(ctx context.Context) (months []store.MonthState, err error) {
	ctx = store.WithTask(ctx, "list the months")
	// A process that may only read leaves the repair to one that writes.
	_ = s.repairAbandoned(ctx)
	const query = `SELECT month, sum(e), sum(v), max(version), max(settled), max(written), max(rules) FROM (
		SELECT month, toInt64(events) AS e, toInt64(verdicts) AS v, toInt64(0) AS version, toInt64(0) AS settled, toInt64(0) AS written, '' AS rules FROM marks WHERE total
		UNION ALL SELECT month, 0, 0, version, settled, written, rules FROM passes FINAL)
		GROUP BY month HAVING sum(e) > 0 ORDER BY month`
	var m store.MonthState
	var verdicts, version, written int64
	var unsettled []int32
	err = s.each(ctx, sql(query), func() error {
		m.Counted = verdicts + version
		switch {
		case m.Sealed():
			m.Settled = m.Changed
		case m.Settled == m.Changed && written != verdicts:
			m.Settled-- // Another process has written verdicts during or since the whole pass.
		}
		if m.Settled != m.Changed {
			unsettled = append(unsettled, int32(m.Month))
		}
		months = append(months, m)
		return nil
	}, (*int32)(&m.Month), &m.Changed, &verdicts, &version, &m.Settled, &written, &m.Rules)
	if err != nil || len(unsettled) == 0 {
		return months, err
	}
	return months, s.findStale(ctx, months, unsettled)
}

// findStale fills in the shards with changes that no pass has seen.
func (s *Store) findStale(ctx context.Context, months []store.MonthState, unsettled []int32) error {
	query := sql(`SELECT month, groupArray(shard) FROM (SELECT month, shard FROM marks WHERE NOT total AND month IN (?)
		GROUP BY month, shard HAVING sum(events) + sum(verdicts) > max(seen)) GROUP BY month`, unsettled)
	var month int32
	var shards []uint16
	return s.each(ctx, query, func() error {
		for i := range months {
			if months[i].Month != event.Month(month) {
				continue
			}
			for _, shard := range shards {
				months[i].Stale.Add(store.Shard(shard))
			}
		}
		return nil
	}, &month, &shards)
}

// marks is what a pass knows of a month's changes: those before it began, and its own.
// A shard with any other change stays stale, whether that wrote events or another pass's verdicts.
// So passes may overlap or wake late, and the verdicts still end right.
type marks struct {
	ofShard [store.Shards]int64
	seen    [store.Shards]int64 // by earlier passes
	horizon [store.Shards]int64 // of those passes
	began   int64               // this pass's horizon
	written int64               // the month's total of changes to verdicts
}

func (s *Store) marks(ctx context.Context, month event.Month) (*marks, error) {
	began, err := s.horizon(ctx)
	if err != nil {
		return nil, err
	}
	query := sql(`SELECT total, shard, sum(events), sum(verdicts), toInt64(max(seen)), toInt64(max(horizon))
		FROM marks WHERE total IN (true, false) AND month = ? GROUP BY total, shard`, int32(month))
	m := marks{began: began}
	var total bool
	var shard uint16
	var events, verdicts, seen, horizon int64
	return &m, s.each(ctx, query, func() error {
		if total {
			m.written = verdicts
		} else {
			m.ofShard[shard] = events + verdicts
			m.seen[shard] = seen
			m.horizon[shard] = horizon
		}
		return nil
	}, &total, &shard, &events, &verdicts, &seen, &horizon)
}

// add notes a change that the pass has made.
func (m *marks) add(shards *store.ShardSet) {
	m.written++
	for shard := range shards.All() {
		m.ofShard[shard]++
	}
}

// saveSeen records what some shards were judged from.
func (s *Store) saveSeen(ctx context.Context, month event.Month, m *marks, groups []group) error {
	var behind []uint16
	for _, g := range groups {
		for _, shard := range g.shards {
			if m.ofShard[shard] > m.seen[shard] {
				behind = append(behind, shard)
			}
		}
	}
	if len(behind) == 0 {
		return nil
	}
	return s.insert(ctx, "marks (total, month, shard, seen, horizon)", eachOf(behind, func(b driver.Batch, shard *uint16) error {
		return b.Append(false, int32(month), *shard, m.ofShard[*shard], m.began)
	}))
}

// progress is a row of the table passes.
type progress struct {
	version, settled, written int64
	rules                     string
}

func (s *Store) progress(ctx context.Context, month event.Month) (p progress, err error) {
	query := sql("SELECT version, settled, written, rules FROM passes FINAL WHERE month = ?", int32(month))
	err = s.one(ctx, query, &p.version, &p.settled, &p.written, &p.rules)
	return p, err
}

func (s *Store) saveProgress(ctx context.Context, month event.Month, p *progress) error {
	p.version++
	return s.insert(ctx, "passes (month, version, settled, written, rules)", func(b driver.Batch) error {
		return b.Append(int32(month), p.version, p.settled, p.written, p.rules)
	})
}
