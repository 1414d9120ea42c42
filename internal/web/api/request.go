package api

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// usualLimit is how many rows a ranking has if the request names no limit.
const usualLimit = 100

type request struct {
	*http.Request
	source     *stats.Source
	parameters url.Values
	next       string // the next page's URL, once one is known to exist
}

func badParameter(parameter, format string, args ...any) error {
	return &stats.ParameterError{Parameter: parameter, Err: fmt.Errorf(format, args...)}
}

// continues notes that rows follow a page. The link is relative, so that it holds behind any proxy.
func (r *request) continues(s stats.Selection) {
	r.parameters.Set("offset", strconv.Itoa(s.Offset+s.Limit))
	r.next = "?" + r.parameters.Encode()
}

// usageRequest is a request with its parameters parsed, and the state of the store when it came.
type usageRequest struct {
	*request
	stats.Selection
	now *stats.State
}

// usageRoute makes a route of a function that needs the parsed parameters and the store's state.
func usageRoute[T any](answer func(*usageRequest) (T, error)) func(*request) ([]byte, error) {
	return encoded(func(r *request) (none T, err error) {
		q := &usageRequest{request: r}
		q.Selection, err = stats.ParseSelection(r.parameters.Get, stats.Defaults{Period: store.Monthly, Metric: "downloads", Limit: usualLimit})
		if err != nil {
			return none, err
		}
		q.now, err = r.source.Now(r.Context())
		if err != nil {
			return none, err
		}
		q.Repository = q.now.Repository(q.Repository)
		return answer(q)
	})
}

// ranking is a list with the most downloaded first, and the way to publish it.
type ranking[T, Row any] struct {
	entries []T
	figures func(T) counter.Figures
	row     func(T) Row
}

// head returns the first rows, for an answer that holds several rankings.
func (r ranking[T, Row]) head(q *usageRequest) []Row { return r.cut(q, 0) }

// page returns the rows of an answer that is just this ranking.
func (r ranking[T, Row]) page(q *usageRequest) []Row {
	if len(r.entries)-q.Offset > q.Limit {
		q.continues(q.Selection)
	}
	return r.cut(q, q.Offset)
}

func (r ranking[T, Row]) cut(q *usageRequest, offset int) []Row {
	entries := r.entries
	if q.Metric == "views" {
		entries = slices.Clone(entries)
		slices.SortStableFunc(entries, func(a, b T) int { return cmp.Compare(r.figures(b).Views, r.figures(a).Views) })
	}
	entries = entries[min(offset, len(entries)):]
	rows := make([]Row, min(q.Limit, len(entries)))
	for i := range rows {
		rows[i] = r.row(entries[i])
	}
	return rows
}
