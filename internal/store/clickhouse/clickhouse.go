// Package clickhouse is the store for a provider or a large repository: a
// database on one ClickHouse server.
package clickhouse

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

// Migration n takes a store from version n-1 to n. A released one never changes.
//
//go:embed migrations/*.sql
var migrations embed.FS

// The server's error codes that have a meaning here.
const (
	unknownTable    = 60
	unknownDatabase = 81
	alreadyRunning  = 216
	accessDenied    = 497
	wrongPassword   = 516
)

// Store implements store.Store.
type Store struct {
	conn             driver.Conn
	server, database string
	bound            atomic.Pointer[store.Identity] // what Bind was given
	writing          *lock
	counting         *lock
}

var _ store.Store = (*Store)(nil)

// Open connects to the store at a URL. It makes or migrates the database as needed.
func Open(ctx context.Context, url string) (*Store, error) {
	return openAfter(ctx, url, createDatabase)
}

// OpenExisting is Open for a caller that only needs to read. It makes no store, and
// returns store.ErrMissing instead.
func OpenExisting(ctx context.Context, url string) (*Store, error) {
	return openAfter(ctx, url, findStore)
}

func openAfter(ctx context.Context, url string, prepare func(context.Context, ch.Options) error) (*Store, error) {
	ctx = store.WithTask(ctx, "open the store")
	options, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	s := &Store{server: options.Addr[0], database: options.Auth.Database}
	s.writing, s.counting = newLock(s, "write"), newLock(s, "count")
	err = prepare(ctx, *options)
	if err == nil {
		s.conn, err = ch.Open(options)
	}
	if err != nil {
		return nil, s.explain(ctx, err)
	}
	err = s.migrate(ctx)
	if err == nil {
		err = store.CleanOld(ctx, s, s.cleanMonth)
	}
	if err != nil {
		_ = s.Close()
		return nil, s.explain(ctx, err)
	}
	return s, nil
}

// createDatabase looks first, since a user may have a database but no right to make one.
func createDatabase(ctx context.Context, options ch.Options) error {
	name := options.Auth.Database
	options.Auth.Database = ""
	conn, err := ch.Open(&options)
	if err != nil {
		return err
	}
	defer conn.Close()
	var exists uint8
	if err := conn.QueryRow(ctx, "EXISTS DATABASE `"+name+"`").Scan(&exists); err != nil || exists == 1 {
		return err
	}
	return conn.Exec(ctx, "CREATE DATABASE IF NOT EXISTS `"+name+"`")
}

// migrate needs no lock, since every statement of a migration can be run twice.
func (s *Store) migrate(ctx context.Context) error {
	steps, err := migrations.ReadDir("migrations")
	if err != nil {
		return err
	}
	var version uint32
	err = s.conn.QueryRow(ctx, "SELECT max(version) FROM versions").Scan(&version)
	if code(err) == unknownTable {
		err = s.conn.Exec(ctx, "CREATE TABLE IF NOT EXISTS versions (version UInt32) ENGINE = MergeTree ORDER BY version")
	}
	if err != nil {
		return err
	}
	if int(version) > len(steps) {
		return fmt.Errorf("%w (version %d; this one reads up to %d). Upgrade Footfall", store.ErrNewer, version, len(steps))
	}
	for ; int(version) < len(steps); version++ {
		script, err := migrations.ReadFile("migrations/" + steps[version].Name())
		if err != nil {
			return err
		}
		for statement := range strings.SplitSeq(fmt.Sprintf("%sINSERT INTO versions SELECT %d", script, version+1), ";\n") {
			if err := s.conn.Exec(ctx, statement); err != nil {
				return err
			}
		}
	}
	return nil
}

// Close closes the connections.
func (s *Store) Close() error { return s.conn.Close() }

func code(err error) int32 {
	if e, ok := errors.AsType[*ch.Exception](err); ok {
		return e.Code
	}
	return 0
}

// serverError is an error that names the server already.
type serverError struct{ error }

func (e serverError) Unwrap() error { return e.error }

type unreachable struct{ error }

func (e unreachable) Unwrap() []error { return []error{e.error, store.ErrUnreachable} }

// explain adds the server, the task and the way out to an error.
func (s *Store) explain(ctx context.Context, err error) error {
	if _, done := errors.AsType[serverError](err); done || err == nil {
		return err
	}
	advice := ""
	switch c := code(err); {
	case c == wrongPassword:
		err = errors.New("the user or password is wrong")
		advice = ". Correct them in --store"
	case c == accessDenied:
		advice = ". Give the user all rights on its database, and SELECT on system.processes"
	case c == unknownTable, c == unknownDatabase, errors.Is(err, store.ErrDamaged):
		advice = `. The store is damaged. Put back a backup with "footfall restore", or import the logs, into a new database`
	case errors.Is(err, store.ErrMissing):
	case c == 0 && !errors.Is(err, store.ErrNewer) && !errors.Is(err, context.Canceled):
		err = unreachable{err}
		advice = ". Check that the server runs, and that --store names its native port"
	}
	return serverError{fmt.Errorf("ClickHouse at %s, database %s: %w%s", s.server, s.database, store.TaskError(ctx, err), advice)}
}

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

// insert sends the rows that fill appends as one block, which the server stores
// whole or not at all for each month.
func (s *Store) insert(ctx context.Context, into string, fill func(driver.Batch) error) error {
	batch, err := s.conn.PrepareBatch(ctx, "INSERT INTO "+into)
	if err != nil {
		return s.explain(ctx, err)
	}
	if err := fill(batch); err != nil {
		_ = batch.Abort()
		return s.explain(ctx, err)
	}
	return s.explain(ctx, batch.Send())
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
