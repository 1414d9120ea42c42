package api

import (
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/store"
)

// earlier is what another tool counted.
type earlier struct {
	Label string  `json:"label"`
	From  *string `json:"from"` // nil if a total has no beginning
	Until *string `json:"until"`
	history.Use
	Months []earlierMonth `json:"months"`
}

type earlierMonth struct {
	Period string `json:"period"`
	history.Use
}

// addEarlier adds the earlier figures of some documents, or of all if the list is nil.
func (q *usageRequest) addEarlier(u *usage, documents []store.Document) {
	all := q.now.Earlier(q.Question, documents)
	for _, s := range all {
		e := earlier{Label: s.Label, From: dayOrNull(s.From), Until: dayOrNull(s.Until), Use: s.Use, Months: []earlierMonth{}}
		for _, month := range slices.Sorted(maps.Keys(s.Months)) {
			e.Months = append(e.Months, earlierMonth{month.String(), s.Months[month]})
		}
		u.Earlier = append(u.Earlier, e)
	}
	if q.From == 0 && q.Until == 0 {
		u.AllTime = &history.Use{Views: u.Total.Views, Downloads: u.Total.Downloads}
		u.AllTime.Add(history.Sum(all))
	}
}
