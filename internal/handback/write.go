package handback

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/text"
)

// Entry is one row of a report.
type Entry struct {
	Identifier string
	Start      event.Day // of the period
	Values     []int64   // one for each of the request's metrics
}

// Writer writes a report entry by entry.
type Writer interface {
	Write(Entry) error
	Close() error
}

func (r *Request) columns(first ...string) []string {
	for _, m := range r.Metrics {
		first = append(first, m.Name)
	}
	return first
}

// header is all of a JSON report but its entries.
type header struct {
	Provider    string      `json:"provider,omitempty"`
	From        string      `json:"from"`
	Until       string      `json:"until"`
	Granularity Granularity `json:"granularity"`
	AddEmpty    bool        `json:"addemptyrecords"`
	Summarized  bool        `json:"summarized"`
	Works       bool        `json:"works"`
	Columns     []string    `json:"entrydef"`
}

type jsonWriter struct {
	request *Request
	out     *bufio.Writer // keeps the first error
	before  string
}

// NewJSON starts basic.json. The provider's name may be empty.
func NewJSON(w io.Writer, r *Request, provider string) Writer {
	head, _ := json.Marshal(header{provider, r.From.String(), r.Until.String(), r.Granularity, r.AddEmpty, r.Summarized, r.Works, r.columns("identifier", "date")})
	j := &jsonWriter{request: r, out: bufio.NewWriter(w)}
	fmt.Fprintf(j.out, `%s,"entries":[`, head[:len(head)-1])
	return j
}

func (j *jsonWriter) Write(e Entry) error {
	identifier, _ := json.Marshal(e.Identifier) // a string always can be
	fmt.Fprintf(j.out, "%s\n{\"identifier\":%s,\"date\":%q", j.before, identifier, j.request.date(e.Start))
	for i, m := range j.request.Metrics {
		fmt.Fprintf(j.out, ",%q:%d", m.Name, e.Values[i])
	}
	j.before = ","
	return j.out.WriteByte('}')
}

func (j *jsonWriter) Close() error {
	fmt.Fprint(j.out, "\n]}\n")
	return j.out.Flush()
}

type csvWriter struct {
	request *Request
	out     *csv.Writer
}

// NewCSV starts a table with semicolons.
func NewCSV(w io.Writer, r *Request) Writer {
	out := csv.NewWriter(w)
	out.Comma = ';'
	_ = out.Write(r.columns("date", "identifier")) // Close reports a failure
	return csvWriter{r, out}
}

func (c csvWriter) Write(e Entry) error {
	cells := []string{c.request.date(e.Start), text.Spreadsheet(e.Identifier)}
	for _, n := range e.Values {
		cells = append(cells, strconv.FormatInt(n, 10))
	}
	return c.out.Write(cells)
}

func (c csvWriter) Close() error {
	c.out.Flush()
	return c.out.Error()
}
