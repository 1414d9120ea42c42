package api

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

type contents struct {
	Routes       []string `json:"routes"` // relative to the index
	Standards    []string `json:"standards"`
	Repositories []string `json:"repositories"`
	From         *string  `json:"from"`
	Until        *string  `json:"until"`
}

func index(r *request) (c contents, err error) {
	for _, path := range published() {
		if path != "" {
			c.Routes = append(c.Routes, path)
		}
	}
	for _, standard := range counter.Standards() {
		c.Standards = append(c.Standards, standard.Name())
	}
	now, err := r.source.Now(r.Context())
	if err != nil {
		return c, err
	}
	from, until := now.Span()
	c.From = dayOrNull(from)
	c.Until = dayOrNull(until)
	names, err := now.Store.Repositories(r.Context())
	c.Repositories = append([]string{}, names...)
	return c, err
}

func dayOrNull(day event.Day) *string {
	if day == 0 {
		return nil
	}
	return new(day.String())
}
