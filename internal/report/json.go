package report

import (
	"bufio"
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// newJSON writes the form that the API delivers.
func newJSON(w io.Writer, r *Report) encoder {
	e := &jsonEncoder{Report: r, out: bufio.NewWriterSize(w, bufferSize)}
	key := func(month event.Month) string { return `"` + month.String() + `":` }
	for month := r.period.from; month <= r.period.until; month++ {
		e.keys = append(e.keys, key(month))
	}
	if r.totals {
		e.keys = []string{key(r.From)}
	}
	return e
}

const bufferSize = 64 << 10

// jsonEncoder writes the entries of Report_Items piece by piece. Each holds a list:
// of the documents without a parent, of one parent's documents, or of one platform's Data_Types.
type jsonEncoder struct {
	*Report
	out      *bufio.Writer // keeps its first error for the next call
	keys     []string      // of the months
	hasItems bool
	platform string
	counts   []byte
	children children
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

// header repeats the dates that were asked for. Only an end in the running or a future month is moved.
func (e *jsonEncoder) header() error {
	until := min(e.Until, max(e.From, e.period.running-1))
	return writeJSON(e.out, `{"Report_Header":`, e.Report.header(e.From, until), `,"Report_Items":[`)
}

func (e *jsonEncoder) item(it *item) error {
	if e.parents {
		p := it.parent(e.source.namespace())
		if p != (parent{}) {
			e.children.add(p, it)
			return nil
		}
	}
	first := !e.hasItems
	e.hasItems = true
	switch {
	case e.Kind.Items && first:
		return e.document(`{"Items":[`, it)
	case e.Kind.Items:
		return e.document(",", it)
	case !first && it.platform == e.platform:
		return writeJSON(e.out, ",", e.usage(it), "")
	}
	e.platform = it.platform
	if err := writeJSON(e.out, textIf(!first, "]},")+`{"Platform":`, it.platform, `,"Attribute_Performance":[`); err != nil {
		return err
	}
	return writeJSON(e.out, "", e.usage(it), "")
}

func (e *jsonEncoder) usage(it *item) jsonUsage {
	return jsonUsage{
		DataType: textIf(e.Kind != articleRequests, it.dataType), YOP: textIf(e.shows(yop), it.year),
		AccessType: textIf(e.shows(accessType), it.accessType), AccessMethod: textIf(e.shows(accessMethod), regular),
		Performance: e.performance(it),
	}
}

func (e *jsonEncoder) document(before string, it *item) error {
	entry := jsonItem{
		Item: cleanLine(it.Title), Publisher: cleanLine(it.Publisher), Platform: it.platform, ID: it.id(e.source.namespace()),
		PublicationDate: textIf(e.shows(publicationDate), it.published()), Usage: [1]jsonUsage{e.usage(it)},
	}
	if e.Kind == multimediaRequests {
		entry.ID.ISBN = ""
	}
	if e.shows(authors) {
		entry.Authors = it.firstAuthors()
	}
	return writeJSON(e.out, before, entry, "")
}

// family begins the entry of a parent, and writes its documents.
func (e *jsonEncoder) family(p parent) error {
	held := e.children.of[p]
	p.DataType = textIf(e.Kind != articleRequests, p.DataType)
	object, err := json.Marshal(p)
	if err != nil {
		return err
	}
	before := textIf(e.hasItems, "]},") + strings.TrimSuffix(string(object), "}") + `,"Items":[`
	e.hasItems = true
	months := make([]counter.Figures, e.period.length())
	for _, child := range held {
		if err := e.document(before, child.unpack(months)); err != nil {
			return err
		}
		before = ","
	}
	return nil
}

// performance leaves out the zeros, as the Code demands. A total stands under the header's first month.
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
	for _, p := range e.children.parents {
		if err := e.family(p); err != nil {
			return err
		}
	}
	_, _ = e.out.WriteString(textIf(e.hasItems, "]}") + "]}\n")
	return e.out.Flush()
}
