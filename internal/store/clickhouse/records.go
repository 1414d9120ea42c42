package clickhouse

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// selection returns the query for the records in a span of time, which is a span of ticks.
func (s *Store) selection(ctx context.Context, q store.RecordQuery) (statement, error) {
	first := q.AfterTick + 1
	last := int64(math.MaxInt64)
	now := time.Now()
	past := !q.Until.IsZero() && q.Until.Unix() < now.Unix()
	if !q.From.IsZero() || past {
		// From was read off this host's clock. If that is ahead of the server's,
		// which dates the changes, the span must begin that much earlier.
		const bounds = `SELECT maxIf(change, stamp < ? - greatest(0, ? - toUnixTimestamp64Milli(now64(3)))), maxIf(change, stamp < ?) FROM stamps`
		var before, until int64
		if err := s.one(ctx, sql(bounds, q.From.Unix()*1000, now.UnixMilli(), (q.Until.Unix()+1)*1000), &before, &until); err != nil {
			return statement{}, err
		}
		first = max(first, firstTick(before+1))
		if past {
			last = firstTick(until+1) - 1
		}
	}
	// A record's later row has the higher tick, so this needs no FINAL.
	return sql(`SELECT repository, month, number, max(tick) AS newest FROM records WHERE tick >= ? AND (? = '' OR repository = ?)
		GROUP BY repository, month, number HAVING newest <= ?`, first, q.Repository, q.Repository, last), nil
}

// Records implements store.Feed.
func (s *Store) Records(ctx context.Context, q store.RecordQuery, limit int) ([]store.Record, error) {
	ctx = store.WithTask(ctx, "list the feed's records")
	query, err := s.selection(ctx, q)
	if err != nil {
		return nil, err
	}
	query.text += fmt.Sprint(" ORDER BY newest LIMIT ", limit)
	return s.stamped(ctx, query)
}

func (s *Store) stamped(ctx context.Context, query statement) (records []store.Record, err error) {
	var r store.Record
	var changes []int64
	err = s.each(ctx, query, func() error {
		records = append(records, r)
		changes = append(changes, changeOf(r.Tick))
		return nil
	}, &r.ID.Repository, (*int32)(&r.ID.Month), &r.ID.Number, &r.Tick)
	if err != nil || len(records) == 0 {
		return nil, err
	}
	var change, stamp int64
	return records, s.each(ctx, sql("SELECT change, stamp FROM stamps WHERE change IN (?)", slices.Compact(changes)), func() error {
		for i := range records {
			if changeOf(records[i].Tick) == change {
				records[i].Stamp = time.Unix(stamp/1000, 0).UTC()
			}
		}
		return nil
	}, &change, &stamp)
}

// CountRecords implements store.Feed.
func (s *Store) CountRecords(ctx context.Context, q store.RecordQuery) (int, error) {
	ctx = store.WithTask(ctx, "count the feed's records")
	query, err := s.selection(ctx, q)
	if err != nil {
		return 0, err
	}
	var n uint64
	err = s.one(ctx, sql("SELECT count() FROM ("+query.text+")", query.values...), &n)
	return int(n), err
}

// Record implements store.Feed.
func (s *Store) Record(ctx context.Context, id store.RecordID) (store.Record, bool, error) {
	ctx = store.WithTask(ctx, "find a record of the feed")
	records, err := s.stamped(ctx, sql(`SELECT repository, month, number, tick FROM records
		WHERE repository = ? AND month = ? AND number = ? ORDER BY tick DESC LIMIT 1`, id.Repository, int32(id.Month), id.Number))
	if err != nil || len(records) == 0 {
		return store.Record{}, false, err
	}
	return records[0], true, nil
}

// RecordEvents implements store.Feed.
func (s *Store) RecordEvents(ctx context.Context, ids []store.RecordID) ([][]event.Event, error) {
	ctx = store.WithTask(ctx, "read the feed's events")
	var spans []string
	var where statement
	for run := range store.Runs(ids) {
		spans = append(spans, "month = ? AND repository = ? AND position >= ? AND position < ?")
		from := run[0].Number * store.RecordSize
		where.values = append(where.values, int32(run[0].Month), run[0].Repository, max(from, 0), from+int64(len(run))*store.RecordSize)
	}
	rows := map[store.RecordID][]row{}
	where.text = strings.Join(spans, " OR ")
	if where.text != "" {
		err := s.eachEvent(ctx, where, func(r row) error {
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
		slices.SortFunc(held, func(a, b row) int { return int(a.position - b.position) })
		events[i] = appendEvents(nil, held)
	}
	return events, nil
}

// Repositories implements store.Feed.
func (s *Store) Repositories(ctx context.Context) (names []string, err error) {
	ctx = store.WithTask(ctx, "list the repositories")
	var name string
	err = s.each(ctx, sql("SELECT DISTINCT repository FROM records ORDER BY repository"), func() error {
		names = append(names, name)
		return nil
	}, &name)
	if err != nil {
		return nil, err
	}
	return s.withoutForgotten(ctx, names)
}
