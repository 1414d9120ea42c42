package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

const unstamped = math.MaxInt64

// touch moves records to the end of the feed, without a stamp.
func touch(ctx context.Context, tx *sql.Tx, records []int64) error {
	if len(records) == 0 {
		return nil
	}
	slices.Sort(records)
	_, err := tx.ExecContext(ctx, "REPLACE INTO records (record, stamp) SELECT value, ? FROM json_each(?)", unstamped, numbers(slices.Compact(records)))
	return err
}

// writeRecords runs a transaction that touches records or adds texts. It
// stamps the records once the change is visible, with any that a crash left unstamped.
func (s *Store) writeRecords(ctx context.Context, change func(*sql.Tx) error) error {
	err := s.write(ctx, func(tx *sql.Tx) error {
		err := change(tx)
		if err != nil {
			s.dictionaries.forget()
		}
		return err
	})
	if err != nil {
		s.dictionaries.forget()
		return err
	}
	// The change is safe, and an unstamped record is only offered too often. So a
	// failure here is left for the next write to mend or to report.
	_ = s.write(ctx, func(tx *sql.Tx) error {
		const stamp = `UPDATE records SET stamp = max(?1, coalesce((SELECT max(stamp) FROM records WHERE stamp < ?2), 0)) WHERE stamp = ?2`
		_, err := tx.ExecContext(ctx, stamp, time.Now().Unix(), unstamped)
		return err
	})
	return nil
}

// Stamps never fall as ticks grow, so a span of time is a span of ticks.
const recordsInSpan = `
	FROM records CROSS JOIN streams ON streams.id = record >> 36
	WHERE tick > max(?1, coalesce((SELECT tick FROM records WHERE stamp < ?2 ORDER BY stamp DESC, tick DESC LIMIT 1), 0))
	AND tick <= (SELECT tick FROM records WHERE stamp <= ?3 ORDER BY stamp DESC, tick DESC LIMIT 1)
	AND ?4 IN ('', repository)`

const recordColumns = "SELECT repository, month, record, tick, stamp "

func span(q store.RecordQuery) (from, until int64) {
	if q.Until.IsZero() || q.Until.Unix() >= time.Now().Unix() {
		return q.From.Unix(), unstamped
	}
	return q.From.Unix(), q.Until.Unix()
}

func scanRecord(rows *sql.Rows) (r store.Record, err error) {
	var stamp int64
	err = rows.Scan(&r.ID.Repository, &r.ID.Month, &r.ID.Number, &r.Tick, &stamp)
	r.ID.Number = position(r.ID.Number).number()
	if stamp != unstamped {
		r.Stamp = time.Unix(stamp, 0).UTC()
	}
	return r, err
}

// Records implements store.Feed.
func (s *Store) Records(ctx context.Context, q store.RecordQuery, limit int) (records []store.Record, err error) {
	ctx = store.WithTask(ctx, "list the feed's records")
	from, until := span(q)
	query := recordColumns + recordsInSpan + " ORDER BY tick LIMIT ?5"
	err = eachRow(s.readers.QueryContext(ctx, query, q.AfterTick, from, until, q.Repository, limit))(func(rows *sql.Rows) error {
		r, err := scanRecord(rows)
		records = append(records, r)
		return err
	})
	return records, s.explain(ctx, err)
}

// CountRecords implements store.Feed.
func (s *Store) CountRecords(ctx context.Context, q store.RecordQuery) (n int, err error) {
	ctx = store.WithTask(ctx, "count the feed's records")
	from, until := span(q)
	err = s.readers.QueryRowContext(ctx, "SELECT count(*)"+recordsInSpan, q.AfterTick, from, until, q.Repository).Scan(&n)
	return n, s.explain(ctx, err)
}

// Record implements store.Feed.
func (s *Store) Record(ctx context.Context, id store.RecordID) (r store.Record, found bool, err error) {
	ctx = store.WithTask(ctx, "find a record of the feed")
	if position(id.Number).stream() != 0 { // no record has such a number
		return r, false, nil
	}
	const query = recordColumns + `FROM streams CROSS JOIN records ON record = streams.id << 36 | ?
		WHERE repository = ? AND month = ? AND offered`
	err = eachRow(s.readers.QueryContext(ctx, query, id.Number, id.Repository, id.Month))(func(rows *sql.Rows) (err error) {
		r, err = scanRecord(rows)
		found = true
		return err
	})
	return r, found, s.explain(ctx, err)
}

// RecordEvents implements store.Feed.
func (s *Store) RecordEvents(ctx context.Context, ids []store.RecordID) ([][]event.Event, error) {
	ctx = store.WithTask(ctx, "read the feed's events")
	events := make([][]event.Event, len(ids))
	return events, s.read(ctx, func(tx *sql.Tx) error {
		rest := events
		for run := range store.Runs(ids) {
			if err := s.readRecords(ctx, tx, run[0], rest[:len(run)]); err != nil {
				return err
			}
			rest = rest[len(run):]
		}
		return nil
	})
}

func (s *Store) readRecords(ctx context.Context, tx *sql.Tx, first store.RecordID, into [][]event.Event) error {
	var stream int64
	const find = "SELECT id FROM streams WHERE repository = ? AND month = ? AND offered AND length / ? >= ?"
	err := tx.QueryRowContext(ctx, find, first.Repository, first.Month, store.RecordSize, first.Number).Scan(&stream)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	from := positionOf(stream, 0) + position(first.Number*store.RecordSize)
	until := from + position(len(into))*store.RecordSize
	const query = `SELECT position, events FROM parts WHERE position < ?3
		AND position >= coalesce((SELECT max(position) FROM parts WHERE position BETWEEN ?1 AND ?2), ?2)`
	reader := s.partReader(first.Month)
	err = eachRow(tx.QueryContext(ctx, query, positionOf(stream, 0), from, until))(func(rows *sql.Rows) error { return reader.scan(ctx, tx, rows) })
	for i, at := range reader.positions {
		if from <= at && at < until {
			record := &into[(at-from)/store.RecordSize]
			*record = append(*record, reader.events[i])
		}
	}
	return err
}

// Repositories implements store.Feed.
func (s *Store) Repositories(ctx context.Context) (names []string, err error) {
	ctx = store.WithTask(ctx, "list the repositories")
	const query = `SELECT DISTINCT repository FROM streams s WHERE offered AND (
		NOT EXISTS (SELECT 1 FROM notes WHERE name = ? || s.repository)
		OR EXISTS (SELECT 1 FROM parts WHERE position >= s.id << 36 AND position < (s.id + 1) << 36)
		OR EXISTS (SELECT 1 FROM tallies t WHERE t.month = s.month AND t.repository = s.repository)) ORDER BY 1`
	err = eachRow(s.readers.QueryContext(ctx, query, store.ForgottenNotes))(func(rows *sql.Rows) error {
		names = append(names, "")
		return rows.Scan(&names[len(names)-1])
	})
	return names, s.explain(ctx, err)
}
