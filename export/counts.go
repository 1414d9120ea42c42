// Package export writes counts and other tables for people and programs, as text,
// CSV, JSON and Parquet. Its subpackage oai serves the usage feed.
package export

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/text"
)

// Count is one row of counts. What its standard does not define is nil.
type Count struct {
	Repository string `json:"repository"`
	Document   string `json:"document"`
	Period     string `json:"period"`
	Figures
}

// Figures are a standard's sums as they are published.
type Figures struct {
	Views                int64  `json:"views"`
	Downloads            int64  `json:"downloads"`
	UniqueInvestigations *int64 `json:"unique_investigations"`
	UniqueRequests       *int64 `json:"unique_requests"`
	RobotViews           *int64 `json:"robot_views"`
	RobotDownloads       *int64 `json:"robot_downloads"`
}

// Publish leaves out the figures that a standard does not define.
func Publish(s *counter.Standard, f counter.Figures) Figures {
	p := Figures{Views: f.Views, Downloads: f.Downloads}
	if s.HasUniques() {
		p.UniqueInvestigations = &f.UniqueInvestigations
		p.UniqueRequests = &f.UniqueRequests
	}
	if s.HasRobots() {
		p.RobotViews = &f.RobotViews
		p.RobotDownloads = &f.RobotDownloads
	}
	return p
}

// FigureColumns names the cells of Figures.Cells.
func FigureColumns() []string {
	return []string{"views", "downloads", "unique_investigations", "unique_requests", "robot_views", "robot_downloads"}
}

// Cells returns the figures as text, empty where undefined.
func (f Figures) Cells() []string {
	cells := make([]string, 6)
	for i, n := range [...]*int64{&f.Views, &f.Downloads, f.UniqueInvestigations, f.UniqueRequests, f.RobotViews, f.RobotDownloads} {
		if n != nil {
			cells[i] = strconv.FormatInt(*n, 10)
		}
	}
	return cells
}

func (c Count) cells(text func(string) string) []string {
	return append([]string{text(c.Repository), text(c.Document), c.Period}, c.Cells()...)
}

var countColumns = append([]string{"repository", "document", "period"}, FigureColumns()...)

// CountWriter writes counts as they come. Close finishes the output.
type CountWriter interface {
	Write(Count) error
	Close() error
}

// NewCountWriter returns a writer of table, csv or json.
func NewCountWriter(w io.Writer, format string) (CountWriter, error) {
	switch format {
	case "table":
		return &alignedWriter{out: tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}, nil
	case "csv":
		out := csv.NewWriter(w)
		return csvWriter{out}, out.Write(countColumns)
	case "json":
		return &jsonWriter{out: bufio.NewWriter(w)}, nil
	}
	return nil, fmt.Errorf("%q is not a format; choose table, csv or json", format)
}

type csvWriter struct{ out *csv.Writer }

func (w csvWriter) Write(c Count) error { return w.out.Write(c.cells(text.Spreadsheet)) }

func (w csvWriter) Close() error {
	w.out.Flush()
	return w.out.Error()
}

type jsonWriter struct {
	out   *bufio.Writer
	begun bool
}

func (w *jsonWriter) Write(c Count) error {
	object, err := json.Marshal(c)
	if err != nil {
		return err
	}
	before := ",\n"
	if !w.begun {
		before = "[\n"
		w.begun = true
	}
	_, err = fmt.Fprintf(w.out, "%s%s", before, object)
	return err
}

func (w *jsonWriter) Close() error {
	if w.begun {
		fmt.Fprint(w.out, "\n]\n")
	} else {
		fmt.Fprint(w.out, "[]\n")
	}
	return w.out.Flush()
}

// tableRows is how many rows are aligned together; they wait in memory until then.
const tableRows = 10_000

type alignedWriter struct {
	out  *tabwriter.Writer
	rows int
}

func (w *alignedWriter) Write(c Count) error {
	if w.rows%tableRows == 0 {
		if err := w.out.Flush(); err != nil {
			return err
		}
		fmt.Fprintln(w.out, strings.Join(countColumns, "\t"))
	}
	w.rows++
	cells := c.cells(text.Terminal)
	for i, cell := range cells {
		if cell == "" {
			cells[i] = "-"
		}
	}
	_, err := fmt.Fprintln(w.out, strings.Join(cells, "\t"))
	return err
}

func (w *alignedWriter) Close() error { return w.out.Flush() }
