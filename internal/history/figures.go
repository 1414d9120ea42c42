package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// Figures holds all earlier figures in memory, as they stand beside one state of the
// store and its catalog. It never changes. The zero value holds none.
type Figures struct {
	sets    []*traced // by repository and label
	catalog int64     // the version that traced them
	// used says whether a repository has events in a month that one of its rows reaches into.
	used    map[repositoryMonth]monthUse
	version uint64
}

// traced is a set whose rows stand under the documents' ids.
type traced struct {
	Key
	digest    string
	documents map[string]rows
	// all sums up the rows of all documents, and lengths counts them.
	all     map[Span]Use
	lengths map[Span]int64
	// unknown holds the names that the catalog lacks.
	unknown []string
}

type repositoryMonth struct {
	repository string
	month      event.Month
}

type monthUse struct {
	counted   int64 // the month's MonthState.Counted when it was looked at
	hasEvents bool
}

func (s set) traced(key Key, digest string, c *catalog.Catalog) *traced {
	t := &traced{Key: key, digest: digest, documents: make(map[string]rows, len(s)), all: map[Span]Use{}, lengths: map[Span]int64{}}
	tracer := newTracer(c, key.Repository)
	for name, b := range s {
		id, known := tracer.trace(name)
		if !known {
			t.unknown = append(t.unknown, name)
		}
		t.documents[id] = append(t.documents[id], b...)
		for r := range b.all() {
			addTo(t.all, r.Span, r.Use)
			t.lengths[r.Span]++
		}
	}
	return t
}

func addTo[K comparable](sums map[K]Use, key K, more Use) {
	sum := sums[key]
	sum.Add(more)
	sums[key] = sum
}

// reaches reports whether one of the set's rows is about a day of a month.
func (t *traced) reaches(month event.Month) bool {
	first, last := month.First(), month.Last()
	for span := range t.all {
		if span.From <= last && span.Until >= first {
			return true
		}
	}
	return false
}

// Next returns the figures as they are now. It reads only what has changed since f.
func (f *Figures) Next(ctx context.Context, s store.Store, months []store.MonthState, c *catalog.Catalog) (*Figures, error) {
	stored, err := digests(ctx, s)
	if err != nil {
		return nil, err
	}
	next := &Figures{catalog: c.Version(), used: map[repositoryMonth]monthUse{}}
	for _, key := range slices.SortedFunc(maps.Keys(stored), Key.compare) {
		t := f.find(key)
		if t == nil || t.digest != stored[key] || f.catalog != next.catalog {
			loaded, err := loadSet(ctx, s, key)
			if err != nil {
				return nil, err
			}
			t = loaded.traced(key, stored[key], c)
			if err := c.Err(); err != nil {
				return nil, err
			}
		}
		next.sets = append(next.sets, t)
		next.version = xxh3.HashStringSeed(key.suffix()+t.digest, next.version)
		for _, m := range months {
			if err := next.lookAt(ctx, s, t, m, f.used); err != nil {
				return nil, err
			}
		}
	}
	return next, nil
}

func (f *Figures) find(key Key) *traced {
	i, found := slices.BinarySearchFunc(f.sets, key, func(t *traced, key Key) int { return t.compare(key) })
	if !found {
		return nil
	}
	return f.sets[i]
}

// lookAt notes whether a set's repository has events in a month, unless that is of no account or known.
func (f *Figures) lookAt(ctx context.Context, s store.Store, t *traced, m store.MonthState, before map[repositoryMonth]monthUse) (err error) {
	key := repositoryMonth{t.Repository, m.Month}
	if _, done := f.used[key]; done || !t.reaches(m.Month) {
		return nil
	}
	use, known := before[key]
	if !known || use.counted != m.Counted {
		use.counted = m.Counted
		use.hasEvents, err = hasEvents(ctx, s, key)
	}
	f.used[key] = use
	return err
}

var errFound = errors.New("found")

func hasEvents(ctx context.Context, s store.Store, at repositoryMonth) (bool, error) {
	// The note is quick to read, but a month that the first release sealed has none.
	name := store.SourceNotes + at.month.String() + "/" + at.repository
	notes, err := s.Notes(ctx, name)
	if err == nil && notes[name] == nil {
		q := store.Query{Repository: at.repository, From: at.month.First(), Until: at.month.Last()}
		err = s.Cells(ctx, q, func(store.Cell) error { return errFound })
	}
	if errors.Is(err, errFound) {
		return true, nil
	}
	if err != nil {
		return false, fmt.Errorf("cannot look for the events of %s: %w", at.month, err)
	}
	return notes[name] != nil, nil
}

// Version changes with the stored sets. The catalog and the store's months have their own versions.
func (f *Figures) Version() uint64 { return f.version }

// passedOver reports whether Footfall's own counts stand in the place of a row.
func (f *Figures) passedOver(t *traced, span Span) bool {
	return !span.IsTotal() && f.used[repositoryMonth{t.Repository, span.From.Month()}].hasEvents
}

// Has reports whether a file has named a document.
func (f *Figures) Has(d store.Document) bool {
	return slices.ContainsFunc(f.sets, func(t *traced) bool { return t.Repository == d.Repository && t.documents[d.ID] != nil })
}

// Months returns the first and last day of the months that have rows, or zeros.
func (f *Figures) Months() (months Span) {
	for _, t := range f.sets {
		for span := range t.all {
			if !span.IsTotal() {
				months.From = min(cmp.Or(months.From, span.From), span.From)
				months.Until = max(months.Until, span.Until)
			}
		}
	}
	return months
}

// Series is what one label says of some documents.
type Series struct {
	Label string
	// Span covers the rows. Use is their sum, with the totals that belong to no month.
	Span
	Use
	Months map[event.Month]Use
}

// Sum adds up several labels.
func Sum(all []Series) (sum Use) {
	for _, s := range all {
		sum.Add(s.Use)
	}
	return sum
}

// Of returns a series for each label that has figures for the query's repository and
// documents. It takes the rows that lie wholly within the query's days.
func (f *Figures) Of(q store.Query) (all []Series) {
	for _, t := range f.sets {
		if q.Repository != "" && q.Repository != t.Repository {
			continue
		}
		for span, use := range t.sums(q.Documents) {
			if !span.within(q.From, q.Until) || f.passedOver(t, span) || use == (Use{}) {
				continue
			}
			i, found := slices.BinarySearchFunc(all, t.Label, func(s Series, label string) int { return cmp.Compare(s.Label, label) })
			if !found {
				all = slices.Insert(all, i, Series{Label: t.Label, Span: span, Months: map[event.Month]Use{}})
			}
			s := &all[i]
			s.From = min(s.From, span.From)
			s.Until = max(s.Until, span.Until)
			s.Add(use)
			if !span.IsTotal() {
				addTo(s.Months, span.From.Month(), use)
			}
		}
	}
	return all
}

// sums adds up the rows of some documents, or of all if the list is nil.
func (t *traced) sums(documents []store.Document) map[Span]Use {
	if documents == nil {
		return t.all
	}
	sums := map[Span]Use{}
	for _, d := range documents {
		if d.Repository != "" && d.Repository != t.Repository {
			continue
		}
		for r := range t.documents[d.ID].all() {
			addTo(sums, r.Span, r.Use)
		}
	}
	return sums
}
