package report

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

// OASEntry is one row of a report.
type OASEntry struct {
	Identifier string
	Start      event.Day // of the period
	Values     []int64   // one for each of the request's metrics
}

// OASWriter writes a report entry by entry.
type OASWriter interface {
	Write(OASEntry) error
	Close() error
}

func (r *OASRequest) columns(first ...string) []string {
	for _, m := range r.Metrics {
		first = append(first, m.Name)
	}
	return first
}

// oasHeader is all of a JSON report but its entries.
type oasHeader struct {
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
	request *OASRequest
	out     *bufio.Writer // keeps the first error
	before  string
}

// NewOASJSON starts basic.json. The provider's name may be empty.
func NewOASJSON(w io.Writer, r *OASRequest, provider string) OASWriter {
	head, _ := json.Marshal(oasHeader{provider, r.From.String(), r.Until.String(), r.Granularity, r.AddEmpty, r.Summarized, r.Works, r.columns("identifier", "date")})
	j := &jsonWriter{request: r, out: bufio.NewWriter(w)}
	fmt.Fprintf(j.out, `%s,"entries":[`, head[:len(head)-1])
	return j
}

func (j *jsonWriter) Write(e OASEntry) error {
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
	request *OASRequest
	out     *csv.Writer
}

// NewOASCSV starts a table with semicolons.
func NewOASCSV(w io.Writer, r *OASRequest) OASWriter {
	out := csv.NewWriter(w)
	out.Comma = ';'
	_ = out.Write(r.columns("date", "identifier")) // Close reports a failure
	return csvWriter{r, out}
}

func (c csvWriter) Write(e OASEntry) error {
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
