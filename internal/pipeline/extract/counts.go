// Package extract takes counts and events out of a store, as tables.
package extract

import (
	"context"
	"io"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/question"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/tabular"
)

// Counts writes the rows of "footfall counts", and returns their number.
func Counts(ctx context.Context, s store.Store, q store.Query, format tabular.Format, w io.Writer) (rows int64, err error) {
	columns := []tabular.Column{{Name: "repository", Type: tabular.Label}, {Name: "document"}, {Name: "period", Type: tabular.Label}}
	for _, name := range export.FigureColumns() {
		columns = append(columns, tabular.Column{Name: name, Type: tabular.Integer})
	}
	out, err := format(w, columns)
	if err != nil {
		return 0, err
	}
	task := progress.Start(ctx, "Exporting", progress.Rows, 0)
	defer task.End()
	var row []tabular.Value
	err = question.Counts(ctx, s, q, func(c export.Count) error {
		row = append(row[:0], tabular.String(c.Repository), tabular.String(c.Document), tabular.String(c.Period))
		for _, n := range [...]*int64{&c.Views, &c.Downloads, c.UniqueInvestigations, c.UniqueRequests, c.RobotViews, c.RobotDownloads} {
			if n == nil {
				row = append(row, tabular.Value{})
			} else {
				row = append(row, tabular.Number(*n))
			}
		}
		task.Add(1)
		if rows++; ctx.Err() != nil {
			return ctx.Err()
		}
		return out.Write(row)
	})
	if err != nil {
		return rows, err
	}
	return rows, out.Close()
}
