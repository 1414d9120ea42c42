package report

import (
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// sheet takes the rows of a tabular report.
type sheet interface {
	// row writes texts, which have passed cleanLine, and then numbers.
	row(texts []string, numbers []int64) error
	close() error
}

// blank stands for a number that is not known.
const blank = -1

// table lays a report out in rows.
type table struct {
	*Report
	sheet
	columns []string
	texts   []string
	numbers []int64
}

// itemColumns are all that an item report can have before the metric, in the Code's order.
var itemColumns = []string{
	"Item", "Publisher", "Publisher_ID", "Platform", authors, publicationDate, articleVersion,
	"DOI", "Proprietary_ID", "ISBN", "Print_ISSN", "Online_ISSN", "URI",
	"Parent_Title", "Parent_Authors", "Parent_Publication_Date", "Parent_Article_Version", "Parent_Data_Type",
	"Parent_DOI", "Parent_Proprietary_ID", "Parent_ISBN", "Parent_Print_ISSN", "Parent_Online_ISSN", "Parent_URI",
	dataType, yop, accessType, accessMethod,
}

var (
	notOfMultimedia = []string{"ISBN", "Print_ISSN", "Online_ISSN"}
	notOfArticles   = []string{"ISBN", "Parent_Publication_Date", "Parent_Data_Type", "Parent_ISBN", dataType}
)

func newTable(r *Report, s sheet) *table {
	columns := []string{"Platform", dataType, accessMethod}
	if r.Kind.Items {
		columns = slices.Clone(itemColumns)
	}
	return &table{Report: r, sheet: s, columns: slices.DeleteFunc(columns, func(name string) bool {
		return slices.Contains(itemAttributes, name) && !r.shows(name) ||
			strings.HasPrefix(name, "Parent_") && !r.parents ||
			r.Kind == multimediaRequests && slices.Contains(notOfMultimedia, name) ||
			r.Kind == articleRequests && slices.Contains(notOfArticles, name)
	})}
}

func (t *table) header() error {
	headings := slices.Concat(t.columns, []string{metricType, "Reporting_Period_Total"})
	for month := t.period.from; month <= t.period.until && !t.totals; month++ {
		headings = append(headings, month.First().Time().Format("Jan-2006"))
	}
	h := t.Report.header(t.period.from, t.period.until)
	row := make([]string, len(headings))
	for _, pair := range h.rows() {
		row[0] = pair[0]
		row[1] = cleanLine(pair[1])
		if err := t.row(row, nil); err != nil {
			return err
		}
	}
	return t.row(headings, nil)
}

func (t *table) item(it *item) error {
	t.describe(it)
	for _, m := range t.metrics {
		t.numbers = append(t.numbers[:0], it.total(m))
		if t.numbers[0] == 0 {
			continue
		}
		for i := 0; i < len(it.months) && !t.totals; i++ {
			n := m.of(it.months[i])
			if n == 0 && !t.period.ready(t.period.from+event.Month(i)) {
				n = blank
			}
			t.numbers = append(t.numbers, n)
		}
		if err := t.row(append(t.texts, m.name), t.numbers); err != nil {
			return err
		}
	}
	return nil
}

// describe puts an item's text cells into t.texts. Columns of which the catalog knows
// nothing stay empty.
func (t *table) describe(it *item) {
	cells := map[string]string{"Platform": it.platform, dataType: it.dataType, accessMethod: regular}
	if t.Kind.Items {
		var names []string
		for _, a := range it.firstAuthors() {
			names = append(names, strings.ReplaceAll(a.String(), ";", ",")) // a semicolon would start the next author
		}
		id := it.id(t.source.namespace())
		cells["Item"] = it.Title
		cells["Publisher"] = it.Publisher
		cells[authors] = strings.Join(names, "; ")
		cells[publicationDate] = it.published()
		cells["DOI"] = id.DOI
		cells["Proprietary_ID"] = id.Proprietary
		cells["ISBN"] = id.ISBN
		cells["URI"] = id.URI
		cells[yop] = it.year
		cells[accessType] = it.accessType
	}
	if t.parents {
		p := it.parent(t.source.namespace())
		cells["Parent_Title"] = p.Title
		cells["Parent_Data_Type"] = p.DataType
		cells["Parent_DOI"] = p.ID.DOI
		cells["Parent_Proprietary_ID"] = p.ID.Proprietary
		cells["Parent_ISBN"] = p.ID.ISBN
		cells["Parent_Print_ISSN"] = p.ID.PrintISSN
		cells["Parent_Online_ISSN"] = p.ID.OnlineISSN
		cells["Parent_URI"] = p.ID.URI
	}
	t.texts = t.texts[:0]
	for _, name := range t.columns {
		t.texts = append(t.texts, cleanLine(cells[name]))
	}
}
