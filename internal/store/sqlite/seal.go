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
	ctx = store.WithTask(ctx, "close the old months")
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
	closed, err := event.ParseMonth(month)
	if err != nil {
		return 0, fmt.Errorf("the store's note %s is damaged: %w", store.ClosedNote, err)
	}
	return closed, nil
}

// Seal implements store.Sealing, in one transaction.
func (s *Store) Seal(ctx context.Context, month event.Month) error {
	ctx = store.WithTask(ctx, "seal a month")
	defer s.dictionaries.forget()
	return s.writeRecords(ctx, func(tx *sql.Tx) error {
		next := month + 1
		for _, keys := range [...]struct {
			table, column string
			from, until   int64
		}{
			{"parts", "unit", unitOf(month, 0), unitOf(next, 0)},
			{"verdicts", "unit", unitOf(month, 0), unitOf(next, 0)},
			{"seen", "slot", firstSlot(month), firstSlot(next)},
			{"texts", "id", dictionaryBase(month, eventTexts), dictionaryBase(next, eventTexts)},
			{"origins", "month", 0, int64(next)},
			{"stale", "month", int64(month), int64(next)},
		} {
			statement := fmt.Sprintf("DELETE FROM %s WHERE %[2]s >= ? AND %[2]s < ?", keys.table, keys.column) //nolint:gosec // the names are those above
			if _, err := tx.ExecContext(ctx, statement, keys.from, keys.until); err != nil {
				return err
			}
		}
		if _, err := tx.ExecContext(ctx, "UPDATE months SET settled = changed, rules = ? WHERE month = ?", store.SealedRules, month); err != nil {
			return err
		}
		return touchMonth(ctx, tx, month)
	})
}

func touchMonth(ctx context.Context, tx *sql.Tx, month event.Month) error {
	streams, err := streamsOf(ctx, tx, month)
	for _, s := range streams {
		var records []int64
		for at := int64(0); s.offered && at < s.length; at += store.RecordSize {
			records = append(records, positionOf(s.id, at).record())
		}
		err = errors.Join(err, touch(ctx, tx, records))
	}
	return err
}

// Scrub implements store.Sealing. It writes the database anew, because even with
// secure_delete the unused space of a page can keep copies of rows that moved.
func (s *Store) Scrub(ctx context.Context) error {
	ctx = store.WithTask(ctx, "remove deleted events from the file")
	conn, err := s.writer.Conn(ctx)
	if err != nil {
		return s.explain(ctx, err)
	}
	defer conn.Close()
	// The copy is as large as the store: it belongs beside it, not in memory.
	dir := strings.ReplaceAll(filepath.Dir(s.path), "'", "''")
	if _, err := conn.ExecContext(ctx, fmt.Sprintf("PRAGMA temp_store = file; PRAGMA temp_store_directory = '%s'", dir)); err != nil {
		return s.explain(ctx, err)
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
	return s.explain(ctx, err)
}
