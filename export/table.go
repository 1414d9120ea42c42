package export

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/text"
)

// ColumnType says how the values of a column are written.
type ColumnType uint8

// The types of columns. The first two hold Text values, and the others Number values.
const (
	TextColumn    ColumnType = iota
	LabelColumn              // text with few different values
	IntegerColumn            // 64 bits
	TimeColumn               // Unix seconds
	DayColumn                // an event.Day
)

// Column describes one column of a table. Any column may hold nulls.
type Column struct {
	Name string
	Type ColumnType
}

// Value is one cell of a table. The zero value is null.
type Value struct {
	set    bool
	number int64
	text   string
}

// Number returns a cell that holds n.
func Number(n int64) Value { return Value{set: true, number: n} }

// Text returns a cell that holds s. The empty string is not null.
func Text(s string) Value { return Value{set: true, text: s} }

// AsText returns the string that Text was given, or "" for any other value.
func (v Value) AsText() string { return v.text }

// validText returns the text as valid UTF-8, without which data tools refuse the whole file.
func (v Value) validText() string { return strings.ToValidUTF8(v.text, "\ufffd") }

// TableWriter writes rows, and keeps no reference to one. Close finishes the output.
type TableWriter interface {
	Write(row []Value) error
	Close() error
}

// NewTableWriter returns a writer of csv or parquet. In CSV a null is an empty cell,
// and text that a spreadsheet would run as a formula is defused.
func NewTableWriter(w io.Writer, format string, columns []Column) (TableWriter, error) {
	switch format {
	case "csv":
		return newCSVTableWriter(w, columns)
	case "parquet":
		return newParquetWriter(w, columns), nil
	}
	return nil, fmt.Errorf("%q is not a format; choose csv or parquet", format)
}

func newCSVTableWriter(w io.Writer, columns []Column) (TableWriter, error) {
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
		case !v.set:
			w.cells[i] = ""
		case t == IntegerColumn:
			w.cells[i] = strconv.FormatInt(v.number, 10)
		case t == TimeColumn:
			w.cells[i] = time.Unix(v.number, 0).UTC().Format(time.RFC3339)
		case t == DayColumn:
			w.cells[i] = event.Day(v.number).String()
		default:
			w.cells[i] = text.Spreadsheet(v.validText())
		}
	}
	return w.out.Write(w.cells)
}

func (w *csvTableWriter) Close() error {
	w.out.Flush()
	return w.out.Error()
}
