package sqlite

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Origins implements store.Harvested.
func (s *Store) Origins(ctx context.Context, source string, records []string) (map[string]store.Origin, error) {
	ctx = store.WithTask(ctx, "read which records were harvested")
	origins := map[string]store.Origin{}
	return origins, s.read(ctx, func(tx *sql.Tx) error {
		get, err := tx.PrepareContext(ctx, "SELECT month, value FROM origins WHERE source = ? AND record = ?")
		if err != nil {
			return err
		}
		defer get.Close()
		for _, record := range records {
			o := store.Origin{Source: source, Record: record}
			if err := get.QueryRowContext(context.WithoutCancel(ctx), source, record).Scan(&o.Month, &o.Value); err == nil {
				origins[record] = o
			} else if !errors.Is(err, sql.ErrNoRows) {
				return err
			}
		}
		return nil
	})
}

// SetOrigins implements store.Harvested.
func (s *Store) SetOrigins(ctx context.Context, origins []store.Origin) error {
	ctx = store.WithTask(ctx, "note which records were harvested")
	return s.write(ctx, func(tx *sql.Tx) error {
		put, err := tx.PrepareContext(ctx, "REPLACE INTO origins VALUES (?, ?, ?, coalesce(?, x''))")
		if err != nil {
			return err
		}
		defer put.Close()
		for _, o := range origins {
			if _, err := put.ExecContext(context.WithoutCancel(ctx), o.Source, o.Record, int64(o.Month), o.Value); err != nil {
				return err
			}
		}
		return nil
	})
}

func dumpOrigins(ctx context.Context, tx *sql.Tx, each func(store.Piece) error) error {
	var piece store.Piece
	err := eachRow(tx.QueryContext(ctx, "SELECT source, record, month, value FROM origins"))(func(rows *sql.Rows) error {
		var o store.Origin
		err := rows.Scan(&o.Source, &o.Record, &o.Month, &o.Value)
		piece.Origins = append(piece.Origins, o)
		if err == nil && len(piece.Origins) == store.PieceOrigins {
			err = each(piece)
			piece.Origins = nil
		}
		return err
	})
	if err != nil || len(piece.Origins) == 0 {
		return err
	}
	return each(piece)
}

// Withdraw implements store.Harvested, in one transaction.
func (s *Store) Withdraw(ctx context.Context, names []store.EventName) (found int, err error) {
	ctx = store.WithTask(ctx, "withdraw events")
	if len(names) == 0 {
		return 0, nil
	}
	_, calendar, err := s.calendar(ctx)
	if err != nil {
		return 0, err
	}
	events := make([]event.Event, len(names))
	for i, name := range names {
		events[i] = name.Event()
	}
	err = s.writeRecords(ctx, func(tx *sql.Tx) error {
		closed, err := closedThrough(ctx, tx)
		months := map[event.Month]map[event.ID]*event.Event{}
		for _, a := range seenEntries(events, calendar) {
			if err != nil || a.month() <= closed {
				continue
			}
			var known bool
			known, err = deleteSeen(ctx, tx, a)
			if known {
				found++
				if months[a.month()] == nil {
					months[a.month()] = map[event.ID]*event.Event{}
				}
				months[a.month()][events[a.index].ID] = withdrawn
			}
		}
		for month, readings := range months {
			if err == nil {
				err = s.changeMonth(ctx, tx, month, len(readings), func(a *monthWriter) error { return a.revise(ctx, readings) })
			}
		}
		return err
	})
	return found, err
}

// withdrawn stands for the new reading of an event that is to go.
var withdrawn = &event.Event{}

// deleteSeen takes an event out of the table seen, and reports whether it was there.
func deleteSeen(ctx context.Context, tx *sql.Tx, a seenEntry) (bool, error) {
	var ids []byte
	if err := tx.QueryRowContext(ctx, "SELECT ids FROM seen WHERE slot = ?", a.slot).Scan(&ids); err != nil && !errors.Is(err, sql.ErrNoRows) {
		return false, err
	}
	for at := 0; at+entryBytes <= len(ids); at += entryBytes {
		if binary.BigEndian.Uint64(ids[at:]) == a.id {
			_, err := tx.ExecContext(ctx, "UPDATE seen SET ids = coalesce(?, x'') WHERE slot = ?", slices.Delete(ids, at, at+entryBytes), a.slot)
			return true, err
		}
	}
	return false, nil
}
