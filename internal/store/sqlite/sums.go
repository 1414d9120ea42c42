package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Sums implements store.Store.
func (s *Store) Sums(ctx context.Context, q store.Query, each func(store.Sum) error) error {
	ctx = store.WithTask(ctx, "read the counts")
	return s.tallies(ctx, &sumReader{Query: q, each: each, sums: map[sumKey]*counter.Figures{}})
}

// Cells implements store.Store.
func (s *Store) Cells(ctx context.Context, q store.Query, each func(store.Cell) error) error {
	ctx = store.WithTask(ctx, "read the counts")
	q.Period = store.Daily
	return s.tallies(ctx, &sumReader{Query: q, eachCell: each})
}

func (s *Store) tallies(ctx context.Context, a *sumReader) error {
	if a.Until == 0 {
		a.Until = math.MaxInt32 / 1000
	}
	return s.read(ctx, func(tx *sql.Tx) error {
		var months []event.Month
		err := eachRow(tx.StmtContext(ctx, s.prepared[monthsIn]).QueryContext(context.WithoutCancel(ctx), a.From.Month(), a.Until.Month()))(func(rows *sql.Rows) error {
			months = append(months, 0)
			return rows.Scan(&months[len(months)-1])
		})
		if err != nil || len(months) == 0 {
			return err
		}
		if a.Documents == nil {
			err = a.allDocuments(ctx, tx, months)
		} else {
			err = a.someDocuments(ctx, tx, tx.StmtContext(ctx, s.prepared[talliesOf]), months)
		}
		if err != nil {
			return err
		}
		return a.flush()
	})
}

// sumReader sums tallies that come in order of document.
type sumReader struct {
	store.Query
	each     func(store.Sum) error
	eachCell func(store.Cell) error // if set, cells go here unsummed
	document store.Document
	sums     map[sumKey]*counter.Figures
	cells    []cell
}

type sumKey struct {
	period event.Day
	part   string
}

// byTotals reports whether a month's totals answer the query, which spares reading its cells.
func (a *sumReader) byTotals(month event.Month) bool {
	return a.Split == store.Unsplit && a.Period != store.Daily && a.From <= month.First() && month.Last() <= a.Until
}

// cursor is on one tally of a month.
type cursor struct {
	rows     *sql.Rows
	month    event.Month
	first    event.Day
	period   event.Day // of the first day
	totals   bool      // blob holds totals, not cells
	document store.Document
	blob     sql.RawBytes // good until the next row
}

func (a *sumReader) cursor(month event.Month) *cursor {
	return &cursor{month: month, first: month.First(), period: a.Period.Start(month.First()), totals: a.byTotals(month)}
}

func (c *cursor) next() (bool, error) {
	if !c.rows.Next() {
		return false, c.rows.Err()
	}
	return true, c.rows.Scan(&c.document.Repository, &c.document.ID, &c.blob)
}

// allDocuments merges one cursor a month, so it needs no sort and little memory.
func (a *sumReader) allDocuments(ctx context.Context, tx *sql.Tx, months []event.Month) error {
	var open []*cursor
	for _, month := range months {
		c := a.cursor(month)
		query := "SELECT repository, document, cells FROM whole_tallies WHERE month = ?1"
		if c.totals {
			query = "SELECT repository, document, totals FROM tallies WHERE month = ?1"
		}
		if a.Repository != "" {
			query += " AND repository = ?2"
		}
		var err error
		//nolint:rowserrcheck // cursor.next checks
		c.rows, err = tx.QueryContext(context.WithoutCancel(ctx), query+" ORDER BY repository, document", month, a.Repository)
		if err != nil {
			return err
		}
		defer c.rows.Close()
		if more, err := c.next(); err != nil {
			return err
		} else if more {
			open = append(open, c)
		}
	}
	for len(open) > 0 {
		least := slices.MinFunc(open, func(a, b *cursor) int { return a.document.Compare(b.document) }).document
		left := open[:0]
		for _, c := range open {
			more := true
			if c.document == least {
				err := a.add(c)
				if err == nil {
					more, err = c.next()
				}
				if err != nil {
					return err
				}
			}
			if more {
				left = append(left, c)
			}
		}
		open = left
	}
	return nil
}

func (a *sumReader) someDocuments(ctx context.Context, tx *sql.Tx, get *sql.Stmt, months []event.Month) error {
	documents, err := a.documents(ctx, tx)
	if err != nil {
		return err
	}
	cursors := map[event.Month]*cursor{}
	var firstWhole, lastWhole int64 // totals answer for these, and only the months at the ends can be cut
	for _, month := range months {
		cursors[month] = a.cursor(month)
		if cursors[month].totals {
			firstWhole = cmp.Or(firstWhole, int64(month))
			lastWhole = int64(month)
		}
	}
	for _, document := range documents {
		err := eachRow(get.QueryContext(context.WithoutCancel(ctx), int64(months[0]), int64(months[len(months)-1]), firstWhole, lastWhole, document.Repository, document.ID))(func(rows *sql.Rows) error {
			var month int64
			var blob sql.RawBytes
			if err := rows.Scan(&month, &blob); err != nil {
				return err
			}
			c := cursors[event.Month(month)]
			c.document, c.blob = document, blob
			return a.add(c)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// documents returns the query's documents in order, each with its repository.
func (a *sumReader) documents(ctx context.Context, tx *sql.Tx) (list []store.Document, err error) {
	var anywhere []string
	for _, d := range a.Documents {
		switch {
		case d.Repository == "" && a.Repository == "":
			anywhere = append(anywhere, d.ID)
		case d.Repository == "" || a.Repository == "" || d.Repository == a.Repository:
			list = append(list, store.Document{Repository: cmp.Or(d.Repository, a.Repository), ID: d.ID})
		}
	}
	if len(anywhere) > 0 {
		err = eachRow(tx.QueryContext(ctx, "SELECT DISTINCT repository FROM streams"))(func(rows *sql.Rows) error {
			var repository string
			err := rows.Scan(&repository)
			for _, id := range anywhere {
				list = append(list, store.Document{Repository: repository, ID: id})
			}
			return err
		})
	}
	slices.SortFunc(list, store.Document.Compare)
	return slices.Compact(list), err
}

func (a *sumReader) add(c *cursor) (err error) {
	if !a.Merge && c.document != a.document {
		if err := a.flush(); err != nil {
			return err
		}
		a.document = c.document
	}
	if c.totals {
		f, err := decodeTotals(c.blob, a.Standard.Slot())
		a.sum(sumKey{period: c.period}).Add(f)
		return err
	}
	a.cells, err = decodeCells(a.cells[:0], c.blob)
	for _, cell := range a.cells {
		day := c.first + event.Day(cell.day)
		if day < a.From || day > a.Until {
			continue
		}
		if a.eachCell != nil {
			err := a.eachCell(store.Cell{Document: c.document, Day: day, File: cell.file, Country: countryOf(cell.country),
				ReferringSite: cell.site, Verdict: cell.verdict, Requests: cell.n})
			if err != nil {
				return err
			}
			continue
		}
		key := sumKey{period: c.period}
		if a.Period == store.Daily {
			key.period = day
		}
		switch a.Split {
		case store.ByFile:
			key.part = cell.file
		case store.ByReferrer:
			key.part = cell.site
		case store.ByCountry:
			key.part = countryOf(cell.country)
		case store.Unsplit:
		}
		a.Standard.Tally(a.sum(key), cell.verdict, cell.n)
	}
	return err
}

func countryOf(code [2]byte) string { return strings.TrimRight(string(code[:]), "\x00") }

func (a *sumReader) sum(key sumKey) *counter.Figures {
	f := a.sums[key]
	if f == nil {
		f = &counter.Figures{}
		a.sums[key] = f
	}
	return f
}

func (a *sumReader) flush() error {
	if len(a.sums) == 0 {
		return nil
	}
	keys := slices.SortedFunc(maps.Keys(a.sums), func(a, b sumKey) int {
		return cmp.Or(cmp.Compare(a.period, b.period), strings.Compare(a.part, b.part))
	})
	for _, key := range keys {
		if f := *a.sums[key]; f != (counter.Figures{}) {
			if err := a.each(store.Sum{Document: a.document, Period: key.period, Part: key.part, Figures: f}); err != nil {
				return err
			}
		}
	}
	clear(a.sums)
	return nil
}
