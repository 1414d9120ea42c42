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

const (
	maxPage   = 10_000 // the most rows in one answer
	usualPage = 100
)

type request struct {
	*http.Request
	store      store.Store
	source     *stats.Source
	parameters url.Values
	next       string // the next page's URL, once one is known to exist
}

func wrong(parameter, format string, args ...any) error {
	return &stats.ParameterError{Parameter: parameter, Err: fmt.Errorf(format, args...)}
}

type page struct{ offset, limit int }

func (r *request) page(usual int) (p page, err error) {
	p.limit = usual
	if text := r.parameters.Get("limit"); text != "" {
		p.limit, err = strconv.Atoi(text)
		if err != nil || p.limit < 1 || p.limit > maxPage {
			return p, wrong("limit", "%q is not from 1 to %d, the most rows in an API page", text, maxPage)
		}
	}
	if text := r.parameters.Get("offset"); text != "" {
		p.offset, err = strconv.Atoi(text)
		if err != nil || p.offset < 0 {
			return p, wrong("offset", "%q is not a number of rows", text)
		}
	}
	return p, nil
}

// continues notes that rows follow a page. The link is relative, so that it holds behind any proxy.
func (r *request) continues(p page) {
	r.parameters.Set("offset", strconv.Itoa(p.offset+p.limit))
	r.next = "?" + r.parameters.Encode()
}

// inquiry is a request with its question read, and the store as it found it.
type inquiry struct {
	*request
	stats.Question
	now     *stats.State
	period  store.Period // of a trend
	byViews bool         // rankings put views first
	rows    page
}

// asked reads the parameters that all routes about readership share.
func asked[T any](answer func(*inquiry) (T, error)) func(*request) ([]byte, error) {
	return encoded(func(r *request) (none T, err error) {
		query, err := stats.ParseQuery(r.parameters.Get)
		if err != nil {
			return none, err
		}
		q := &inquiry{request: r, period: query.Period}
		q.Question = stats.Question{Standard: query.Standard, From: query.From, Until: query.Until, Repository: query.Repository}
		if r.parameters.Get("by") == "" {
			q.period = store.Monthly
		}
		metric := cmp.Or(r.parameters.Get("metric"), "downloads")
		q.byViews = metric == "views"
		if !q.byViews && metric != "downloads" {
			return none, wrong("metric", "%q is not a metric; choose downloads or views", metric)
		}
		q.rows, err = r.page(usualPage)
		if err != nil {
			return none, err
		}
		q.now, err = r.source.Now(r.Context())
		if err != nil {
			return none, err
		}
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
func (r ranking[T, Row]) head(q *inquiry) []Row { return r.cut(q, 0) }

// page returns the rows of an answer that is just this ranking.
func (r ranking[T, Row]) page(q *inquiry) []Row {
	if len(r.entries)-q.rows.offset > q.rows.limit {
		q.continues(q.rows)
	}
	return r.cut(q, q.rows.offset)
}

func (r ranking[T, Row]) cut(q *inquiry, offset int) []Row {
	entries := r.entries
	if q.byViews {
		entries = slices.Clone(entries)
		slices.SortStableFunc(entries, func(a, b T) int { return cmp.Compare(r.figures(b).Views, r.figures(a).Views) })
	}
	entries = entries[min(offset, len(entries)):]
	rows := make([]Row, min(q.rows.limit, len(entries)))
	for i := range rows {
		rows[i] = r.row(entries[i])
	}
	return rows
}
