package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	codes "modernc.org/sqlite/lib"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// CloseMonths implements store.Sealing.
func (s *Store) CloseMonths(ctx context.Context, through event.Month) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		closed, err := closedThrough(ctx, tx)
		if err == nil && closed < through {
			_, err = tx.ExecContext(ctx, "REPLACE INTO notes VALUES (?, ?)", store.ClosedNote, []byte(through.String()))
		}
		return err
	})
}

func closedThrough(ctx context.Context, tx *sql.Tx) (event.Month, error) {
	var month string
	err := tx.QueryRowContext(ctx, "SELECT value FROM notes WHERE name = ?", store.ClosedNote).Scan(&month)
	if errors.Is(err, sql.ErrNoRows) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	return event.ParseMonth(month)
}

// Seal implements store.Sealing, in one transaction.
func (s *Store) Seal(ctx context.Context, month event.Month) error {
	defer s.dictionaries.forget()
	return s.writeRecords(ctx, func(tx *sql.Tx) error {
		for _, statement := range [...]string{
			"DELETE FROM parts WHERE unit >= ?1 << 12 AND unit < (?1 + 1) << 12",
			"DELETE FROM verdicts WHERE unit >= ?1 << 12 AND unit < (?1 + 1) << 12",
			"DELETE FROM seen WHERE slot >= ?1 << 32 AND slot < (?1 + 1) << 32",
			"DELETE FROM texts WHERE id >= ?1 << 33 AND id < (?1 + 1) << 33",
			"DELETE FROM origins WHERE month <= ?1",
			"DELETE FROM stale WHERE month = ?1",
			"UPDATE months SET settled = changed, rules = '" + store.SealedRules + "' WHERE month = ?1",
		} {
			if _, err := tx.ExecContext(ctx, statement, month); err != nil {
				return err
			}
		}
		return touchMonth(ctx, tx, month)
	})
}

func touchMonth(ctx context.Context, tx *sql.Tx, month event.Month) error {
	streams, err := streamsOf(ctx, tx, month)
	for _, s := range streams {
		var records []int64
		for at := int64(0); s.offered && at < s.length; at += store.RecordSize {
			records = append(records, position(s.id<<streamShift|at).record())
		}
		err = errors.Join(err, touch(ctx, tx, records))
	}
	return err
}

// Scrub implements store.Sealing. It writes the database anew, because even with
// secure_delete the unused space of a page can keep copies of rows that moved.
func (s *Store) Scrub(ctx context.Context) error {
	conn, err := s.writer.Conn(ctx)
	if err != nil {
		return s.explain(err)
	}
	defer conn.Close()
	// The copy is as large as the store: it belongs beside it, not in memory.
	dir := strings.ReplaceAll(filepath.Dir(s.path), "'", "''")
	if _, err := conn.ExecContext(ctx, fmt.Sprintf("PRAGMA temp_store = file; PRAGMA temp_store_directory = '%s'", dir)); err != nil {
		return s.explain(err)
	}
	defer func() {
		_, _ = conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA temp_store_directory = ''; PRAGMA temp_store = memory")
	}()
	_, err = conn.ExecContext(ctx, "VACUUM")
	for code(err) == codes.SQLITE_BUSY {
		_, err = conn.ExecContext(ctx, "VACUUM")
	}
	// The log can be emptied only when no reader is left on an older snapshot.
	for busy := true; busy && err == nil; {
		var frames, copied int
		err = conn.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &frames, &copied)
	}
	return s.explain(err)
}
