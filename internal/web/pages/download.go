package pages

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/text"
)

const (
	// maxExports is how many long answers are made at once; others wait for exportTimeout.
	maxExports    = 2
	exportTimeout = 10 * time.Second
	// fewRows is the most rows of an answer that does not count as long.
	fewRows = 1000
)

var mediaTypes = map[string]string{"csv": "text/csv; charset=utf-8", "json": "application/json"}

// download answers with what write writes. A long answer is sent as it is made.
func (p *Pages) download(q *usageRequest, name string, long bool, write func(io.Writer) error) error {
	announce := func() {
		q.headers(mediaTypes[q.format])
		q.w.Header().Set("Access-Control-Allow-Origin", "*")
		if q.format == "csv" {
			q.w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="footfall-%s-%s.csv"`, name, q.Standard.Name()))
		}
	}
	if !long {
		var body bytes.Buffer
		if err := write(&body); err != nil {
			return err
		}
		announce()
		reply(q.w, q.r, http.StatusOK, body.Bytes())
		return nil
	}
	leave, err := p.enterExport(q.ctx)
	if err != nil {
		return err
	}
	defer leave()
	announce()
	if err := write(q.w); err != nil {
		if q.ctx.Err() == nil {
			slog.Error("a download broke off", "route", q.r.Pattern, "error", err)
		}
		panic(http.ErrAbortHandler) // so that half a table does not pass for a whole one
	}
	return nil
}

// enterExport waits for a place among the long answers, and returns the function that frees it again.
func (p *Pages) enterExport(ctx context.Context) (leave func(), err error) {
	select {
	case p.exports <- struct{}{}:
		return func() { <-p.exports }, nil
	case <-time.After(exportTimeout):
		return nil, stats.ErrBusy
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// sendCounts answers as the command counts does, for a report's documents.
func (p *Pages) sendCounts(q *usageRequest, r *report) error {
	documents := r.documents
	var from store.Store = q.now.Store
	if r.shares {
		from = stats.Shares{Store: from}
	}
	query := q.StoreQuery()
	query.Documents = documents
	return p.download(q, "counts", documents == nil || len(documents) > fewRows/10, func(w io.Writer) error {
		out, err := export.NewCountWriter(w, q.format)
		if err == nil {
			err = stats.Counts(q.ctx, from, query, out.Write)
		}
		if err != nil {
			return err
		}
		return out.Close()
	})
}

func (p *Pages) sendList(q *usageRequest, l *list) error {
	return p.download(q, l.name, l.length > fewRows, func(w io.Writer) error {
		columns := slices.Concat(l.columns, export.FigureColumns())
		if l.keysOnly {
			columns = l.columns
		}
		if q.format == "csv" {
			return q.writeCSV(w, l, columns)
		}
		return q.writeJSON(w, l, columns)
	})
}

func (q *usageRequest) cells(l *list, i int) (keys, figures []string) {
	r := l.describe(i)
	if l.keysOnly {
		return r.keys, nil
	}
	return r.keys, export.Publish(cmp.Or(r.standard, q.Standard), l.figures(i)).Cells()
}

func (q *usageRequest) writeCSV(w io.Writer, l *list, columns []string) error {
	out := csv.NewWriter(w)
	err := out.Write(columns)
	for i := 0; i < l.length && err == nil; i++ {
		keys, figures := q.cells(l, i)
		for j := range keys {
			keys[j] = text.Spreadsheet(keys[j])
		}
		err = out.Write(append(keys, figures...))
	}
	out.Flush()
	return out.Error()
}

// writeJSON writes an array of objects whose keys are the columns, in their order.
func (q *usageRequest) writeJSON(w io.Writer, l *list, columns []string) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "[")
	for i := range l.length {
		keys, figures := q.cells(l, i)
		for j := range len(keys) - l.numbers {
			quoted, _ := json.Marshal(keys[j]) // a string always can be
			keys[j] = string(quoted)
		}
		before := ",\n{"
		if i == 0 {
			before = "\n{"
		}
		for j, value := range append(keys, figures...) {
			fmt.Fprintf(out, "%s%q:%s", before, columns[j], cmp.Or(value, "null"))
			before = ","
		}
		fmt.Fprint(out, "}")
	}
	fmt.Fprint(out, "\n]\n")
	return out.Flush()
}
