package pages

import (
	"slices"
	"strconv"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

func digits(n int64) string { return strconv.FormatInt(n, 10) }

// arrivalList shows how readers arrived. The operator's own classes go by the names that the settings give them.
func (q *usageRequest) arrivalList(a *stats.Answer) *list {
	l := &list{
		name: "arrivals", columns: []string{"arrival", "views", "downloads"}, numbers: 2, keysOnly: true, length: len(a.Arrivals), optional: true,
		figures: func(i int) counter.Figures { return a.Arrivals[i].Figures },
		describe: func(i int) row {
			p := a.Arrivals[i]
			r := row{keys: []string{p.Name, digits(p.Views), digits(p.Downloads)}, label: p.Name}
			if stats.IsBuiltInArrival(p.Name) {
				r.label = q.text("arrival." + p.Name)
				r.detail = q.lang.Texts["arrival."+p.Name+".is"]
			}
			return r
		},
	}
	if !q.now.KnowsOwnPages() && slices.ContainsFunc(a.Arrivals, func(p stats.Part) bool { return p.Name == stats.Other }) {
		l.note = q.text("note.arrivals")
	}
	return l
}

// robotList shows the robots' requests by purpose.
func (q *usageRequest) robotList(a *stats.Answer) *list {
	return &list{
		name: "robots", columns: []string{"purpose", "robot_views", "robot_downloads"}, numbers: 2, keysOnly: true,
		length: len(a.Robots), optional: true, note: q.text("note.robots"),
		figures: func(i int) counter.Figures {
			return counter.Figures{Views: a.Robots[i].RobotViews, Downloads: a.Robots[i].RobotDownloads}
		},
		describe: func(i int) row {
			p := a.Robots[i]
			return row{
				keys:  []string{p.Name, digits(p.RobotViews), digits(p.RobotDownloads)},
				label: q.text("purpose." + p.Name), detail: q.lang.Texts["purpose."+p.Name+".is"],
			}
		},
	}
}

// alsoReadList shows the documents of a repository that one document's readers also read.
func (q *usageRequest) alsoReadList(repository string, others []stats.Partner) *list {
	documents := make([]stats.DocumentFigures, len(others))
	for i, p := range others {
		documents[i].Document = store.Document{Repository: repository, ID: p.ID}
	}
	named := q.documentList(documents)
	return &list{
		name: "also-read", columns: append(named.columns, "networks"), numbers: 1, keysOnly: true, measure: q.text("column.networks"),
		length: len(others), optional: true, note: q.text("note.also-read", counting.PairNetworks),
		figures: func(i int) counter.Figures { return counter.Figures{Downloads: others[i].Networks} },
		describe: func(i int) row {
			r := named.describe(i)
			r.keys = append(r.keys, digits(others[i].Networks))
			return r
		},
	}
}
