package api

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// citation names a document, with what the catalog knows of it.
type citation struct {
	Repository    string           `json:"repository"`
	Document      string           `json:"document"`
	Title         string           `json:"title,omitempty"`
	Type          string           `json:"type,omitempty"`
	Date          string           `json:"date,omitempty"`
	Publisher     string           `json:"publisher,omitempty"`
	URL           string           `json:"url,omitempty"`
	OAIIdentifier string           `json:"oai_identifier,omitempty"`
	Identifiers   []string         `json:"identifiers,omitempty"`
	Authors       []person         `json:"authors,omitempty"`
	Collections   []collectionName `json:"collections,omitempty"`
	Withdrawn     bool             `json:"withdrawn,omitempty"`
}

type documentRow struct {
	citation
	export.Figures
}

type documentUsage struct {
	citation
	usage
	Files       []part                    `json:"files"`
	Standards   map[string]export.Figures `json:"standards"`
	Explanation stats.Explanation         `json:"explanation"`
	Work        *workRow                  `json:"work,omitempty"`
	AllCopies   *provided                 `json:"all_copies,omitempty"`
	AlsoRead    []alsoReadRow             `json:"also_read"`
}

func (q *usageRequest) cite(name store.Document) citation {
	c := citation{Repository: name.Repository, Document: name.ID}
	d := q.now.Directory.Get(name.Repository, name.ID)
	if d == nil {
		return c
	}
	c.Title = d.Title
	c.Type = d.Type
	c.Date = d.Date
	c.Publisher = d.Publisher
	c.URL = d.URL
	c.OAIIdentifier = d.OAIIdentifier
	c.Identifiers = d.Identifiers
	c.Withdrawn = d.Deleted
	for _, a := range q.now.Directory.AuthorsOf(name) {
		c.Authors = append(c.Authors, personOf(a))
	}
	for _, set := range d.Collections {
		if found := q.now.Directory.Collection(name.Repository, set.ID); found != nil {
			c.Collections = append(c.Collections, nameOf(found))
		}
	}
	return c
}

func (q *usageRequest) documents(list []stats.DocumentFigures) ranking[stats.DocumentFigures, documentRow] {
	return ranking[stats.DocumentFigures, documentRow]{
		list,
		func(d stats.DocumentFigures) counter.Figures { return d.Figures },
		func(d stats.DocumentFigures) documentRow {
			return documentRow{q.cite(d.Document), q.publish(d.Figures)}
		},
	}
}

func (q *usageRequest) searchText() string { return strings.TrimSpace(q.parameters.Get("q")) }

func documents(q *usageRequest) ([]documentRow, error) {
	if q.searchText() == "" {
		a, err := q.narrowed()
		if err != nil {
			return nil, err
		}
		return q.documents(a.Documents).page(q), nil
	}
	if q.parameters.Get("document")+q.parameters.Get("author")+q.parameters.Get("collection") != "" {
		return nil, badParameter("q", "it cannot be combined with document, author or collection; leave one out")
	}
	found, err := q.now.Search(q.Context(), q.Question, q.searchText())
	return q.documents(found.Documents).page(q), err
}

func document(q *usageRequest) (*documentUsage, error) {
	name, err := q.findDocument()
	if err != nil {
		return nil, err
	}
	q.Repository = name.Repository
	d, err := q.now.Detail(q.Context(), q.Question, name)
	if err != nil {
		return nil, err
	}
	others, err := q.alsoRead(name)
	if err != nil {
		return nil, err
	}
	whole, err := q.workOf(name)
	return &documentUsage{q.cite(name), q.usage(&d.Answer, []store.Document{name}), q.parts(q.now.Files(d, name)).head(q), byStandard(d), stats.Explain(q.Standard, d.Verdicts), whole, q.provided(name), others}, err
}

func byStandard(d *stats.Detail) map[string]export.Figures {
	all := map[string]export.Figures{}
	for i, standard := range counter.Standards() {
		all[standard.Name()] = export.Publish(standard, d.Standards[i])
	}
	return all
}

// findDocument returns the one document that the path names. The parameter repository
// chooses among those that share an identifier.
func (q *usageRequest) findDocument() (store.Document, error) {
	repository := cmp.Or(q.PathValue("repository"), q.PathValue("identifier"))
	match, err := q.now.FindDocuments(q.Context(), repository, stats.PathID(q.PathValue("id"), q.parameters))
	if err != nil {
		return store.Document{}, err
	}
	found := match.Documents
	if match.Indirect && q.Repository != "" {
		found = slices.DeleteFunc(found, func(d store.Document) bool { return d.Repository != q.Repository })
	}
	switch len(found) {
	case 0:
		return store.Document{}, notFound("no document is known as %q; search with documents?q=", match.Text)
	case 1:
		return found[0], nil
	}
	return store.Document{}, q.severalDocuments(match.Text, found)
}
