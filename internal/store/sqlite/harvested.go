package sqlite

import (
	"context"
	"database/sql"
	"errors"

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
