package api

import (
	"cmp"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

type collectionName struct {
	Repository string `json:"repository"`
	ID         string `json:"id"`
	Name       string `json:"name"`
	Stock      int    `json:"stock"` // documents in the catalog
}

type collectionRow struct {
	collectionName
	export.Figures
}

type collectionUsage struct {
	collectionName
	usage
	Documents []documentRow `json:"documents"`
}

func nameOf(c *stats.Collection) collectionName {
	return collectionName{c.Repository, c.ID, c.Name, c.Size}
}

// collections sums from the overview, which is one scan however many collections there are.
func collections(q *usageRequest) ([]collectionRow, error) {
	a, err := q.now.Overview(q.Context(), q.Question)
	if err != nil {
		return nil, err
	}
	read := make(map[store.Document]counter.Figures, len(a.Collections))
	for _, row := range a.Collections {
		read[store.Document{Repository: row.Collection.Repository, ID: row.Collection.ID}] = row.Figures
	}
	type entry struct {
		*stats.Collection
		counter.Figures
	}
	var list []entry
	for _, c := range q.now.Directory.Collections() {
		if q.Repository != "" && q.Repository != c.Repository {
			continue
		}
		list = append(list, entry{c, read[store.Document{Repository: c.Repository, ID: c.ID}]})
	}
	slices.SortStableFunc(list, func(a, b entry) int {
		return cmp.Or(cmp.Compare(b.Downloads, a.Downloads), cmp.Compare(b.Views, a.Views))
	})
	return ranking[entry, collectionRow]{
		list,
		func(e entry) counter.Figures { return e.Figures },
		func(e entry) collectionRow { return collectionRow{nameOf(e.Collection), q.publish(e.Figures)} },
	}.page(q), nil
}

func collection(q *usageRequest) (*collectionUsage, error) {
	q.Repository = q.now.Repository(q.PathValue("repository"))
	c, err := q.findCollection(q.Repository, stats.PathID(q.PathValue("id"), q.parameters))
	if err != nil {
		return nil, err
	}
	a, err := q.now.Collection(q.Context(), q.Question, c)
	if err != nil {
		return nil, err
	}
	return &collectionUsage{nameOf(c), q.usage(a, q.now.Directory.Members(c)), q.documents(a.Documents).head(q)}, nil
}

func (q *usageRequest) findCollection(repository, id string) (*stats.Collection, error) {
	if c := q.now.Directory.Collection(repository, id); c != nil {
		return c, nil
	}
	return nil, notFound("the repository %q has no collection %q; the route collections lists them", repository, id)
}
