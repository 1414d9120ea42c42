package sqlite

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// cell counts a document's requests that agree in all that a sum can ask about.
type cell struct {
	file, site string
	verdict    counter.Verdict
	n          int64
	country    [2]byte
	day        uint8 // of the month, from 0
}

// appendCells writes each cell as day, country (1 and 2 bytes), verdict and n
// (varints), file and site. A string is written once, behind a 0; after that its
// place among the strings stands for it, from 1. It needs no dictionary, so
// tallies outlive their events.
func appendCells(b []byte, cells []cell, known map[string]int) []byte {
	clear(known)
	var last [2]string
	var places [2]int
	for _, c := range cells {
		b = append(b, c.day, c.country[0], c.country[1])
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(c.verdict)), uint64(c.n))
		for i, s := range [...]string{c.file, c.site} {
			if places[i] == 0 || s != last[i] {
				last[i], places[i] = s, known[s]
			}
			b = binary.AppendUvarint(b, uint64(places[i]))
			if places[i] == 0 {
				known[s] = len(known) + 1
				b = store.AppendString(b, s)
			}
		}
	}
	return b
}

func decodeCells(cells []cell, blob []byte) ([]cell, error) {
	r := store.NewDecoder(blob)
	known := make([]string, 0, 16)
	for r.More() {
		c := cell{day: r.Byte(), country: [2]byte{r.Byte(), r.Byte()}, verdict: counter.Verdict(r.Uint()), n: int64(r.Uint())}
		for _, s := range [...]*string{&c.file, &c.site} {
			switch place := r.Uint(); {
			case place == 0:
				*s = r.Text()
				known = append(known, *s)
			case place <= uint64(len(known)):
				*s = known[place-1]
			default:
				r.Fail()
			}
		}
		cells = append(cells, c)
	}
	return cells, r.Err()
}

var standards = counter.Standards()

// appendTotals writes the month's six figures for each standard, as varints.
func appendTotals(b []byte, cells []cell) []byte {
	for _, s := range standards {
		var f counter.Figures
		var run int64
		for i := range cells {
			run += cells[i].n
			if i+1 == len(cells) || cells[i+1].verdict != cells[i].verdict {
				s.Tally(&f, cells[i].verdict, run)
				run = 0
			}
		}
		for _, n := range [...]int64{f.Views, f.Downloads, f.UniqueInvestigations, f.UniqueRequests, f.RobotViews, f.RobotDownloads} {
			b = binary.AppendUvarint(b, uint64(n))
		}
	}
	return b
}

// fewestTotals is the number of standards in the totals of the first release.
const fewestTotals = 6

// decodeTotals returns the figures of the standard in a slot. They are zero if
// the totals were written before that standard was added.
func decodeTotals(blob []byte, slot int) (f counter.Figures, err error) {
	r := store.NewDecoder(blob)
	for i := range slot + 1 {
		if i >= fewestTotals && !r.More() {
			return counter.Figures{}, r.Err()
		}
		for _, n := range [...]*int64{&f.Views, &f.Downloads, &f.UniqueInvestigations, &f.UniqueRequests, &f.RobotViews, &f.RobotDownloads} {
			*n = int64(r.Uint())
		}
	}
	return f, r.Err()
}

// longCells is the most bytes of cells that stand in a row of tallies. It never changes.
const longCells = 1000

// tallyTable changes one month's tallies in a transaction.
type tallyTable struct {
	// A context that can be cancelled costs the driver a goroutine a statement.
	// The transaction still ends with the one that it began with.
	ctx                               context.Context
	month                             int64
	begun                             bool
	get, put, drop, putLong, dropLong *sql.Stmt
}

func openTallies(ctx context.Context, tx *sql.Tx, month event.Month) (t *tallyTable, err error) {
	t = &tallyTable{ctx: context.WithoutCancel(ctx), month: int64(month)}
	err = tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM tallies WHERE month = ?)", month).Scan(&t.begun)
	if err == nil {
		_, err = tx.ExecContext(ctx, "UPDATE months SET counted = counted + 1 WHERE month = ?", month)
	}
	for statement, text := range map[**sql.Stmt]string{
		&t.get:      "SELECT cells FROM whole_tallies WHERE month = ? AND repository = ? AND document = ?",
		&t.put:      "REPLACE INTO tallies VALUES (?, ?, ?, ?, ?)",
		&t.putLong:  "INSERT INTO long_cells VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET cells = excluded.cells",
		&t.dropLong: "DELETE FROM long_cells WHERE month = ? AND repository = ? AND document = ?",
		&t.drop:     "DELETE FROM tallies WHERE month = ? AND repository = ? AND document = ?",
	} {
		if err == nil {
			*statement, err = tx.PrepareContext(ctx, text)
		}
	}
	return t, err
}

func (t *tallyTable) close() {
	_ = errors.Join(t.get.Close(), t.put.Close(), t.drop.Close(), t.putLong.Close(), t.dropLong.Close())
}

func (t *tallyTable) read(updates []update) error {
	for i := 0; t.begun && i < len(updates); i++ {
		d := updates[i].places[0].Document
		if err := t.get.QueryRowContext(t.ctx, t.month, d.Repository, d.ID).Scan(&updates[i].cells); err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		updates[i].wasLong = len(updates[i].cells) > longCells
	}
	return nil
}

// write stores the updates, and empties each so that its memory is freed.
func (t *tallyTable) write(updates []update) error {
	for i, u := range updates {
		updates[i] = update{}
		if err := t.writeOne(u.places[0].Document, u); err != nil {
			return err
		}
	}
	return nil
}

func (t *tallyTable) writeOne(d store.Document, u update) (err error) {
	cells := u.cells
	if len(cells) > longCells {
		_, err = t.putLong.ExecContext(t.ctx, t.month, d.Repository, d.ID, cells)
		cells = []byte{}
	} else if u.wasLong {
		_, err = t.dropLong.ExecContext(t.ctx, t.month, d.Repository, d.ID)
	}
	switch {
	case err != nil:
	case len(u.cells) == 0:
		_, err = t.drop.ExecContext(t.ctx, t.month, d.Repository, d.ID)
	default:
		_, err = t.put.ExecContext(t.ctx, t.month, d.Repository, d.ID, u.totals, cells)
	}
	return err
}
