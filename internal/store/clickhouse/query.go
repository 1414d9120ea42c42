package clickhouse

import (
	"context"
	"crypto/rand"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
)

// statement is SQL with the values of its question marks.
type statement struct {
	text   string
	values []any
}

func sql(text string, values ...any) statement { return statement{text, values} }

// each scans every row into targets and calls visit, whose error it returns as it is.
func (s *Store) each(ctx context.Context, q statement, visit func() error, targets ...any) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	rows, err := s.conn.Query(ctx, q.text, q.values...)
	if err != nil {
		return s.explain(ctx, err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return s.explain(ctx, err)
		}
		if err := visit(); err != nil {
			cancel() // or Close would read the rest
			return err
		}
	}
	return s.explain(ctx, rows.Err())
}

// one scans a query's row, if it has one, into targets.
func (s *Store) one(ctx context.Context, q statement, targets ...any) error {
	return s.each(ctx, q, func() error { return nil }, targets...)
}

// now returns the store's time. All writers take it from one node, so that their clocks need not agree.
func (s *Store) now(ctx context.Context) (time.Time, error) {
	var nanoseconds int64
	err := s.clock.QueryRow(ctx, "SELECT toUnixTimestamp64Nano(now64(9))").Scan(&nanoseconds)
	return time.Unix(0, nanoseconds), s.explainAt(ctx, s.nodes[0], err)
}

// insertSilence is the number of seconds after which the server gives up on a client that
// has stopped within an insert. It takes twice as long to end the insert.
const insertSilence = 15

// insert sends the rows that fill appends as one block, which each node stores
// whole or not at all for each month.
func (s *Store) insert(ctx context.Context, into string, fill func(driver.Batch) error) error {
	return s.insertThrough(ctx, s.conn, into, fill)
}

func (s *Store) insertThrough(ctx context.Context, conn driver.Conn, into string, fill func(driver.Batch) error) error {
	settings := ch.Settings{"receive_timeout": insertSilence}
	if s.replicated() {
		// A replicated table drops a block that it has seen before, and marks repeat.
		settings["insert_deduplication_token"] = rand.Text()
	}
	// A replicated table takes one insert at a time.
	return s.explain(ctx, retryWhile(ctx, quorumPending, func() error {
		batch, err := conn.PrepareBatch(ch.Context(ctx, ch.WithSettings(settings)), "INSERT INTO "+into)
		if err != nil {
			return err
		}
		if err := fill(batch); err != nil {
			_ = batch.Abort()
			return err
		}
		return batch.Send()
	}))
}

// retryWhile repeats an attempt while the server refuses it with an error code.
func retryWhile(ctx context.Context, refusal int32, attempt func() error) error {
	const step, longest = 15 * time.Millisecond, 250 * time.Millisecond
	for wait := step; ; wait = min(wait+step, longest) {
		if err := attempt(); code(err) != refusal {
			return err
		}
		if err := pause(ctx, wait); err != nil {
			return err
		}
	}
}

// eachOf is a fill that appends a row for each item.
func eachOf[T any](items []T, row func(driver.Batch, *T) error) func(driver.Batch) error {
	return func(batch driver.Batch) error {
		for i := range items {
			if err := row(batch, &items[i]); err != nil {
				return err
			}
		}
		return nil
	}
}
