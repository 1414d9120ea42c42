package api

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// workName names a work, with what its copies' records say.
type workName struct {
	ID          string   `json:"id"`
	Title       string   `json:"title,omitempty"`
	Type        string   `json:"type,omitempty"`
	Date        string   `json:"date,omitempty"`
	Identifiers []string `json:"identifiers,omitempty"`
	Authors     []person `json:"authors,omitempty"`
	Stock       int      `json:"stock"` // its copies
}

type workRow struct {
	workName
	export.Figures
}

// copyRow has a copy's share as its figures.
type copyRow struct {
	documentRow
	Own export.Figures `json:"own"`
}

type workUsage struct {
	workName
	usage
	Copies       []copyRow                 `json:"copies"`
	DoubleClicks stats.Requests            `json:"double_clicks"`
	Standards    map[string]export.Figures `json:"standards"`
	Explanation  stats.Explanation         `json:"explanation"`
}

func (q *usageRequest) nameWork(document store.Document) workName {
	d := q.now.Directory
	r := d.WorkRecord(document)
	w := workName{ID: d.WorkID(document), Title: r.Title, Type: r.Type, Date: r.Date, Identifiers: r.Identifiers, Stock: len(d.Copies(document))}
	for _, a := range d.WorkAuthors(document) {
		w.Authors = append(w.Authors, personOf(a))
	}
	return w
}

func (q *usageRequest) works(list []stats.DocumentFigures) ranking[stats.DocumentFigures, workRow] {
	return ranking[stats.DocumentFigures, workRow]{
		list,
		func(w stats.DocumentFigures) counter.Figures { return w.Figures },
		func(w stats.DocumentFigures) workRow {
			return workRow{q.nameWork(w.Document), q.publish(w.Figures)}
		},
	}
}

func works(q *usageRequest) ([]workRow, error) {
	onlyShared, err := strconv.ParseBool(cmp.Or(q.parameters.Get("shared"), "false"))
	if err != nil {
		return nil, badParameter("shared", "%q is neither true nor false", q.parameters.Get("shared"))
	}
	a, err := q.now.Overview(q.Context(), q.Question)
	if err != nil {
		return nil, err
	}
	list := a.Works()
	if text := q.searchText(); text != "" {
		found, err := q.now.Search(q.Context(), q.Question, text)
		if err != nil {
			return nil, err
		}
		hits := make([]store.Document, len(found.Documents))
		isHit := map[store.Document]bool{}
		for i, d := range found.Documents {
			hits[i] = q.now.Directory.FirstCopy(d.Document)
			isHit[hits[i]] = true
		}
		list = stats.WithUnread(slices.DeleteFunc(slices.Clone(list), func(w stats.DocumentFigures) bool { return !isHit[w.Document] }), hits)
	}
	if onlyShared {
		list = slices.DeleteFunc(slices.Clone(list), func(w stats.DocumentFigures) bool { return q.now.Directory.Work(w.Document) == nil })
	}
	return q.works(list).page(q), nil
}

func work(q *usageRequest) (*workUsage, error) {
	identifier := stats.PathID(q.PathValue("identifier"), q.parameters)
	found, err := q.now.FindWorks(q.Context(), identifier)
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, notFound("no work is known as %q; search with works?q=", identifier)
	case len(found) > 1:
		return nil, &refusal{status: http.StatusMultipleChoices, Text: fmt.Sprintf("%d works are known as %q; list them with works?q=", len(found), identifier)}
	}
	q.Repository = ""
	copies := q.now.Directory.Copies(found[0])
	j, err := q.now.Joined(q.Context(), q.Question, copies...)
	if err != nil {
		return nil, err
	}
	u := &workUsage{workName: q.nameWork(found[0]), usage: q.usage(&j.Answer, copies), Standards: byStandard(&j.Detail), Explanation: stats.Explain(q.Standard, j.Verdicts)}
	u.DoubleClicks.Views, u.DoubleClicks.Downloads = j.DoubleClicks()
	for _, c := range j.Copies(copies) {
		u.Copies = append(u.Copies, copyRow{documentRow{q.cite(c.Document), q.publish(c.Share)}, q.publish(c.Own)})
	}
	return u, nil
}

// workOf returns the work of a document that has other copies here, or nil.
func (q *usageRequest) workOf(document store.Document) (*workRow, error) {
	if q.now.Directory.Work(document) == nil {
		return nil, nil //nolint:nilnil // most documents have no other copy
	}
	total, err := q.now.WorkTotal(q.Context(), q.Question, document)
	return &workRow{q.nameWork(document), q.publish(total)}, err
}

// severalDocuments answers an identifier that does not name one document.
func (q *usageRequest) severalDocuments(identifier string, hits []store.Document) error {
	advice := "list them with documents?q="
	if found := q.now.Directory.FirstCopies(hits); len(found) == 1 {
		advice = "ask for their work, works/" + q.now.Directory.WorkID(found[0])
	}
	return &refusal{status: http.StatusMultipleChoices, Text: fmt.Sprintf("%d documents are known as %q; add repository=, or %s", len(hits), identifier, advice)}
}

// provided is what the repository's provider counts.
type provided struct {
	Provider  string    `json:"provider"`
	Fetched   time.Time `json:"fetched"`
	Joined    bool      `json:"joined"`
	Standard  string    `json:"standard"`
	From      *string   `json:"from"`
	Until     *string   `json:"until"`
	Views     int64     `json:"views"`
	Downloads int64     `json:"downloads"`
}

func (q *usageRequest) provided(document store.Document) *provided {
	f := q.now.Provided.Of(document, q.From, q.Until)
	if f == nil {
		return nil
	}
	return &provided{f.Provider, f.Fetched, f.AllCopies, "counter5", dayOrNull(f.From), dayOrNull(f.Until), f.Views, f.Downloads}
}
