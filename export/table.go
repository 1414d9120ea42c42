package export

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/text"
)

// ColumnType is the type of a column.
type ColumnType uint8

// The types. All but the first two are held in Value.Number.
const (
	Text    ColumnType = iota
	Label              // text with few different values
	Integer            // 64 bits
	Time               // Unix seconds
	Day                // an event.Day
)

// Column describes one column. Any may hold nulls.
type Column struct {
	Name string
	Type ColumnType
}

// Value is one cell. The zero value is null.
type Value struct {
	Set    bool
	Number int64
	Text   string
}

// Number returns a cell that holds n.
func Number(n int64) Value { return Value{Set: true, Number: n} }

// String returns a cell that holds s, or null for the empty string.
func String(s string) Value { return Value{Set: s != "", Text: s} }

// text is valid UTF-8, without which data tools refuse the whole file.
func (v Value) text() string { return strings.ToValidUTF8(v.Text, "\ufffd") }

// TableWriter writes rows, and keeps no reference to one. Close finishes the output.
type TableWriter interface {
	Write(row []Value) error
	Close() error
}

// Format starts a table.
type Format func(io.Writer, []Column) (TableWriter, error)

// CSV writes a null as nothing, and defuses text that a spreadsheet would run.
func CSV(w io.Writer, columns []Column) (TableWriter, error) {
	c := &csvTableWriter{csv.NewWriter(w), columns, make([]string, len(columns))}
	for i, column := range columns {
		c.cells[i] = column.Name
	}
	return c, c.out.Write(c.cells)
}

type csvTableWriter struct {
	out     *csv.Writer
	columns []Column
	cells   []string
}

func (w *csvTableWriter) Write(row []Value) error {
	for i, v := range row {
		switch t := w.columns[i].Type; {
		case !v.Set:
			w.cells[i] = ""
		case t == Integer:
			w.cells[i] = strconv.FormatInt(v.Number, 10)
		case t == Time:
			w.cells[i] = time.Unix(v.Number, 0).UTC().Format(time.RFC3339)
		case t == Day:
			w.cells[i] = event.Day(v.Number).String()
		default:
			w.cells[i] = text.Spreadsheet(v.text())
		}
	}
	return w.out.Write(w.cells)
}

func (w *csvTableWriter) Close() error {
	w.out.Flush()
	return w.out.Error()
}
