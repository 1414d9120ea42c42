package load

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"
)

// Row is one row of a table whose rows stand each for itself.
type Row struct {
	Line int
	// Cells holds those that are not empty, by column.
	Cells map[string]string
	// Err says why the row cannot be read. It quotes no cell.
	Err error
}

var errStrayQuote = errors.New("a quotation mark is stray or never closed. Put the cell in quotes, and double those inside it")

// Rows is Read for a table in which a wrong row must not hold up the others. A row may
// leave out its last cells, and one that starts with # is a comment.
func (l Layout) Rows(r io.Reader, name string) ([]Row, error) {
	text, h, err := l.open(r, name)
	if err != nil {
		return nil, err
	}
	var rows []Row
	_, rest, _ := strings.Cut(text[h.offset:], "\n")
	for line := h.line + 1; rest != ""; {
		first, _, _ := strings.Cut(rest, "\n")
		length := min(len(first)+1, len(rest))
		if start := strings.TrimSpace(first); start != "" && !strings.HasPrefix(start, "#") {
			reader := newReader(rest, h.delimiter)
			cells, err := reader.Read()
			if err == nil {
				length = int(reader.InputOffset())
			}
			rows = h.appendRow(rows, line, cells, err)
		}
		line += strings.Count(rest[:length], "\n")
		rest = rest[length:]
	}
	return rows, nil
}

// appendRow adds what the CSV reader made of a line, unless that holds no data.
func (h header) appendRow(rows []Row, line int, cells []string, err error) []Row {
	if _, ok := errors.AsType[*csv.ParseError](err); ok {
		return append(rows, Row{Line: line, Err: errStrayQuote})
	}
	if err != nil || h.isFiller(cells) || strings.HasPrefix(cells[0], "#") {
		return rows
	}
	r, err := h.readRow(cells)
	for column := range r.cells {
		r.cells[column] = r.text(column)
	}
	return append(rows, Row{Line: line, Cells: r.cells, Err: err})
}
