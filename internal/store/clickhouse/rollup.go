package clickhouse

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// The levels of the table rollups. A row for a whole month has the month's first day.
const (
	byDocument = iota // a document's month
	byDay             // a repository's day
	byCountry         // a repository's month
	byReferrer        // a repository's month
	// builtAt has one row on each of the cluster's shards. Its column views holds the month's total of
	// changes to verdicts at the time. A rollup is read only while that is still the total.
	builtAt
)

// fewestRolledUp is the number of verdicts below which summing them is as quick as reading a rollup.
const fewestRolledUp = 20_000

const rollupsEngine = "MergeTree PARTITION BY month ORDER BY (level, repository, document, day) SETTINGS " + durable

// rolledUp returns the months whose rollups are up to date, and those that have one at all.
func (s *Store) rolledUp(ctx context.Context) (current, all []int32, err error) {
	query := sql(`SELECT month, count(built) = ? AND min(built) = sum(written) AND max(built) = sum(written) FROM (
		SELECT month, toNullable(views) AS built, toInt64(0) AS written FROM rollups WHERE level = ?
		UNION ALL SELECT month, NULL, toInt64(verdicts) FROM marks WHERE total)
		GROUP BY month HAVING count(built) > 0`, len(s.replicas()), builtAt)
	var month int32
	var fits *uint8
	err = s.each(ctx, query, func() error {
		all = append(all, month)
		if *fits == 1 {
			current = append(current, month)
		}
		return nil
	}, &month, &fits)
	return current, all, err
}

// rollUpIfQuiet makes no rollup that new events would outdate at once.
func (s *Store) rollUpIfQuiet(ctx context.Context, counted store.MonthState) error {
	changed, err := s.eventChanges(ctx, []int32{int32(counted.Month)})
	if err != nil || changed != counted.Changed {
		return err
	}
	return s.rollUp(ctx, counted.Month)
}

// rollUp sums a month's verdicts anew, unless its rollup is up to date. The caller holds the counting lock.
func (s *Store) rollUp(ctx context.Context, month event.Month) error {
	current, all, err := s.rolledUp(ctx)
	if err != nil || slices.Contains(current, int32(month)) {
		return err
	}
	var written int64
	if err := s.one(ctx, sql("SELECT sum(verdicts) FROM marks WHERE total AND month = ?", int32(month)), &written); err != nil {
		return err
	}
	var verdicts uint64
	if err := s.one(ctx, sql("SELECT count() FROM verdicts WHERE month = ?", int32(month)), &verdicts); err != nil {
		return err
	}
	if verdicts < s.fewestRolledUp && !slices.Contains(all, int32(month)) {
		return nil
	}
	return s.onEachShard(ctx, func(n *node) error { return s.rollUpOn(ctx, n, month, written) })
}

// rollUpOn fills a table of its own, so that a process which wakes late can only put a whole
// rollup in place. If that is an old one, it says so itself.
func (s *Store) rollUpOn(ctx context.Context, n *node, month event.Month, written int64) error {
	const prefix = "rolling_"
	var statements []string
	const leftOver = "SELECT groupArray(concat('DROP TABLE IF EXISTS ', name, ?)) FROM system.tables WHERE database = ? AND startsWith(name, ?)"
	if err := n.conn.QueryRow(ctx, leftOver, " SYNC"+anySize, s.database, prefix).Scan(&statements); err != nil {
		return err
	}
	table := prefix + strings.ToLower(rand.Text()[:12])
	statements = append(statements,
		fmt.Sprintf("CREATE TABLE %s AS %s ENGINE = %s", table, s.local("rollups"), rollupsEngine),
		fmt.Sprintf(`INSERT INTO %s SELECT month, l, repository, if(l = %d, document, '') AS d, if(l = %d, day, %d) AS t,
			multiIf(l = %d, toString(country), l = %d, site, '') AS p, %s
			FROM %s FINAL ARRAY JOIN range(%d) AS l WHERE month = %d AND document != '' AND n > 0
			GROUP BY month, l, repository, d, t, p HAVING %s SETTINGS %s`,
			table, byDocument, byDay, month.First(), byCountry, byReferrer, figures(counter.Default()), s.local("verdicts"), builtAt, month, anyRequests, spillLarge),
		fmt.Sprintf("INSERT INTO %s (month, level, views) SELECT %d, %d, %d", table, month, builtAt, written),
		fmt.Sprintf("ALTER TABLE %s REPLACE PARTITION %d FROM %s", s.local("rollups"), month, table),
		"DROP TABLE "+table+" SYNC"+anySize)
	for _, statement := range statements {
		if err := n.patient.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// levelFor returns the level of the rollups that can answer a query. A single document is
// read from its verdicts, which lie together, and that saves asking which rollups are up to date.
func levelFor(q store.Query) (level int, ok bool) {
	ofRepositories := q.Merge && q.Documents == nil
	switch {
	case !slices.Equal(q.Standard.Patterns(), counter.Default().Patterns()), len(q.Documents) == 1:
		return 0, false
	case ofRepositories && q.Split == store.Unsplit:
		return byDay, true
	case q.Period == store.Daily:
		return 0, false
	case q.Split == store.Unsplit:
		return byDocument, true
	case q.Split == store.ByCountry:
		return byCountry, ofRepositories
	}
	return byReferrer, ofRepositories && q.Split == store.ByReferrer
}

// rolledUpFor returns the months for which a query reads the rollups of a level.
func (s *Store) rolledUpFor(ctx context.Context, q store.Query) (level int, months []int32, err error) {
	level, ok := levelFor(q)
	if !ok {
		return 0, nil, nil
	}
	months, _, err = s.rolledUp(ctx)
	months = slices.DeleteFunc(months, func(m int32) bool {
		month := event.Month(m)
		cut := q.From > month.First() || q.Until != 0 && q.Until < month.Last()
		return cut && level != byDay
	})
	return level, months, err
}
