package clickhouse

import (
	"context"
	"fmt"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
)

// cleanMonth redacts what version 1 stored of a month. It copies the rows, where an
// UPDATE would leave the old texts in the server's own logs.
func (s *Store) cleanMonth(ctx context.Context, month event.Month) error {
	if err := s.cleanVerdicts(ctx, month); err != nil {
		return err
	}
	if err := s.cleanEvents(ctx, month); err != nil {
		return err
	}
	return s.rollUp(ctx, month)
}

func (s *Store) cleanEvents(ctx context.Context, month event.Month) error {
	c := s.newChange()
	var cleaner redact.Events
	ofMonth := sql("month = ?", int32(month))
	unclean := false
	err := s.eachEvent(ctx, ofMonth, func(r row) error {
		if cleaner.Clean(&r.Event) {
			unclean = true
			c.mark(month, r.shard)
			c.stream(month, r.Link.Repository).touch(r.position)
		}
		return nil
	})
	if err != nil || !unclean {
		return err
	}
	read := func(keep func(row) error) error {
		return s.eachEvent(ctx, ofMonth, func(r row) error {
			cleaner.Clean(&r.Event)
			return keep(r)
		})
	}
	return c.run(ctx, func() error { return replaceMonth(ctx, s, "events", month, appendRow, read) })
}

// wholeVerdict has every column of the table verdicts.
type wholeVerdict struct {
	month, day                                int32
	repository, document, file, country, site string
	shard                                     uint16
	id                                        hash16
	version                                   int64
	n, label                                  uint32
	verdict                                   uint64
}

func (s *Store) cleanVerdicts(ctx context.Context, month event.Month) error {
	var v wholeVerdict
	unclean := false
	err := s.each(ctx, sql("SELECT DISTINCT file, site FROM verdicts WHERE month = ?", int32(month)), func() error {
		unclean = unclean || redact.Path(v.file) != v.file || redact.Site(v.site) != v.site
		return nil
	}, &v.file, &v.site)
	if err != nil || !unclean {
		return err
	}
	write := func(b driver.Batch, v *wholeVerdict) error {
		return b.Append(v.month, v.repository, v.document, v.day, v.shard, v.id[:], v.version, v.n,
			redact.Path(v.file), v.country, redact.Site(v.site), v.verdict, v.label)
	}
	query := sql(`SELECT month, repository, document, day, shard, id, version, n, file, country, site, verdict, label
		FROM verdicts FINAL WHERE month = ?`, int32(month))
	return replaceMonth(ctx, s, "verdicts", month, write, func(keep func(wholeVerdict) error) error {
		return s.each(ctx, query, func() error { return keep(v) },
			&v.month, &v.repository, &v.document, &v.day, &v.shard, &v.id, &v.version, &v.n, &v.file, &v.country, &v.site, &v.verdict, &v.label)
	})
}

// replaceMonth puts the rows that read keeps in the place of a table's month, in one step.
// The caller holds the counting lock. A store of version 1 lies on one server.
func replaceMonth[T any](ctx context.Context, s *Store, table string, month event.Month, write func(driver.Batch, *T) error, read func(keep func(T) error) error) error {
	const drop = "DROP TABLE IF EXISTS cleaning SYNC" + anySize
	run := func(statements ...string) error {
		for _, statement := range statements {
			if err := s.counting.exec(ctx, s.nodes[0], statement); err != nil {
				return err
			}
		}
		return nil
	}
	if err := run(drop, "CREATE TABLE cleaning AS "+table); err != nil {
		return err
	}
	var rows []T
	err := read(func(r T) error {
		if len(rows) == maxChange {
			if err := s.counting.insert(ctx, "cleaning", eachOf(rows, write)); err != nil {
				return err
			}
			rows = rows[:0]
		}
		rows = append(rows, r)
		return nil
	})
	if err != nil {
		return err
	}
	if err := s.counting.insert(ctx, "cleaning", eachOf(rows, write)); err != nil {
		return err
	}
	return run(fmt.Sprintf("ALTER TABLE %s REPLACE PARTITION %d FROM cleaning", table, month), drop)
}
