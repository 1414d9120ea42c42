package report

import (
	"bufio"
	"encoding/csv"
	"io"
	"strconv"

	"github.com/footfall-stats/footfall/internal/text"
)

// newTSV writes tab-separated values behind a byte-order mark.
func newTSV(w io.Writer, r *Report) encoder {
	buffer := bufio.NewWriterSize(w, bufferSize)
	_, _ = buffer.WriteString("\ufeff")
	out := csv.NewWriter(buffer)
	out.Comma = '\t'
	return newTable(r, &tsvSheet{buffer: buffer, out: out})
}

type tsvSheet struct {
	buffer *bufio.Writer
	out    *csv.Writer
	cells  []string
}

func (s *tsvSheet) row(texts []string, numbers []int64) error {
	s.cells = s.cells[:0]
	for _, cell := range texts {
		s.cells = append(s.cells, text.Spreadsheet(cell))
	}
	for _, n := range numbers {
		s.cells = append(s.cells, textIf(n != blank, strconv.FormatInt(n, 10)))
	}
	return s.out.Write(s.cells)
}

func (s *tsvSheet) close() error {
	s.out.Flush()
	return s.buffer.Flush()
}
