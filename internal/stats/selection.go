package stats

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/store"
)

// ParameterError is a parameter with a value that makes no sense.
type ParameterError struct {
	Parameter string
	Err       error
}

func (e *ParameterError) Error() string { return e.Parameter + ": " + e.Err.Error() }
func (e *ParameterError) Unwrap() error { return e.Err }

// MaxLimit is the most rows that one answer of the API holds.
const MaxLimit = 10_000

// Selection is what the parameters of a URL or the flags of a command choose.
type Selection struct {
	Question
	Period   store.Period
	Document string // an id exactly as it is stored; empty for all documents
	// Metric is "downloads" or "views", or empty on a route that takes no metric.
	Metric        string
	Offset, Limit int
}

// Defaults holds a route's values for the parameters that a request leaves out.
type Defaults struct {
	Period store.Period
	Metric string // empty if the route ignores the parameter metric
	Limit  int    // 0 if the route ignores the parameters limit and offset
}

// ParseSelection reads the parameters standard, by, from, until, repository, document, metric,
// limit and offset. get returns the empty string for one that was not given.
// The error is a *ParameterError.
func ParseSelection(get func(name string) string, defaults Defaults) (s Selection, err error) {
	s = Selection{Period: defaults.Period, Document: get("document"), Limit: defaults.Limit}
	// The name becomes part of caches' keys, where a substring would keep its whole request in memory.
	s.Repository = strings.Clone(get("repository"))
	s.Standard, err = counter.ByName(cmp.Or(get("standard"), counter.Default().Name()))
	if err != nil {
		return s, &ParameterError{"standard", err}
	}
	if by := get("by"); by != "" {
		s.Period, err = store.ParsePeriod(by)
		if err != nil {
			return s, &ParameterError{"by", err}
		}
	}
	s.From, s.Until, err = ParseSpan(get("from"), get("until"))
	if err != nil {
		return s, err
	}
	if defaults.Metric != "" {
		s.Metric = cmp.Or(get("metric"), defaults.Metric)
		if s.Metric != "downloads" && s.Metric != "views" {
			return s, &ParameterError{"metric", fmt.Errorf("%q is not a metric; choose downloads or views", s.Metric)}
		}
	}
	if defaults.Limit != 0 {
		err = s.parseRows(get("limit"), get("offset"))
	}
	return s, err
}

func (s *Selection) parseRows(limit, offset string) (err error) {
	if limit != "" {
		s.Limit, err = strconv.Atoi(limit)
		if err != nil || s.Limit < 1 || s.Limit > MaxLimit {
			return &ParameterError{"limit", fmt.Errorf("%q is not from 1 to %d, the most rows in an API page", limit, MaxLimit)}
		}
	}
	if offset != "" {
		s.Offset, err = strconv.Atoi(offset)
		if err != nil || s.Offset < 0 {
			return &ParameterError{"offset", fmt.Errorf("%q is not a number of rows", offset)}
		}
	}
	return nil
}

// StoreQuery returns the query for the selection's rows of counts. It ignores Offset and Limit.
func (s Selection) StoreQuery() store.Query {
	q := s.query(nil)
	q.Period = s.Period
	if s.Document != "" {
		q.Documents = []store.Document{{ID: s.Document}}
	}
	return q
}

// ParseQuery is ParseSelection for the commands, which read the store directly.
func ParseQuery(get func(name string) string) (store.Query, error) {
	s, err := ParseSelection(get, Defaults{Period: store.Total})
	return s.StoreQuery(), err
}

// ParseSpan reads the first and last day of a span. Each may be a day, a month, a
// year, or empty, which gives 0. The error is a *ParameterError.
func ParseSpan(from, until string) (first, last event.Day, err error) {
	first, _, err = days(from)
	if err != nil {
		return 0, 0, &ParameterError{"from", err}
	}
	_, last, err = days(until)
	if err != nil {
		return 0, 0, &ParameterError{"until", err}
	}
	if last != 0 && last < first {
		return 0, 0, &ParameterError{"until", fmt.Errorf("%s is before the first day, %s; swap the two", last, first)}
	}
	return first, last, nil
}

func days(s string) (first, last event.Day, err error) {
	if s == "" {
		return 0, 0, nil
	}
	day, dayErr := event.ParseDay(s)
	month, monthErr := event.ParseMonth(s)
	year, yearErr := time.Parse("2006", s)
	switch {
	case monthErr == nil:
		first = month.First()
		last = month.Last()
	case yearErr == nil:
		first = event.MonthOf(year.Year(), time.January).First()
		last = event.MonthOf(year.Year(), time.December).Last()
	case dayErr == nil:
		first = day
		last = day
	default:
		return 0, 0, fmt.Errorf("%q is not a day, month or year; write it as YYYY-MM-DD, YYYY-MM or YYYY", s)
	}
	// No event is that old, and 0 would mean no limit.
	return max(first, 1), max(last, 1), nil
}

// Counts answers a query with rows as they are published.
func Counts(ctx context.Context, s store.Store, q store.Query, each func(export.Count) error) error {
	return s.Sums(ctx, q, func(sum store.Sum) error {
		return each(export.Count{
			Repository: sum.Document.Repository,
			Document:   sum.Document.ID,
			Period:     q.Period.Format(sum.Period),
			Figures:    export.Publish(q.Standard, sum.Figures),
		})
	})
}

// Parameters reads a URL's query. A parameter that cannot be decoded is a
// *ParameterError, since passing over it would answer another question.
func Parameters(query string) (url.Values, error) {
	values, err := url.ParseQuery(query)
	if err == nil {
		return values, nil
	}
	for pair := range strings.SplitSeq(query, "&") {
		if _, err := url.ParseQuery(pair); err != nil {
			name, _, _ := strings.Cut(pair, "=")
			return nil, &ParameterError{name, fmt.Errorf("%w; percent-encode the value", err)}
		}
	}
	return nil, &ParameterError{"query", err}
}
