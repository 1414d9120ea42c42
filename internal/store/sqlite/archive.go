package sqlite

import (
	"context"
	"database/sql"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

type stream struct {
	streamName
	id, length int64
}

func streamsOf(ctx context.Context, tx *sql.Tx, month event.Month) (streams []stream, err error) {
	err = eachRow(tx.QueryContext(ctx, "SELECT id, repository, offered, length FROM streams WHERE month = ? ORDER BY id", month))(func(rows *sql.Rows) error {
		var s stream
		err := rows.Scan(&s.id, &s.repository, &s.offered, &s.length)
		streams = append(streams, s)
		return err
	})
	return streams, err
}

// Dump implements store.Archiving, on one snapshot.
func (s *Store) Dump(ctx context.Context, each func(store.Piece) error) error {
	ctx = store.WithTask(ctx, "read the events for a backup")
	return s.read(ctx, func(tx *sql.Tx) error {
		err := eachRow(tx.QueryContext(ctx, "SELECT month, rules = ? FROM months ORDER BY month", store.SealedRules))(func(rows *sql.Rows) error {
			head := store.Piece{Lengths: map[string]int64{}}
			if err := rows.Scan(&head.Month, &head.Sealed); err != nil {
				return err
			}
			return s.dumpMonth(ctx, tx, head, each)
		})
		if err != nil {
			return err
		}
		return dumpOrigins(ctx, tx, each)
	})
}

func (s *Store) dumpMonth(ctx context.Context, tx *sql.Tx, head store.Piece, each func(store.Piece) error) error {
	streams, err := streamsOf(ctx, tx, head.Month)
	if err != nil {
		return err
	}
	for _, stream := range streams {
		length := head.Lengths[stream.repository]
		if stream.offered {
			length = stream.length
		}
		head.Lengths[stream.repository] = length
	}
	if err := each(head); err != nil {
		return err
	}
	reader := s.partReader(head.Month)
	flush := func(atLeast int) error {
		if len(reader.events) < atLeast {
			return nil
		}
		defer reader.reset()
		piece := store.Piece{Month: head.Month, Events: reader.events}
		for _, at := range reader.positions {
			piece.Places = append(piece.Places, at.number())
		}
		return each(piece)
	}
	for _, stream := range streams {
		const query = "SELECT position, events FROM parts WHERE position >= ? AND position < ? ORDER BY position"
		err := eachRow(tx.QueryContext(ctx, query, positionOf(stream.id, 0), positionOf(stream.id+1, 0)))(func(rows *sql.Rows) error {
			if err := reader.scan(ctx, tx, rows); err != nil {
				return err
			}
			return flush(store.PieceEvents)
		})
		if err != nil {
			return err
		}
	}
	return flush(1)
}

// Load implements store.Archiving.
func (s *Store) Load(ctx context.Context, piece store.Piece) error {
	ctx = store.WithTask(ctx, "load a backup")
	switch {
	case len(piece.Events) > 0:
		places := make(map[event.ID]int64, len(piece.Events))
		for i := range piece.Events {
			places[piece.Events[i].ID] = piece.Places[i]
		}
		_, err := s.add(ctx, piece.Events, places)
		return err
	case len(piece.Origins) > 0:
		return s.SetOrigins(ctx, piece.Origins)
	case len(piece.Cells) > 0:
		return s.write(ctx, func(tx *sql.Tx) error { return loadCells(ctx, tx, piece.Month, piece.Cells) })
	}
	return s.writeRecords(ctx, func(tx *sql.Tx) error {
		for repository, length := range piece.Lengths {
			const put = "INSERT OR IGNORE INTO streams (month, repository, offered, length) VALUES (?, ?, ?, ?)"
			if _, err := tx.ExecContext(ctx, put, piece.Month, repository, length > 0, length); err != nil {
				return err
			}
		}
		if _, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO months (month, changed) VALUES (?, 1)", piece.Month); err != nil {
			return err
		}
		return touchMonth(ctx, tx, piece.Month)
	})
}

func loadCells(ctx context.Context, tx *sql.Tx, month event.Month, all []store.Cell) error {
	table, err := openTallies(ctx, tx, month)
	if err != nil {
		return err
	}
	defer table.close()
	known := map[string]int{}
	for len(all) > 0 {
		document := all[0].Document
		var cells []cell
		for ; len(all) > 0 && all[0].Document == document; all = all[1:] {
			c := cell{file: all[0].File, site: all[0].ReferringSite, verdict: all[0].Verdict, n: all[0].Requests, day: uint8(all[0].Day - month.First())}
			copy(c.country[:], all[0].Country)
			cells = append(cells, c)
		}
		if err := table.writeOne(document, update{totals: appendTotals(nil, cells), cells: appendCells(nil, cells, known)}); err != nil {
			return err
		}
	}
	return nil
}

// restorePositions writes the events of an offered stream at the places that they had.
func (a *monthWriter) restorePositions(ctx context.Context, repository string, list []placed) error {
	var stream int64
	err := a.tx.QueryRowContext(ctx, "SELECT id FROM streams WHERE repository = ? AND month = ? AND offered", repository, a.month).Scan(&stream)
	if err != nil {
		return err
	}
	for i := range list {
		list[i].position = positionOf(stream, a.places[list[i].ID])
		a.touched = append(a.touched, list[i].position.record())
	}
	slices.SortFunc(list, func(a, b placed) int { return int(a.position - b.position) })
	return a.write(ctx, list)
}
