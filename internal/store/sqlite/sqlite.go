// Package sqlite is the embedded store: one file in the data directory.
package sqlite

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/footfall-stats/footfall/internal/store"
)

// Migration n takes a store from version n-1 to n. A released one never changes.
//
//go:embed migrations/*.sql
var migrations embed.FS

// Store implements store.Store.
type Store struct {
	path         string
	writer       *sql.DB // one connection, so a process's writers queue up here
	readers      *sql.DB
	prepared     map[string]*sql.Stmt // on readers, by their text
	dictionaries dictionaries
	bound        atomic.Pointer[store.Identity] // what Bind was given
	name         string                         // the file's URI, with the options of all connections
	opened       os.FileInfo                    // the file when it was opened; nil for a store in memory
	readOnly     error                          // why the store cannot be written to, or nil
	// damage is what a query last found. Others may not meet it, so Check repeats it until Verify finds none.
	damage atomic.Pointer[error]
}

var _ store.Store = (*Store)(nil)

// Open opens the store at path. It makes or migrates it as needed.
func Open(ctx context.Context, path string) (*Store, error) {
	ctx = store.WithTask(ctx, "open the store")
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, store.TaskError(ctx, err)
	}
	if err := create(path); err != nil {
		return nil, fmt.Errorf("cannot open the store: %w. Choose a data directory that you may write to, with --data", err)
	}
	s, err := atFile(path)
	if err != nil {
		return nil, err
	}
	if s.readOnly != nil {
		return nil, s.readOnly
	}
	return s.connect(ctx)
}

// uri names a file for SQLite, with the options of all connections.
func uri(path string) string {
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	return file.String() + "?_pragma=busy_timeout(1000)&_pragma=temp_store(memory)"
}

// connect opens the connections, and migrates the store if it can be written to.
func (s *Store) connect(ctx context.Context) (_ *Store, err error) {
	name := s.name
	// The cache's size is given in pages. One in bytes would be worked out for
	// SQLite's usual pages before a new store gets its own, and be four times too large.
	s.writer, err = sql.Open("sqlite", name+"&_txlock=immediate&_pragma=synchronous(full)&_pragma=cache_size(1000)&_pragma=journal_size_limit(16777216)")
	if err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	s.readers, err = sql.Open("sqlite", name+"&_pragma=busy_timeout(30000)&_pragma=query_only(1)")
	if err != nil {
		return nil, errors.Join(err, s.writer.Close())
	}
	s.readers.SetMaxIdleConns(24)
	s.readers.SetConnMaxIdleTime(time.Minute)
	err = s.migrate(ctx)
	if err == nil {
		err = s.prepare(ctx)
	}
	if err == nil {
		err = store.CleanOld(ctx, s, s.cleanMonth)
	}
	if err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

// create makes the file private; SQLite gives its journal the same mode. An
// existing file is not opened: closing it would drop this process's SQLite locks.
func create(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, os.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return file.Close()
}

func (s *Store) migrate(ctx context.Context) error {
	steps, err := migrations.ReadDir("migrations")
	if err != nil {
		return err
	}
	if s.readOnly == nil {
		release, err := s.lock(ctx, "open")
		if err != nil {
			return err
		}
		defer release()
	}
	var version int
	if err := s.readers.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version); err != nil {
		return s.explain(ctx, err)
	}
	if version > len(steps) {
		return fmt.Errorf("%s: %w (version %d; this one reads up to %d). Upgrade Footfall", s.path, store.ErrNewer, version, len(steps))
	}
	if s.readOnly != nil {
		return nil
	}
	if version == 0 {
		if _, err := s.writer.ExecContext(ctx, "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL"); err != nil {
			return s.explain(ctx, err)
		}
	}
	for ; version < len(steps); version++ {
		script, err := migrations.ReadFile("migrations/" + steps[version].Name())
		if err != nil {
			return err
		}
		err = s.write(ctx, func(tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, fmt.Sprintf("%s; PRAGMA user_version = %d", script, version+1))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Close closes the store.
func (s *Store) Close() error {
	return errors.Join(s.readers.Close(), s.writer.Close(), s.checkUnchanged())
}

// lock takes a lock that the operating system drops when the process ends.
func (s *Store) lock(ctx context.Context, name string) (release func(), err error) {
	if s.readOnly != nil || s.opened == nil {
		return func() {}, s.readOnly
	}
	lock := flock.New(s.path + "-" + name + ".lock")
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil {
		return nil, fmt.Errorf("%s: %w", lock.Path(), store.TaskError(ctx, err))
	}
	return func() { _ = lock.Close() }, nil
}

// write runs a transaction. It waits for other processes as long as ctx lets it.
func (s *Store) write(ctx context.Context, change func(*sql.Tx) error) error {
	if s.readOnly != nil {
		return s.readOnly
	}
	tx, err := s.writer.BeginTx(ctx, nil)
	for code(err) == codes.SQLITE_BUSY && ctx.Err() == nil {
		tx, err = s.writer.BeginTx(ctx, nil)
	}
	if err != nil {
		return s.explain(ctx, err)
	}
	err = change(tx)
	if err == nil {
		err = tx.Commit()
	}
	if err != nil {
		_ = tx.Rollback()
	}
	return s.explain(ctx, err)
}

// read runs queries on one snapshot.
func (s *Store) read(ctx context.Context, look func(*sql.Tx) error) error {
	tx, err := s.readers.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return s.explain(ctx, err)
	}
	defer func() { _ = tx.Rollback() }()
	return s.explain(ctx, look(tx))
}

// code returns SQLite's primary result code, or 0 for an error from elsewhere.
func code(err error) int {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		const primaryBits = 0xff // the higher bits refine the code
		return e.Code() & primaryBits
	}
	return 0
}

// explain adds the file, the task and the way out to the database's own errors.
func (s *Store) explain(ctx context.Context, err error) error {
	switch c := code(err); {
	case c == codes.SQLITE_FULL, c == codes.SQLITE_IOERR:
		return fmt.Errorf("%s: %w. The disk may be full. Nothing stored is lost: make room and run the command again", s.path, store.TaskError(ctx, err))
	case c == codes.SQLITE_NOTADB, c == codes.SQLITE_CORRUPT, errors.Is(err, store.ErrDamaged):
		explained := fmt.Errorf("%s: %w. %s", s.path, store.TaskError(ctx, err), afterDamage)
		s.damage.Store(&explained)
		return explained
	case c == codes.SQLITE_READONLY:
		return readOnlyError(s.path, err)
	case c == codes.SQLITE_CANTOPEN:
		return fmt.Errorf("%s: %w. Check that this user may read it and the files beside it. If the disk is read-only, copy the data directory to another", s.path, store.TaskError(ctx, err))
	case c != 0:
		return fmt.Errorf("%s: %w", s.path, store.TaskError(ctx, err))
	}
	return err
}

// eachRow calls scan for each row of a query's result.
func eachRow(rows *sql.Rows, err error) func(scan func(*sql.Rows) error) error {
	return func(scan func(*sql.Rows) error) error {
		if err != nil {
			return err
		}
		defer rows.Close()
		for rows.Next() {
			if err := scan(rows); err != nil {
				return err
			}
		}
		return rows.Err()
	}
}

// numbers writes a list for SQLite's json_each.
func numbers(list []int64) string {
	return strings.ReplaceAll(fmt.Sprint(list), " ", ",")
}
