package report

import (
	"bufio"
	"encoding/json"
	"io"
	"strconv"

	"github.com/footfall-stats/footfall/event"
)

// newJSON writes the form that the API delivers.
func newJSON(w io.Writer, r *Report) encoder {
	e := &jsonEncoder{Report: r, out: bufio.NewWriterSize(w, bufferSize)}
	for i := range r.period.length() {
		e.keys = append(e.keys, `"`+(r.period.from+event.Month(i)).String()+`":`)
	}
	return e
}

const bufferSize = 64 << 10

// jsonEncoder writes the entries of Report_Items piece by piece. Each holds a list:
// of all documents, since none has a parent, or of one platform's Data_Types.
type jsonEncoder struct {
	*Report
	out      *bufio.Writer // keeps its first error for the next call
	keys     []string      // of the months
	hasItems bool
	platform string
	counts   []byte
}

type jsonItem struct {
	Item            string
	Publisher       string
	Platform        string
	Authors         []author     `json:",omitempty"`
	PublicationDate string       `json:"Publication_Date,omitempty"`
	ID              itemID       `json:"Item_ID"`
	Usage           [1]jsonUsage `json:"Attribute_Performance"`
}

type jsonUsage struct {
	DataType     string `json:"Data_Type,omitempty"`
	YOP          string `json:",omitempty"`
	AccessType   string `json:"Access_Type,omitempty"`
	AccessMethod string `json:"Access_Method,omitempty"`
	Performance  json.RawMessage
}

func writeJSON[T any](out *bufio.Writer, before string, value T, after string) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	_, _ = out.WriteString(before)
	_, _ = out.Write(text)
	_, err = out.WriteString(after)
	return err
}

func (e *jsonEncoder) header() error {
	return writeJSON(e.out, `{"Report_Header":`, e.Report.header(), `,"Report_Items":[`)
}

func (e *jsonEncoder) item(it *item) error {
	usage := jsonUsage{
		DataType: textIf(e.Kind != articleRequests, it.dataType), YOP: textIf(e.shows(yop), it.year),
		AccessType: textIf(e.shows(accessType), it.accessType), AccessMethod: textIf(e.shows(accessMethod), regular),
		Performance: e.performance(it),
	}
	first := !e.hasItems
	e.hasItems = true
	if !e.Kind.Items {
		if !first && it.platform == e.platform {
			return writeJSON(e.out, ",", usage, "")
		}
		e.platform = it.platform
		if err := writeJSON(e.out, textIf(!first, "]},")+`{"Platform":`, it.platform, `,"Attribute_Performance":[`); err != nil {
			return err
		}
		return writeJSON(e.out, "", usage, "")
	}
	entry := jsonItem{
		Item: cleanLine(it.Title), Publisher: cleanLine(it.Publisher), Platform: it.platform, ID: it.id(e.source.namespace()),
		PublicationDate: textIf(e.shows(publicationDate), it.published()), Usage: [1]jsonUsage{usage},
	}
	if e.shows(authors) {
		entry.Authors = it.firstAuthors()
	}
	if first {
		return writeJSON(e.out, `{"Items":[`, entry, "")
	}
	return writeJSON(e.out, ",", entry, "")
}

// performance leaves out the zeros, as the Code demands. A total stands under the period's first month.
func (e *jsonEncoder) performance(it *item) []byte {
	b := append(e.counts[:0], '{')
	count := func(month int, n int64) {
		if n > 0 {
			b = append(strconv.AppendInt(append(b, e.keys[month]...), n, 10), ',')
		}
	}
	for _, m := range e.metrics {
		total := it.total(m)
		if total == 0 {
			continue
		}
		b = append(append(append(b, '"'), m.name...), `":{`...)
		if e.totals {
			count(0, total)
		} else {
			for i, figures := range it.months {
				count(i, m.of(figures))
			}
		}
		b = append(b[:len(b)-1], "},"...)
	}
	e.counts = append(b[:len(b)-1], '}')
	return e.counts
}

func (e *jsonEncoder) close() error {
	_, _ = e.out.WriteString(textIf(e.hasItems, "]}") + "]}\n")
	return e.out.Flush()
}
