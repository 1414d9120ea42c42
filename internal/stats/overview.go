package stats

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// Overview answers for all documents.
func (s *State) Overview(ctx context.Context, q Question) (*Answer, error) {
	return s.cached(ctx, answerKey{Question: q}, nil)
}

// Collection answers for a collection's documents.
func (s *State) Collection(ctx context.Context, q Question, c *Collection) (*Answer, error) {
	return s.cached(ctx, answerKey{Question: q, collection: store.Document{Repository: c.Repository, ID: c.ID}}, c.Documents)
}

// KeepWarm keeps the overview of the latest months and the newest annual reports ready until
// ctx ends, so that no visitor of a large store waits for them.
func (s *Source) KeepWarm(ctx context.Context, months int) {
	for {
		began := time.Now()
		if now, err := s.Now(ctx); err == nil {
			now.warm(ctx, months)
		}
		err := monitor.Pause(ctx, min(maxAge/2, max(maxAge/8, restFactor*time.Since(began))))
		if err != nil {
			return
		}
	}
}

func (s *State) cached(ctx context.Context, k answerKey, documents []store.Document) (*Answer, error) {
	k.hidden = s.sites.digest
	// Questions that differ only in days without data share an answer.
	if first, last := s.Span(); first != 0 {
		k.From, k.Until = max(k.From, first), min(cmp.Or(k.Until, last), last)
	}
	return s.answers.get(ctx, k, s.Version(k.Question), func(ctx context.Context) (*Answer, error) { return s.compute(ctx, k, documents) })
}

func (s *State) compute(ctx context.Context, k answerKey, documents []store.Document) (*Answer, error) {
	all := newBreakdown()
	for _, month := range s.within(k.Question) {
		m, err := s.monthBreakdown(ctx, k, month, documents)
		if err != nil {
			return nil, err
		}
		all.join(m)
	}
	a := all.answer()
	err := s.Store.Sums(ctx, k.query(documents), func(sum store.Sum) error {
		a.Documents = append(a.Documents, DocumentFigures{sum.Document, sum.Figures})
		return nil
	})
	rankDocuments(a.Documents)
	a.groups = s.Directory.group(a.Documents)
	if documents == nil {
		d, toShares := s.Directory, all.toShares
		a.Authors, a.Collections = d.rankAuthors(a.Documents, toShares), d.rankCollections(a.Documents)
		a.Works = sync.OnceValue(func() []DocumentFigures { return d.rankWorks(a.Documents, toShares) })
	}
	return &a, err
}

// monthBreakdown returns one month's sums by day, country and referrer. Each month is cached
// on its own, since new events usually change only the latest.
func (s *State) monthBreakdown(ctx context.Context, k answerKey, month store.MonthState, documents []store.Document) (breakdown, error) {
	k.From, k.Until = max(k.From, month.Month.First()), min(k.Until, month.Month.Last())
	version := s.versionOf([]store.MonthState{month})
	if documents != nil {
		version += uint64(s.Directory.Version())
	}
	if held, ok := lookUp(s.answers.months, k, version); ok {
		return held, nil
	}
	m := newBreakdown()
	for split, add := range [...]func(store.Sum){
		store.Unsplit:    func(sum store.Sum) { m.days.add(sum.Period, sum.Figures) },
		store.ByCountry:  func(sum store.Sum) { m.countries.add(sum.Part, sum.Figures) },
		store.ByReferrer: func(sum store.Sum) { m.addSite(s.sites, month.Month, sum.Part, sum.Figures) },
	} {
		if add == nil {
			continue
		}
		query := k.query(documents)
		query.Merge = true
		query.Split = store.Split(split)
		if query.Split == store.Unsplit {
			query.Period = store.Daily
		}
		if err := s.Store.Sums(ctx, query, func(sum store.Sum) error { add(sum); return nil }); err != nil {
			return m, err
		}
	}
	if documents == nil && len(s.Directory.Works()) > 0 {
		if err := s.Store.Cells(ctx, k.query(s.Directory.allCopies()), func(c store.Cell) error {
			noteShare(m.toShares, k.Standard, c)
			return nil
		}); err != nil {
			return m, err
		}
	}
	s.answers.months.Add(k, versioned[breakdown]{version, m}, len(k.Repository)+m.bytes())
	return m, nil
}

func (d *Directory) rankAuthors(documents []DocumentFigures, toShares sums[store.Document]) (list []AuthorFigures) {
	each := sums[*Author]{}
	for i := range documents {
		for _, author := range d.WorkAuthors(documents[i].Document) {
			each.add(author, shareOf(documents[i], toShares))
		}
	}
	for author, f := range each {
		list = append(list, AuthorFigures{author, *f})
	}
	slices.SortFunc(list, func(a, b AuthorFigures) int {
		return cmp.Or(byUse(&a.Figures, &b.Figures), strings.Compare(a.Author.ID, b.Author.ID))
	})
	return list
}

func (d *Directory) rankCollections(documents []DocumentFigures) (list []CollectionFigures) {
	each := sums[*Collection]{}
	for i := range documents {
		if document := d.Get(documents[i].Document.Repository, documents[i].Document.ID); document != nil {
			for _, set := range document.Collections {
				each.add(d.Collection(document.Repository, set.ID), documents[i].Figures)
			}
		}
	}
	for c, f := range each {
		list = append(list, CollectionFigures{c, *f})
	}
	slices.SortFunc(list, func(a, b CollectionFigures) int {
		return cmp.Or(byUse(&a.Figures, &b.Figures), strings.Compare(a.Collection.Repository, b.Collection.Repository), strings.Compare(a.Collection.ID, b.Collection.ID))
	})
	return list
}
