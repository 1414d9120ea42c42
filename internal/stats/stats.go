package stats

import (
	"context"
	"encoding/binary"
	"fmt"
	"sync/atomic"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/store"
)

// Question chooses a standard, days and perhaps one repository.
type Question struct {
	Standard    *counter.Standard
	From, Until event.Day // inclusive; 0 for no limit
	Repository  string    // empty for all
}

func (q Question) query(documents []store.Document) store.Query {
	return store.Query{Standard: q.Standard, From: q.From, Until: q.Until, Repository: q.Repository, Documents: documents}
}

// Source answers from one store. It is safe for concurrent use.
type Source struct {
	// Provided holds what the repositories' providers count. Set it before the first question, if at all.
	Provided *Provided

	// HiddenSites returns the referring sites that no answer names. Set it before the first question, if at all.
	HiddenSites func() []string
	// Settings returns the settings by which referring sites are put into classes. Set it before the first question, if at all.
	Settings func() *config.Settings

	// Store gives only the documents that may be shown in public, by the catalog as Now last saw it.
	Store    *publicStore
	catalog  func(context.Context) (*catalog.Catalog, error)
	names    func() store.Names
	answers  *answerCache
	popular  popular
	partners *Cache[repositoryMonth, versioned[partners]]

	coverage *coverage
	warmed   atomic.Bool // is set once KeepWarm has made its first overview

	states  *batcher[struct{}, *State]
	cells   *batcher[Question, map[store.Document][]store.Cell]
	totals  *batcher[Question, map[store.Document]counter.Figures]
	sites   *publicSites     // the latest; it needs no lock, since only one readState runs at a time
	earlier *history.Figures // likewise
}

// New returns a source. Work in the background ends with ctx.
func New(ctx context.Context, s store.Store, current func(context.Context) (*catalog.Catalog, error)) *Source {
	source := &Source{Store: &publicStore{Store: s}, catalog: current, answers: newAnswerCache(ctx), popular: newPopular(), sites: &publicSites{}, earlier: &history.Figures{}}
	source.coverage = newCoverage(ctx)
	source.HiddenSites = func() []string { return nil }
	source.Settings = config.Defaults
	source.partners = NewCache[repositoryMonth, versioned[partners]](maxPartnerBytes)
	source.Store.directory.Store(newDirectory(&catalog.Catalog{}))
	source.names = func() store.Names { return store.NamesOf(s) }
	source.states = newBatcher(func(struct{}, []store.Document) (*State, error) { return source.readState(ctx) })
	source.cells = newBatcher(func(q Question, documents []store.Document) (map[store.Document][]store.Cell, error) {
		return source.readCells(ctx, q.query(documents))
	})
	source.totals = newBatcher(func(q Question, documents []store.Document) (map[store.Document]counter.Figures, error) {
		return source.readTotals(ctx, q.query(documents))
	})
	return source
}

// State is the store as one request finds it.
type State struct {
	*Source
	Directory *Directory
	months    []store.MonthState
	sites     *publicSites
	earlier   *history.Figures
}

// Now reads how far the store and its catalog have come. Whoever uses the state must ask
// Directory.Err before showing the result, or have a catalog.Watch in ctx that does.
func (s *Source) Now(ctx context.Context) (*State, error) {
	now, err := s.states.get(ctx, struct{}{})
	if err == nil {
		now.Directory.Announce(ctx)
	}
	return now, err
}

func (s *Source) readState(ctx context.Context) (*State, error) {
	// Every request waits for this, and a store on a server takes some milliseconds for each question.
	var months []store.MonthState
	var listing errgroup.Group
	listing.Go(func() (err error) {
		months, err = s.Store.Months(ctx)
		return err
	})
	c, err := s.catalog(ctx)
	if err := listing.Wait(); err != nil {
		return nil, fmt.Errorf("listing the store's months: %w", err)
	}
	if err != nil {
		return nil, fmt.Errorf("loading the catalog: %w", err)
	}
	if held := s.Store.directory.Load(); held.Catalog != c {
		s.Store.directory.Store(&Directory{c, held.directoryCaches})
	}
	classes := s.sites.classes.next(s.Settings(), s.Store.directory.Load())
	sites, err := s.sites.next(ctx, s.Store, months, s.HiddenSites(), classes)
	if err != nil {
		return nil, err
	}
	s.sites = sites
	earlier, err := s.earlier.Next(ctx, s.Store.Store, months, c)
	if err != nil {
		return nil, err
	}
	s.earlier = earlier
	return &State{s, s.Store.directory.Load(), months, sites, earlier}, nil
}

// Span returns the first and last day of the months that hold data, or zeros.
func (s *State) Span() (from, until event.Day) { return s.Latest(len(s.months)) }

// Latest is Span for the last n months that hold data.
func (s *State) Latest(n int) (from, until event.Day) {
	if len(s.months) == 0 {
		return 0, 0
	}
	return s.months[max(0, len(s.months)-n)].Month.First(), s.months[len(s.months)-1].Month.Last()
}

// Version changes whenever an answer to the question may have.
func (s *State) Version(q Question) string {
	if q.Standard != nil && countsUnanswered(q.Standard) {
		q = Question{} // An answer in any month makes an id public in all.
	}
	return fmt.Sprintf("%x-%x", s.versionOf(s.within(q))^s.earlier.Version(), s.Directory.Version())
}

// within returns the months that a question touches.
func (s *State) within(q Question) (months []store.MonthState) {
	months = s.months
	for first := q.From.Month(); len(months) > 0 && months[0].Month < first; {
		months = months[1:]
	}
	for last := q.Until.Month(); q.Until != 0 && len(months) > 0 && months[len(months)-1].Month > last; {
		months = months[:len(months)-1]
	}
	return months
}

// versionOf returns a hash that changes whenever one of the months is counted again,
// or may name other referring sites.
func (s *State) versionOf(months []store.MonthState) uint64 {
	sum := s.sites.digest
	for i := range months {
		state := binary.AppendVarint(make([]byte, 0, 2*binary.MaxVarintLen64), int64(months[i].Month))
		state = binary.AppendVarint(state, months[i].Counted)
		sum = xxh3.HashSeed(state, sum^s.sites.months[months[i].Month].digest)
	}
	return sum
}
