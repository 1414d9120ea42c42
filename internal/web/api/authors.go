package api

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
)

type person struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	ORCID string `json:"orcid,omitempty"`
	DAI   string `json:"dai,omitempty"`
	Stock int    `json:"stock"` // works in the catalog
}

type authorRow struct {
	person
	export.Figures
}

type authorUsage struct {
	person
	usage
	Works     []workRow     `json:"works"`
	Documents []documentRow `json:"documents"` // the copies' shares
}

func personOf(a *stats.Author) person {
	return person{a.ID, a.Name, a.ORCID, a.DAI, len(a.Works)}
}

func (q *usageRequest) authors(list []stats.AuthorFigures) ranking[stats.AuthorFigures, authorRow] {
	return ranking[stats.AuthorFigures, authorRow]{
		list,
		func(a stats.AuthorFigures) counter.Figures { return a.Figures },
		func(a stats.AuthorFigures) authorRow {
			return authorRow{personOf(q.now.Directory.Ranked(a)), q.publish(a.Figures)}
		},
	}
}

func authors(q *usageRequest) ([]authorRow, error) {
	if text := q.searchText(); text != "" {
		found, err := q.now.Search(q.Context(), q.Question, text)
		return q.authors(found.Authors).page(q), err
	}
	a, err := q.now.Overview(q.Context(), q.Question)
	if err != nil {
		return nil, err
	}
	return q.authors(a.Authors).page(q), nil
}

func author(q *usageRequest) (*authorUsage, error) {
	who, err := q.findAuthor(stats.PathID(q.PathValue("id"), q.parameters))
	if err != nil {
		return nil, err
	}
	a, err := q.now.Joined(q.Context(), q.Question, who.Documents...)
	if err != nil {
		return nil, err
	}
	return &authorUsage{personOf(who), q.usage(&a.Answer, who.Documents), q.works(a.Works()).head(q), q.documents(a.Documents).head(q)}, nil
}

func (q *usageRequest) findAuthor(id string) (*stats.Author, error) {
	if a := q.now.Directory.Author(id); a != nil {
		return a, nil
	}
	return nil, notFound("no single author is known as %q; search with authors?q=", id)
}
