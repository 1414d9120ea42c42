package api

import (
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// stretch is the figures of some days.
type stretch struct {
	From  string `json:"from"`
	Until string `json:"until"`
	export.Figures
}

// comparison has neither stretch where no fair comparison can be made.
type comparison struct {
	Standard string   `json:"standard"`
	Now      *stretch `json:"now,omitempty"`
	Before   *stretch `json:"before,omitempty"`
}

type riseRow struct {
	citation
	Now    *stretch `json:"now"`
	Before *stretch `json:"before"`
}

func (q *usageRequest) stretch(s stats.Stretch) *stretch {
	return &stretch{s.From.String(), s.Until.String(), q.publish(s.Figures)}
}

func change(q *usageRequest) (*comparison, error) {
	about, a, err := q.subject()
	if err != nil {
		return nil, err
	}
	c, err := q.now.Change(q.Context(), q.Question, about, a)
	if c == nil {
		return &comparison{Standard: q.Standard.Name()}, err
	}
	return &comparison{q.Standard.Name(), q.stretch(c.Now), q.stretch(c.Before)}, err
}

// subject is narrowed, with what the answer is about. It also takes the parameter work.
func (q *usageRequest) subject() (about stats.Subject, a *stats.Answer, err error) {
	get := q.parameters.Get
	if get("work") != "" {
		return q.workSubject(get("work"))
	}
	a, err = q.narrowed()
	switch {
	case err != nil:
	case get("document") != "":
		about.Documents = []store.Document{{Repository: q.Repository, ID: get("document")}}
	case get("author") != "":
		about = stats.Subject{Documents: q.now.Directory.Author(get("author")).Documents, Joined: true}
	case get("collection") != "":
		c := q.now.Directory.Collection(q.Repository, get("collection"))
		about = stats.Subject{Documents: q.now.Directory.Members(c), Collection: c}
	}
	return about, a, err
}

func (q *usageRequest) workSubject(id string) (about stats.Subject, a *stats.Answer, err error) {
	if q.parameters.Get("document")+q.parameters.Get("author")+q.parameters.Get("collection") != "" {
		return about, nil, badParameter("work", "it cannot be combined with document, author or collection; leave one out")
	}
	found, err := q.now.FindWorks(q.Context(), id)
	if err != nil {
		return about, nil, err
	}
	if len(found) != 1 {
		return about, nil, notFound("no single work is known as %q; the route works lists them", id)
	}
	about = stats.Subject{Documents: q.now.Directory.Copies(found[0]), Joined: true}
	j, err := q.now.Joined(q.Context(), q.Question, about.Documents...)
	if err != nil {
		return about, nil, err
	}
	return about, &j.Answer, nil
}

func rising(q *usageRequest) ([]riseRow, error) {
	var c *stats.Collection
	var err error
	if id := q.parameters.Get("collection"); id != "" {
		if q.Repository == "" {
			return nil, badParameter("repository", "a collection needs it")
		}
		c, err = q.findCollection(q.Repository, id)
		if err != nil {
			return nil, err
		}
	}
	list, err := q.now.Rising(q.Context(), q.Question, c)
	q.Metric = "downloads" // The gain in downloads is the only order.
	return ranking[stats.Rise, riseRow]{entries: list, row: func(r stats.Rise) riseRow {
		return riseRow{q.cite(r.Document), q.stretch(r.Now), q.stretch(r.Before)}
	}}.page(q), err
}
