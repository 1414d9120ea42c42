package clickhouse

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// withPending sends along the records of the open changes, as the table touched.
// It must come before the query, since a change that closes in between has its rows by then.
func (s *Store) withPending(ctx context.Context) (context.Context, error) {
	open, err := s.openChanges(ctx)
	if err != nil {
		return nil, err
	}
	touched, err := ext.NewTable("touched", ext.Column("repository", "String"), ext.Column("month", "Int32"), ext.Column("number", "Int64"), ext.Column("tick", "Int64"))
	for _, c := range open {
		for i, id := range c.touched() {
			if err == nil {
				err = touched.Append(id.Repository, int32(id.Month), id.Number, c.opened+int64(i))
			}
		}
	}
	return ch.Context(ctx, ch.WithExternalTable(touched)), err
}

// recordsWhere returns the query for the records that have a row or an open change which meets a
// condition. A record's later row has the higher tick, so this needs no FINAL.
func recordsWhere(where statement) statement {
	return sql(`SELECT r, month, number, max(tick) AS newest, max(stamp) AS stamped, max(open) AS pending FROM (
		SELECT toString(repository) AS r, month, number, tick, stamp, false AS open FROM records WHERE `+where.text+`
		UNION ALL SELECT repository, month, number, tick, toInt64(0) AS stamp, true AS open FROM touched WHERE `+where.text+`)
		GROUP BY r, month, number`, slices.Concat(where.values, where.values)...)
}

// selection returns the query for the records that q selects, and the context to run it in.
func (s *Store) selection(ctx context.Context, q store.RecordQuery) (context.Context, statement, error) {
	var from int64
	if !q.From.IsZero() {
		// From was read off this host's clock. If that is ahead of the one
		// which dates the changes, the span must begin that much earlier.
		here := time.Now()
		there, err := s.now(ctx)
		if err != nil {
			return nil, statement{}, err
		}
		from = q.From.Add(-max(0, here.Sub(there))).Unix()
	}
	query := recordsWhere(sql("tick > ? AND (open OR stamp >= ?) AND (? = '' OR repository = ?)", q.AfterTick, from, q.Repository, q.Repository))
	if !q.Until.IsZero() && q.Until.Unix() < time.Now().Unix() {
		query.text += fmt.Sprint(" HAVING NOT pending AND stamped <= ", q.Until.Unix())
	}
	ctx, err := s.withPending(ctx)
	return ctx, query, err
}

// Records implements store.Feed. Writers take their ticks from a clock, so two may take the same.
func (s *Store) Records(ctx context.Context, q store.RecordQuery, limit int) ([]store.Record, error) {
	ctx, query, err := s.selection(store.WithTask(ctx, "list the feed's records"), q)
	if err != nil {
		return nil, err
	}
	query.text += fmt.Sprintf(" ORDER BY newest, r, month, number LIMIT %d", limit)
	return s.records(ctx, query)
}

func (s *Store) records(ctx context.Context, query statement) (records []store.Record, err error) {
	var r store.Record
	var stamp int64
	var pending bool
	err = s.each(ctx, query, func() error {
		r.Stamp = time.Time{}
		if !pending {
			r.Stamp = time.Unix(stamp, 0).UTC()
		}
		records = append(records, r)
		return nil
	}, &r.ID.Repository, (*int32)(&r.ID.Month), &r.ID.Number, &r.Tick, &stamp, &pending)
	return records, err
}

// CountRecords implements store.Feed.
func (s *Store) CountRecords(ctx context.Context, q store.RecordQuery) (int, error) {
	ctx, query, err := s.selection(store.WithTask(ctx, "count the feed's records"), q)
	if err != nil {
		return 0, err
	}
	var n uint64
	err = s.one(ctx, sql("SELECT count() FROM ("+query.text+")", query.values...), &n)
	return int(n), err
}

// Record implements store.Feed.
func (s *Store) Record(ctx context.Context, id store.RecordID) (store.Record, bool, error) {
	ctx, err := s.withPending(store.WithTask(ctx, "find a record of the feed"))
	if err != nil {
		return store.Record{}, false, err
	}
	records, err := s.records(ctx, recordsWhere(sql("repository = ? AND month = ? AND number = ?", id.Repository, int32(id.Month), id.Number)))
	if err != nil || len(records) == 0 {
		return store.Record{}, false, err
	}
	return records[0], true, nil
}

// RecordEvents implements store.Feed.
func (s *Store) RecordEvents(ctx context.Context, ids []store.RecordID) ([][]event.Event, error) {
	ctx = store.WithTask(ctx, "read the feed's events")
	var runs []positions
	for run := range store.Runs(ids) {
		from := run[0].Number * store.RecordSize
		runs = append(runs, positions{run[0].Month, run[0].Repository, max(from, 0), from + int64(len(run))*store.RecordSize})
	}
	rows := map[store.RecordID][]row{}
	if len(runs) > 0 {
		where, err := s.atPositions(ctx, runs...)
		if err != nil {
			return nil, err
		}
		err = s.eachEvent(ctx, where, func(r row) error {
			id := store.RecordID{Repository: r.Link.Repository, Month: r.month, Number: r.position / store.RecordSize}
			rows[id] = append(rows[id], r)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	events := make([][]event.Event, len(ids))
	for i, id := range ids {
		held := withoutReplaced(slices.Clone(rows[id]))
		slices.SortFunc(held, func(a, b row) int {
			return cmp.Or(cmp.Compare(a.position, b.position), bytes.Compare(a.ID[:], b.ID[:]))
		})
		events[i] = appendEvents(nil, held)
	}
	return events, nil
}

// Repositories implements store.Feed.
func (s *Store) Repositories(ctx context.Context) (names []string, err error) {
	ctx = store.WithTask(ctx, "list the repositories")
	var name string
	err = s.each(ctx, sql("SELECT DISTINCT repository FROM lengths WHERE length > 0 ORDER BY repository"), func() error {
		names = append(names, name)
		return nil
	}, &name)
	if err != nil {
		return nil, err
	}
	return s.withoutForgotten(ctx, names)
}
