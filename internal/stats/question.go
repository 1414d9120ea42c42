package stats

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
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

// ParseQuery reads the parameters standard, from, until, by, repository and document.
// get returns the empty string for one that was not given. The error is an *Error.
func ParseQuery(get func(name string) string) (q store.Query, err error) {
	q.Standard, err = counter.ByName(cmp.Or(get("standard"), counter.Default().Name()))
	if err != nil {
		return q, &ParameterError{"standard", err}
	}
	q.Period, err = store.ParsePeriod(cmp.Or(get("by"), "total"))
	if err != nil {
		return q, &ParameterError{"by", err}
	}
	q.From, q.Until, err = ParseSpan(get("from"), get("until"))
	if err != nil {
		return q, err
	}
	q.Repository = get("repository")
	if id := get("document"); id != "" {
		q.Documents = []store.Document{{ID: id}}
	}
	return q, nil
}

// ParseSpan reads the first and last day of a span. Each may be a day, a month, a
// year, or empty, which gives 0. The error is an *Error.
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
	if month, err := event.ParseMonth(s); err == nil {
		first = month.First()
		last = month.Last()
	} else if year, err := time.Parse("2006", s); err == nil {
		first = event.MonthOf(year.Year(), time.January).First()
		last = event.MonthOf(year.Year(), time.December).Last()
	} else if first, err = event.ParseDay(s); err != nil {
		return 0, 0, fmt.Errorf("%q is not a day, month or year; write it as YYYY-MM-DD, YYYY-MM or YYYY", s)
	} else {
		last = first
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

// Parameters reads a URL's query. A parameter that cannot be decoded is an
// *Error, since passing over it would answer another question.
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
