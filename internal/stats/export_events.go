package stats

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/store"
)

// EventExport writes the events that a query's days, repository and document choose.
type EventExport struct {
	Store   store.Store
	Rules   *counting.Rules
	Zone    *time.Location
	Query   store.Query
	Scratch string // a directory for sorting
}

// Months lists the store's months that the query touches.
func (x *EventExport) Months(ctx context.Context) ([]store.MonthState, error) {
	months, err := x.Store.Months(ctx)
	return slices.DeleteFunc(months, func(m store.MonthState) bool {
		return m.Month.Last() < x.Query.From || x.Query.Until != 0 && m.Month.First() > x.Query.Until
	}), err
}

// Write writes the events of some months in order of time and ID, and returns their number.
func (x *EventExport) Write(ctx context.Context, months []store.MonthState, format string, w io.Writer) (rows int64, err error) {
	columns := eventColumns()
	heads := make([]export.Column, len(columns))
	for i, c := range columns {
		heads[i] = export.Column{Name: c.name, Type: c.kind}
	}
	out, err := export.NewTableWriter(w, format, heads)
	if err != nil {
		return 0, err
	}
	sorter := export.NewRowSorter(x.Scratch)
	defer sorter.Close()
	ctx, task := progress.StartParts(ctx, "Exporting", progress.Events, 2*len(months)) // each is read, then written
	defer task.End()
	for _, m := range months {
		found, err := x.read(ctx, m, columns, sorter)
		if err != nil {
			return rows, err
		}
		task.Next(m.Month.String())
		err = sorter.Drain(func(row []export.Value) error {
			task.Advance(1/float64(found), 0)
			rows++
			if ctx.Err() != nil {
				return ctx.Err()
			}
			return out.Write(row)
		})
		if err != nil {
			return rows, err
		}
	}
	return rows, out.Close()
}

// read gives the sorter a row for each chosen event of a month, and returns their number.
func (x *EventExport) read(ctx context.Context, m store.MonthState, columns []eventColumn, sorter *export.RowSorter) (found int, err error) {
	reader, err := x.Rules.Reader(ctx, m.Month)
	if err != nil {
		return 0, err
	}
	calendar := event.NewCalendar(x.Zone)
	var key []byte
	row := make([]export.Value, len(columns))
	var e judgedEvent
	err = x.Rules.Replay(ctx, x.Store, m, func(raw *event.Event, judged store.Judged) error {
		e = judgedEvent{Event: raw, Judged: judged, day: calendar.Day(raw.Time)}
		if !x.wants(&e) {
			return nil
		}
		e.reading = reader.Read(raw)
		if err := reader.Err(); err != nil {
			return err
		}
		key = binary.BigEndian.AppendUint64(key[:0], uint64(e.Time))
		key = append(key, e.ID[:]...)
		for i, c := range columns {
			row[i] = c.value(&e)
		}
		found++
		return sorter.Add(key, row)
	})
	if err != nil {
		return 0, err
	}
	// A store marks a month as sealed no later than it deletes the events.
	now, err := x.Store.Months(ctx)
	if err == nil && slices.ContainsFunc(now, func(n store.MonthState) bool { return n.Month == m.Month && n.Sealed() }) {
		err = fmt.Errorf("%s was sealed during the export. Run the command again", m.Month)
	}
	return found, err
}

func (x *EventExport) wants(e *judgedEvent) bool {
	q := &x.Query
	return e.day >= q.From && (q.Until == 0 || e.day <= q.Until) &&
		(q.Repository == "" || q.Repository == e.Link.Repository) &&
		(q.Documents == nil || q.Documents[0].ID == e.Document)
}
