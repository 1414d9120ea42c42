package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/footfall-stats/footfall/internal/store"
)

// Identity implements store.Events.
func (s *Store) Identity(ctx context.Context) (id store.Identity, err error) {
	ctx = store.WithTask(ctx, "read the key's fingerprint and the time zone")
	err = s.read(ctx, func(tx *sql.Tx) error { return readIdentity(ctx, tx, &id) })
	return id, err
}

func readIdentity(ctx context.Context, tx *sql.Tx, id *store.Identity) error {
	err := tx.QueryRowContext(ctx, "SELECT key, time_zone FROM identity").Scan(&id.Key, &id.TimeZone)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	return err
}

// Bind implements store.Events.
func (s *Store) Bind(ctx context.Context, id store.Identity) error {
	ctx = store.WithTask(ctx, "set the key's fingerprint and the time zone")
	held, err := s.Identity(ctx)
	if err == nil && held != id {
		err = s.write(ctx, func(tx *sql.Tx) error {
			var filled bool
			if err := tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM months)").Scan(&filled); err != nil {
				return err
			}
			if filled {
				if err := readIdentity(ctx, tx, &held); err != nil {
					return err
				}
				return held.Admit(id)
			}
			_, err := tx.ExecContext(ctx, "REPLACE INTO identity (rowid, key, time_zone) VALUES (1, ?, ?)", id.Key, id.TimeZone)
			return err
		})
	}
	if err == nil {
		s.bound.Store(&id)
	}
	return err
}

// Notes implements store.Notes.
func (s *Store) Notes(ctx context.Context, prefix string) (map[string][]byte, error) {
	ctx = store.WithTask(ctx, "read the notes")
	notes := map[string][]byte{}
	const query = "SELECT name, value FROM notes WHERE name >= ? AND name < ?"
	err := eachRow(s.readers.QueryContext(ctx, query, prefix, prefix+"\xff"))(func(rows *sql.Rows) error {
		var name string
		var value []byte
		err := rows.Scan(&name, &value)
		notes[name] = value
		return err
	})
	return notes, s.explain(ctx, err)
}

// SetNotes implements store.Notes.
func (s *Store) SetNotes(ctx context.Context, notes map[string][]byte) error {
	ctx = store.WithTask(ctx, "write the notes")
	return s.write(ctx, func(tx *sql.Tx) (err error) {
		for name, value := range notes {
			if len(value) == 0 {
				_, err = tx.ExecContext(ctx, "DELETE FROM notes WHERE name = ?", name)
			} else {
				_, err = tx.ExecContext(ctx, "REPLACE INTO notes VALUES (?, ?)", name, value)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}
