package api

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
)

type repositoryRow struct {
	Name  string `json:"name"`
	Stock int    `json:"stock"` // documents in the catalog
	export.Figures
}

func types(q *usageRequest) ([]part, error) {
	a, err := q.narrowed()
	if err != nil {
		return nil, err
	}
	return q.parts(q.now.Groups(a).Types).page(q), nil
}

func years(q *usageRequest) ([]part, error) {
	a, err := q.narrowed()
	if err != nil {
		return nil, err
	}
	q.Metric = "downloads" // The years keep their own order.
	return q.parts(q.now.Groups(a).Years).page(q), nil
}

func repositories(q *usageRequest) ([]repositoryRow, error) {
	a, err := q.narrowed()
	if err != nil {
		return nil, err
	}
	return ranking[stats.Part, repositoryRow]{
		q.now.Groups(a).Repositories,
		func(p stats.Part) counter.Figures { return p.Figures },
		func(p stats.Part) repositoryRow {
			return repositoryRow{p.Name, q.now.Directory.Stock(p.Name), q.publish(p.Figures)}
		},
	}.page(q), nil
}
