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

// slowToRank is the size of a catalog from which its first ranking takes longer than a visitor should wait.
const slowToRank = 50_000

// Starting reports whether the first overview is still being made, and will take a while.
func (s *State) Starting() bool { return !s.warmed.Load() && s.Directory.Size() >= slowToRank }

// Totals is Overview without the rankings that need every document's figures.
func (s *State) Totals(ctx context.Context, q Question) (*Answer, error) {
	all, err := s.breakdown(ctx, s.withData(answerKey{Question: q}), nil)
	a := all.answer()
	return &a, err
}

// Collection answers for a collection's documents.
func (s *State) Collection(ctx context.Context, q Question, c *Collection) (*Answer, error) {
	return s.cached(ctx, answerKey{Question: q, collection: store.Document{Repository: c.Repository, ID: c.ID}}, s.Directory.Members(c))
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
	k = s.withData(k)
	return s.answer(ctx, k, func(ctx context.Context) (*Answer, error) { return s.compute(ctx, k, documents) })
}

// withData completes a key, so that questions which differ only in days without data share an answer.
func (s *State) withData(k answerKey) answerKey {
	k.hidden = s.sites.digest
	if first, last := s.Span(); first != 0 {
		k.From, k.Until = max(k.From, first), min(cmp.Or(k.Until, last), last)
	}
	return k
}

// answer returns a cached answer, or computes it. One that was made while the catalog failed is not kept.
func (s *State) answer(ctx context.Context, k answerKey, compute func(context.Context) (*Answer, error)) (*Answer, error) {
	return s.answers.get(ctx, k, s.Version(k.Question), func(ctx context.Context) (*Answer, error) {
		a, err := compute(ctx)
		return a, cmp.Or(err, s.Directory.Err())
	})
}

func (s *State) compute(ctx context.Context, k answerKey, documents []store.Document) (*Answer, error) {
	all, err := s.breakdown(ctx, k, documents)
	if err != nil {
		return nil, err
	}
	if documents == nil && k.Repository == "" {
		s.Directory.FetchOutlines()
	}
	a := all.answer()
	err = s.Store.Sums(ctx, k.query(documents), func(sum store.Sum) error {
		a.Documents = append(a.Documents, DocumentFigures{sum.Document, sum.Figures})
		return nil
	})
	groups := newGroupSums()
	if documents == nil {
		d, toShares := s.Directory, all.toShares
		authors := newAuthorRanking(d, toShares)
		collections := collectionSums{}
		d.eachOutlined(a.Documents, groups.add, authors.add, collections.add)
		a.Authors = authors.ranked()
		a.Collections = collections.ranked()
		a.Works = sync.OnceValue(func() []DocumentFigures { return d.rankWorks(a.Documents, toShares) })
	} else {
		s.Directory.eachOutlined(a.Documents, groups.add)
	}
	a.groups = groups.groups()
	rankDocuments(a.Documents) // Until here they were in their own order.
	return &a, err
}

func (s *State) breakdown(ctx context.Context, k answerKey, documents []store.Document) (breakdown, error) {
	all := newBreakdown()
	for _, month := range s.within(k.Question) {
		m, err := s.monthBreakdown(ctx, k, month, documents)
		if err != nil {
			return all, err
		}
		all.join(m)
	}
	return all, nil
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
	if err := s.Directory.Err(); err != nil {
		return m, err
	}
	s.answers.months.Add(k, versioned[breakdown]{version, m}, len(k.Repository)+m.bytes())
	return m, nil
}

type collectionSums sums[*Collection]

func (s collectionSums) add(row outlined) {
	if row.index < 0 {
		return
	}
	o := row.outline
	for _, i := range o.CollectionsOf(row.index) {
		sums[*Collection](s).add(o.collections()[o.Collections[i].ID], row.Figures)
	}
}

func (s collectionSums) ranked() (list []CollectionFigures) {
	for c, f := range s {
		list = append(list, CollectionFigures{c, *f})
	}
	slices.SortFunc(list, func(a, b CollectionFigures) int {
		return cmp.Or(byUse(&a.Figures, &b.Figures), strings.Compare(a.Collection.Repository, b.Collection.Repository), strings.Compare(a.Collection.ID, b.Collection.ID))
	})
	return list
}
