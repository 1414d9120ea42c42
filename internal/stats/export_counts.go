package stats

import (
	"context"
	"io"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/store"
)

// ExportCounts writes the rows of "footfall counts", and returns their number.
func ExportCounts(ctx context.Context, s store.Store, q store.Query, format string, w io.Writer) (rows int64, err error) {
	columns := []export.Column{{Name: "repository", Type: export.LabelColumn}, {Name: "document"}, {Name: "period", Type: export.LabelColumn}}
	for _, name := range export.FigureColumns() {
		columns = append(columns, export.Column{Name: name, Type: export.IntegerColumn})
	}
	out, err := export.NewTableWriter(w, format, columns)
	if err != nil {
		return 0, err
	}
	task := progress.Start(ctx, "Exporting", progress.Rows, 0)
	defer task.End()
	var row []export.Value
	err = Counts(ctx, s, q, func(c export.Count) error {
		row = append(row[:0], textOrNull(c.Repository), textOrNull(c.Document), textOrNull(c.Period))
		for _, n := range [...]*int64{&c.Views, &c.Downloads, c.UniqueInvestigations, c.UniqueRequests, c.RobotViews, c.RobotDownloads} {
			if n == nil {
				row = append(row, export.Value{})
			} else {
				row = append(row, export.Number(*n))
			}
		}
		task.Add(1)
		rows++
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return out.Write(row)
	})
	if err != nil {
		return rows, err
	}
	return rows, out.Close()
}
