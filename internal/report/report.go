package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

// Report is a request together with what the store can give of it. It can be written once.
type Report struct {
	Request
	// Exceptions are those of the header. They are complete once the report is written.
	Exceptions []*Exception

	source  *Source
	scope   scope
	period  period
	gaps    []string
	metrics []metric
	created string
}

// Format is a way to write reports.
type Format func(w io.Writer, r *Report) encoder

// The formats.
var (
	JSON Format = newJSON
	TSV  Format = newTSV
	XLSX Format = newXLSX
)

var counter5, _ = counter.ByName("counter5")

// encoder is given the header, then the items, and is then closed.
type encoder interface {
	header() error
	item(*item) error
	close() error
}

// Prepare finds out what can be given of a request.
func (s *Source) Prepare(ctx context.Context, request *Request) (*Report, error) {
	r := &Report{Request: *request, source: s, created: s.Now().UTC().Format(time.RFC3339)}
	repositories, fault, err := s.choose(ctx, r.Platform)
	if err != nil {
		return nil, err
	}
	if fault != nil {
		r.Platform = ""
		r.Faults = append(slices.Clip(r.Faults), *fault)
	}
	if r.Platform != "" && len(repositories.names) > 0 {
		// The header must name the platform as the rows do.
		r.Platform = s.platform(repositories.names[0])
	}
	c, err := s.coverage(ctx, repositories.only)
	if err != nil {
		return nil, err
	}
	r.scope = repositories
	r.period = c.period(r.From, r.Until)
	r.metrics = slices.DeleteFunc(slices.Clone(metrics), func(m metric) bool { return !r.passes(metricType, m.name) })
	if !r.period.empty {
		r.gaps, err = s.gaps(ctx, &r.period, repositories)
	}
	return r, err
}

// Write writes the report. It writes nothing before it has read the first document's figures.
func (r *Report) Write(ctx context.Context, w io.Writer, format Format) error {
	out := format(w, r)
	begun := false
	write := func(it *item) error {
		if !begun {
			begun = true
			r.setExceptions(true)
			if err := out.header(); err != nil {
				return err
			}
		}
		return out.item(it)
	}
	each := r.eachType
	if r.Kind.Items {
		each = r.eachDocument
	}
	err := each(ctx, write)
	if err == nil && !begun {
		r.setExceptions(false)
		err = out.header()
	}
	if err != nil {
		return err
	}
	return out.close()
}

func (r *Report) setExceptions(used bool) {
	r.Exceptions = slices.Concat(r.period.exceptions, asExceptions(r.Faults))
	switch {
	case !used && !r.period.empty:
		r.Exceptions = append(r.Exceptions, noUsage.Because(""))
	case used && r.gaps != nil:
		r.Exceptions = append(r.Exceptions, partial.Because(strings.Join(r.gaps, ". ")))
	}
	slices.SortFunc(r.Exceptions, func(a, b *Exception) int { return cmp.Compare(a.Code, b.Code) })
}

// eachDocument reports the documents that pass the filters and have usage. An item is valid during the call only.
func (r *Report) eachDocument(ctx context.Context, each func(*item) error) error {
	if r.period.empty {
		return nil
	}
	documents, err := r.source.Catalog(ctx)
	if err != nil {
		return fmt.Errorf("cannot read the catalog for the report: %w", err)
	}
	d := describer{Source: r.source, catalog: documents, types: map[string]string{}}
	names := newItemNames(r.itemIDs, r.source.namespace())
	var current store.Document
	months := make([]counter.Figures, r.period.length())
	flush := func() error {
		defer clear(months)
		it := d.describe(current)
		if err := documents.Err(); err != nil {
			return err
		}
		it.months = months
		if r.admits(&it) && names.admit(&it) && slices.ContainsFunc(r.metrics, func(m metric) bool { return it.total(m) > 0 }) {
			return each(&it)
		}
		return ctx.Err()
	}
	ready := make([]bool, len(months))
	for _, month := range r.period.readyIn(r.period.from, r.period.until) {
		ready[month-r.period.from] = true
	}
	q := store.Query{Standard: counter5, From: r.period.from.First(), Until: r.period.until.Last(), Repository: r.scope.only, Period: store.Monthly}
	err = r.source.Store.Sums(ctx, q, func(sum store.Sum) error {
		if sum.Document != current {
			if err := flush(); err != nil {
				return err
			}
			current = sum.Document
		}
		if i := sum.Period.Month() - r.period.from; ready[i] {
			months[i] = sum.Figures
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// eachType sums the documents by platform and Data_Type.
func (r *Report) eachType(ctx context.Context, each func(*item) error) error {
	sums := map[[2]string]*item{}
	err := r.eachDocument(ctx, func(it *item) error {
		key := [2]string{it.platform, it.dataType}
		if sums[key] == nil {
			sums[key] = &item{platform: it.platform, dataType: it.dataType, months: make([]counter.Figures, len(it.months))}
		}
		for i, figures := range it.months {
			sums[key].months[i].Add(figures)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, key := range slices.SortedFunc(maps.Keys(sums), func(a, b [2]string) int { return slices.Compare(a[:], b[:]) }) {
		if err := each(sums[key]); err != nil {
			return err
		}
	}
	return nil
}
