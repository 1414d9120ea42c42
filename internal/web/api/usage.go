package api

import (
	"cmp"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// usage is what every answer about one subject holds.
type usage struct {
	Standard  string         `json:"standard"`
	From      *string        `json:"from"`
	Until     *string        `json:"until"`
	Total     export.Figures `json:"total"`
	Trend     []point        `json:"trend"`
	Countries []part         `json:"countries"`
	Referrers []part         `json:"referrers"`
	Arrivals  []arrivalRow   `json:"arrivals"`
	Robots    []robotRow     `json:"robots"`
	Earlier   []earlier      `json:"earlier,omitempty"`
	AllTime   *history.Use   `json:"all_time,omitempty"`
}

type point struct {
	Period string `json:"period"`
	export.Figures
}

// part is a country, a referring site or a file.
type part struct {
	Name *string `json:"name"` // nil where unknown
	export.Figures
}

func (q *usageRequest) publish(f counter.Figures) export.Figures {
	return export.Publish(q.Standard, f)
}

// usage publishes an answer about some documents, or about all if the list is nil.
func (q *usageRequest) usage(a *stats.Answer, documents []store.Document) usage {
	u := usage{
		Standard: q.Standard.Name(), From: dayOrNull(q.From), Until: dayOrNull(q.Until), Total: q.publish(a.Total),
		Trend: []point{}, Countries: q.parts(a.Countries).head(q), Referrers: q.parts(a.Referrers).head(q),
		Arrivals: arrivalRanking(a).head(q), Robots: robotRanking(a).head(q),
	}
	// Outside the months with data a zero would claim more than is known.
	if first, last := q.now.Span(); first != 0 {
		for _, p := range a.Trend(q.Period, max(q.From, first), min(cmp.Or(q.Until, last), last)) {
			u.Trend = append(u.Trend, point{q.Period.Format(p.Start), q.publish(p.Figures)})
		}
	}
	q.addEarlier(&u, documents)
	return u
}

func (q *usageRequest) parts(list []stats.Part) ranking[stats.Part, part] {
	return ranking[stats.Part, part]{list, func(p stats.Part) counter.Figures { return p.Figures }, func(p stats.Part) part {
		if p.Name == "" {
			return part{nil, q.publish(p.Figures)}
		}
		return part{&p.Name, q.publish(p.Figures)}
	}}
}

// narrowed answers for the document, author or collection that a parameter names, or else for all.
func (q *usageRequest) narrowed() (*stats.Answer, error) {
	var chosen string
	for _, name := range [...]string{"document", "author", "collection"} {
		if q.parameters.Get(name) == "" {
			continue
		}
		if chosen != "" {
			return nil, badParameter(name, "it cannot be combined with %s; leave one out", chosen)
		}
		chosen = name
	}
	switch id := q.parameters.Get(chosen); chosen {
	case "document":
		return q.few(store.Document{Repository: q.Repository, ID: id})
	case "author":
		a, err := q.findAuthor(id)
		if err != nil {
			return nil, err
		}
		j, err := q.now.Joined(q.Context(), q.Question, a.Documents...)
		if err != nil {
			return nil, err
		}
		return &j.Answer, nil
	case "collection":
		if q.Repository == "" {
			return nil, badParameter("repository", "a collection needs it")
		}
		c, err := q.findCollection(q.Repository, id)
		if err != nil {
			return nil, err
		}
		return q.now.Collection(q.Context(), q.Question, c)
	}
	return q.now.Overview(q.Context(), q.Question)
}

func (q *usageRequest) few(documents ...store.Document) (*stats.Answer, error) {
	d, err := q.now.Detail(q.Context(), q.Question, documents...)
	if err != nil {
		return nil, err
	}
	return &d.Answer, nil
}

func countries(q *usageRequest) ([]part, error) {
	a, err := q.narrowed()
	if err != nil {
		return nil, err
	}
	return q.parts(a.Countries).page(q), nil
}

func referrers(q *usageRequest) ([]part, error) {
	a, err := q.narrowed()
	if err != nil {
		return nil, err
	}
	return q.parts(a.Referrers).page(q), nil
}

type topLists struct {
	usage
	Documents []documentRow `json:"documents"`
	Authors   []authorRow   `json:"authors"`
}

func top(q *usageRequest) (*topLists, error) {
	a, err := q.now.Overview(q.Context(), q.Question)
	if err != nil {
		return nil, err
	}
	return &topLists{q.usage(a, nil), q.documents(a.Documents).head(q), q.authors(a.Authors).head(q)}, nil
}
