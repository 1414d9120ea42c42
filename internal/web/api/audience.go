package api

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// arrivalRow holds the readers' requests that came in one way.
type arrivalRow struct {
	Name      string `json:"name"`
	Views     int64  `json:"views"`
	Downloads int64  `json:"downloads"`
}

// robotRow holds the robots' requests for one purpose.
type robotRow struct {
	Name           string `json:"name"`
	RobotViews     int64  `json:"robot_views"`
	RobotDownloads int64  `json:"robot_downloads"`
}

type alsoReadRow struct {
	citation
	Networks int64 `json:"networks"`
}

func arrivalRanking(a *stats.Answer) ranking[stats.Part, arrivalRow] {
	return ranking[stats.Part, arrivalRow]{
		a.Arrivals,
		func(p stats.Part) counter.Figures { return p.Figures },
		func(p stats.Part) arrivalRow { return arrivalRow{p.Name, p.Views, p.Downloads} },
	}
}

func robotRanking(a *stats.Answer) ranking[stats.Part, robotRow] {
	return ranking[stats.Part, robotRow]{
		a.Robots,
		func(p stats.Part) counter.Figures {
			return counter.Figures{Views: p.RobotViews, Downloads: p.RobotDownloads}
		},
		func(p stats.Part) robotRow { return robotRow{p.Name, p.RobotViews, p.RobotDownloads} },
	}
}

func arrivals(q *usageRequest) ([]arrivalRow, error) {
	a, err := q.narrowed()
	if err != nil {
		return nil, err
	}
	return arrivalRanking(a).page(q), nil
}

func robots(q *usageRequest) ([]robotRow, error) {
	a, err := q.narrowed()
	if err != nil {
		return nil, err
	}
	return robotRanking(a).page(q), nil
}

// alsoRead returns the first of the documents that a document's readers also read.
func (q *usageRequest) alsoRead(name store.Document) ([]alsoReadRow, error) {
	others, err := q.now.AlsoRead(q.Context(), q.Question, name)
	rows := make([]alsoReadRow, min(q.Limit, len(others)))
	for i := range rows {
		rows[i] = alsoReadRow{q.cite(store.Document{Repository: name.Repository, ID: others[i].ID}), others[i].Networks}
	}
	return rows, err
}
