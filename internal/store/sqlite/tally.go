package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/wire"
)

// cell counts a document's requests that agree in all that a sum can ask about.
type cell struct {
	file, site string
	verdict    counter.Verdict
	n          int64
	country    [2]byte
	day        uint8 // of the month, from 0
}

func compareCells(a, b cell) int {
	if a.day != b.day {
		return cmp.Compare(a.day, b.day)
	}
	if a.verdict != b.verdict {
		return cmp.Compare(a.verdict, b.verdict)
	}
	if a.country != b.country {
		return slices.Compare(a.country[:], b.country[:])
	}
	if a.file != b.file {
		return strings.Compare(a.file, b.file)
	}
	return strings.Compare(a.site, b.site)
}

// mergeCells sums equal cells and drops those that come to nothing.
func mergeCells(cells []cell) []cell {
	slices.SortFunc(cells, compareCells)
	merged := cells[:0]
	for _, c := range cells {
		if last := len(merged) - 1; last >= 0 && compareCells(merged[last], c) == 0 {
			merged[last].n += c.n
		} else {
			merged = append(merged, c)
		}
	}
	return slices.DeleteFunc(merged, func(c cell) bool { return c.n == 0 })
}

// appendCells writes each cell as day, country (1 and 2 bytes), verdict and n
// (varints), file and site. A string is written once, behind a 0; after that its
// place among the strings stands for it, from 1. It needs no dictionary, so
// tallies outlive their events.
func appendCells(b []byte, cells []cell, known map[string]int) []byte {
	clear(known)
	for _, c := range cells {
		b = append(b, c.day, c.country[0], c.country[1])
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(c.verdict)), uint64(c.n))
		for _, s := range [...]string{c.file, c.site} {
			place := known[s]
			if b = binary.AppendUvarint(b, uint64(place)); place == 0 {
				known[s] = len(known) + 1
				b = wire.AppendString(b, s)
			}
		}
	}
	return b
}

func decodeCells(cells []cell, blob []byte) ([]cell, error) {
	r := wire.NewReader(blob)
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

// appendTotals writes the month's six figures for each standard, as varints.
func appendTotals(b []byte, cells []cell) []byte {
	for _, s := range counter.Standards() {
		var f counter.Figures
		for _, c := range cells {
			s.Tally(&f, c.verdict, c.n)
		}
		for _, n := range [...]int64{f.Views, f.Downloads, f.UniqueInvestigations, f.UniqueRequests, f.RobotViews, f.RobotDownloads} {
			b = binary.AppendUvarint(b, uint64(n))
		}
	}
	return b
}

func decodeTotals(blob []byte, s *counter.Standard) (f counter.Figures, err error) {
	r := wire.NewReader(blob)
	for range s.Slot() + 1 {
		for _, n := range [...]*int64{&f.Views, &f.Downloads, &f.UniqueInvestigations, &f.UniqueRequests, &f.RobotViews, &f.RobotDownloads} {
			*n = int64(r.Uint())
		}
	}
	return f, r.Err()
}

// place is a file or landing page, with the changes that concern it.
type place struct {
	store.Document
	file    string
	changes []change
}

// byPlace sorts changes by counting them, since places are small numbers.
func byPlace(changes []change) []change {
	var starts []int32
	for _, c := range changes {
		for int(c.place)+1 >= len(starts) {
			starts = append(starts, 0)
		}
		starts[c.place+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	sorted := make([]change, len(changes))
	for _, c := range changes {
		sorted[starts[c.place]] = c
		starts[c.place]++
	}
	return sorted
}

// places groups the changes by place, in the order of the table's key.
func (r *recount) places(ctx context.Context, tx *sql.Tx) (places []place, sites map[uint32]string, err error) {
	r.texts.Lock()
	defer r.texts.Unlock()
	r.changes = byPlace(r.changes)
	sites = map[uint32]string{}
	start := 0
	for i, c := range r.changes {
		if _, ok := sites[c.site]; !ok {
			t, err := r.texts.text(ctx, tx, c.site)
			if err != nil {
				return nil, nil, err
			}
			sites[c.site] = t.value
		}
		if i+1 < len(r.changes) && r.changes[i+1].place == c.place {
			continue
		}
		t, err := r.texts.text(ctx, tx, c.place)
		if err != nil {
			return nil, nil, err
		}
		fields := wire.NewReader([]byte(t.value))
		places = append(places, place{store.Document{Repository: fields.Text(), ID: fields.Text()}, fields.Text(), r.changes[start : i+1]})
		if fields.Err() != nil {
			return nil, nil, fields.Err()
		}
		start = i + 1
	}
	slices.SortFunc(places, func(a, b place) int { return a.Compare(b.Document) })
	return places, sites, nil
}

func (r *recount) applyChanges(ctx context.Context, tx *sql.Tx) error {
	places, sites, err := r.places(ctx, tx)
	if err != nil || len(places) == 0 {
		return err
	}
	var begun bool
	if err := tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM tallies WHERE month = ?)", r.month).Scan(&begun); err != nil {
		return err
	}
	get, err := tx.PrepareContext(ctx, "SELECT cells FROM tallies WHERE month = ? AND repository = ? AND document = ?")
	if err != nil {
		return err
	}
	defer get.Close()
	put, err := tx.PrepareContext(ctx, "REPLACE INTO tallies VALUES (?, ?, ?, ?, ?)")
	if err != nil {
		return err
	}
	defer put.Close()

	// A context that can be cancelled costs the driver a goroutine a statement.
	// The transaction still ends with ctx.
	ctx = context.WithoutCancel(ctx)
	var cells []cell
	var totals, blob []byte
	known := map[string]int{}
	for len(places) > 0 {
		document := places[0].Document
		cells = cells[:0]
		if begun {
			var old []byte
			if err := get.QueryRowContext(ctx, int64(r.month), document.Repository, document.ID).Scan(&old); err != nil && !errors.Is(err, sql.ErrNoRows) {
				return err
			}
			if cells, err = decodeCells(cells, old); err != nil {
				return err
			}
		}
		for ; len(places) > 0 && places[0].Document == document; places = places[1:] {
			for _, c := range places[0].changes {
				cells = append(cells, cell{file: places[0].file, site: sites[c.site], verdict: c.verdict, n: int64(c.by), country: c.country, day: c.day})
			}
		}
		if cells = mergeCells(cells); len(cells) == 0 {
			_, err = tx.ExecContext(ctx, "DELETE FROM tallies WHERE month = ? AND repository = ? AND document = ?", r.month, document.Repository, document.ID)
		} else {
			totals, blob = appendTotals(totals[:0], cells), appendCells(blob[:0], cells, known)
			_, err = put.ExecContext(ctx, int64(r.month), document.Repository, document.ID, totals, blob)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
