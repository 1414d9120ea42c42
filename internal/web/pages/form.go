package pages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// usageRequest is a request for a page of figures, with its parameters parsed.
type usageRequest struct {
	*request
	stats.Selection
	ctx          context.Context
	now          *stats.State
	page         int // from 1
	format       string
	repositories []string
	earlier      earlierTrend // set once the page's documents are known
}

func (p *Pages) parseUsageRequest(v *request) (*usageRequest, error) {
	selection, err := stats.ParseSelection(v.query.Get, stats.Defaults{Period: store.Total})
	if err != nil {
		return nil, err
	}
	q := &usageRequest{request: v, ctx: v.r.Context(), Selection: selection, format: v.query.Get("format")}
	isFeed := v.hasFeed && q.format == "atom"
	if !isFeed && !slices.Contains([]string{"", "csv", "json"}, q.format) {
		return nil, &stats.ParameterError{Parameter: "format", Err: errors.New("no such format")}
	}
	q.page, err = strconv.Atoi(cmp.Or(v.query.Get("page"), "1"))
	if err != nil || q.page < 1 {
		return nil, &stats.ParameterError{Parameter: "page", Err: errors.New("no such page")}
	}
	q.now, err = p.source.Now(q.ctx)
	if err != nil {
		return nil, err
	}
	q.Repository = q.now.Repository(q.Repository)
	if !q.hasPeriod() {
		q.From, q.Until = q.now.Recent(DefaultMonths)
	}
	q.repositories, err = p.names.get(q.ctx, p.source.Store)
	return q, err
}

func (q *usageRequest) hasPeriod() bool { return q.query.Has("from") || q.query.Has("until") }

// days returns the chosen days that lie in months with data. If there are none, until is before from.
func (q *usageRequest) days() (from, until event.Day) {
	first, last := q.now.Span()
	if first == 0 {
		return 1, 0
	}
	return max(q.From, first), min(cmp.Or(q.Until, last), last)
}

// chartDays is days with the months of the page's earlier figures.
func (q *usageRequest) chartDays() (from, until event.Day) {
	from, until = q.days()
	switch {
	case q.earlier.from == 0:
		return from, until
	case until < from:
		return q.earlier.from, q.earlier.until
	}
	return min(from, q.earlier.from), max(until, q.earlier.until)
}

// span names the period, with the data's limits in place of open ends.
func (q *usageRequest) span() string {
	first, last := q.now.Reach()
	from := cmp.Or(q.From, first)
	until := cmp.Or(q.Until, last)
	switch {
	case from > 1 && from <= until:
		return q.lang.span(from, until)
	case q.From > 1:
		return q.text("period.since", q.lang.day(q.From))
	case until > 1:
		return q.text("period.upto", q.lang.day(until))
	}
	return q.text("period.open")
}

// scope names the period and the standard.
func (q *usageRequest) scope() string {
	return q.span() + " · " + q.lang.standardTitle(q.Standard.Name())
}

// step is the trend's period: the chosen one, or else one that suits the span.
func (q *usageRequest) step() store.Period {
	switch from, until := q.chartDays(); {
	case q.Period != store.Total:
		return q.Period
	case until-from < 45 && q.earlier.from == 0:
		return store.Daily
	case until.Month()-from.Month() < 120:
		return store.Monthly
	}
	return store.Yearly
}

// repositoryNames remembers the store's repositories for a while, since every page asks.
type repositoryNames struct {
	mu    sync.Mutex
	names []string
	read  time.Time
}

func (r *repositoryNames) get(ctx context.Context, s store.Feed) ([]string, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.names) == 0 || time.Since(r.read) > time.Minute {
		names, err := s.Repositories(ctx)
		if err != nil {
			return nil, fmt.Errorf("listing the repositories: %w", err)
		}
		r.names = names
		r.read = time.Now()
	}
	return r.names, nil
}

// option is an entry of a menu, or a hidden field.
type option struct {
	Value, Label string
	Chosen       bool
}

type form struct {
	Presets                        []option // the values are links
	From, Until                    string
	Standards, Steps, Repositories []option
	Hidden                         []option
}

func (v *request) hidden(names ...string) (fields []option) {
	for _, name := range names {
		if v.query.Has(name) {
			fields = append(fields, option{Label: name, Value: v.query.Get(name)})
		}
	}
	return fields
}

// form offers repositories only on a page that can span several.
func (q *usageRequest) form(spansRepositories bool) form {
	f := form{Presets: q.presets(), Hidden: q.hidden("q", "list", "id", "lang")}
	if q.From != 0 {
		f.From = q.From.String()
	}
	if q.Until != 0 {
		f.Until = q.Until.String()
	}
	for _, s := range counter.Standards() {
		f.Standards = append(f.Standards, option{s.Name(), q.lang.standardTitle(s.Name()), s == q.Standard})
	}
	for _, step := range [...]string{"", "day", "month", "year"} {
		f.Steps = append(f.Steps, option{step, q.text("by." + cmp.Or(step, "automatic")), step == q.query.Get("by")})
	}
	if !spansRepositories || len(q.repositories) < 2 && q.Repository == "" {
		f.Hidden = append(f.Hidden, q.hidden("repository")...)
		return f
	}
	f.Repositories = []option{{Label: q.text("form.all")}}
	for _, name := range q.repositories {
		f.Repositories = append(f.Repositories, option{name, name, name == q.Repository})
	}
	if q.Repository != "" && !slices.Contains(q.repositories, q.Repository) {
		f.Repositories = append(f.Repositories, option{q.Repository, q.Repository, true})
	}
	return f
}

func (q *usageRequest) presets() (presets []option) {
	first, last := q.now.Reach()
	if first == 0 {
		return nil
	}
	add := func(label, from, until string) {
		a, b, _ := stats.ParseSpan(from, until)
		chosen := !q.hasPeriod() && a == 0 || q.hasPeriod() && a == q.From && b == q.Until
		presets = append(presets, option{q.here("from", from, "until", until, "page", ""), label, chosen})
	}
	month := last.Month()
	add(q.text("period.latest"), "", "")
	add(q.lang.month(month), month.String(), month.String())
	for year := month.Year(); year >= max(first.Month().Year(), month.Year()-2); year-- {
		add(strconv.Itoa(year), strconv.Itoa(year), strconv.Itoa(year))
	}
	add(q.text("period.all"), first.Month().String(), "")
	return presets
}
