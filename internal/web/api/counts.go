package api

import (
	"bytes"
	"errors"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

var errPageFull = errors.New("the page is full")

// counts answers with the public documents' rows of "footfall counts --format json", a page at a time.
func counts(r *request) ([]byte, error) {
	q, err := stats.ParseSelection(r.parameters.Get, stats.Defaults{Period: store.Total, Limit: stats.MaxLimit})
	if err != nil {
		return nil, err
	}
	now, err := r.source.Now(r.Context())
	if err != nil {
		return nil, err
	}
	var body bytes.Buffer
	out, err := export.NewCountWriter(&body, "json")
	if err != nil {
		return nil, err
	}
	seen := 0
	err = stats.Counts(r.Context(), now.Store, q.StoreQuery(), func(c export.Count) error {
		seen++
		switch {
		case seen <= q.Offset:
			return nil
		case seen-q.Offset > q.Limit:
			return errPageFull
		}
		return out.Write(c)
	})
	if errors.Is(err, errPageFull) {
		r.continues(q)
	} else if err != nil {
		return nil, err
	}
	err = out.Close()
	return body.Bytes(), err
}
