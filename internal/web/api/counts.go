package api

import (
	"bytes"
	"errors"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
)

var errPageFull = errors.New("the page is full")

// counts reads and writes as the command does.
func counts(r *request) ([]byte, error) {
	q, err := stats.ParseQuery(r.parameters.Get)
	if err != nil {
		return nil, err
	}
	p, err := r.page(maxPage)
	if err != nil {
		return nil, err
	}
	var body bytes.Buffer
	out, err := export.NewCountWriter(&body, "json")
	if err != nil {
		return nil, err
	}
	seen := 0
	err = stats.Counts(r.Context(), r.store, q, func(c export.Count) error {
		seen++
		switch {
		case seen <= p.offset:
			return nil
		case seen-p.offset > p.limit:
			return errPageFull
		}
		return out.Write(c)
	})
	if errors.Is(err, errPageFull) {
		r.continues(p)
	} else if err != nil {
		return nil, err
	}
	err = out.Close()
	return body.Bytes(), err
}
