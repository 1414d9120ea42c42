package stats

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// Copies returns all copies of a document's work, in order. Without others it is a work of one.
func (d *Directory) Copies(document store.Document) []store.Document {
	work := d.Work(document)
	if work == nil {
		return []store.Document{document}
	}
	return slices.Clone(work.Copies)
}

// FirstCopy returns the copy that stands for a document's work.
func (d *Directory) FirstCopy(document store.Document) store.Document {
	if work := d.Work(document); work != nil {
		return work.Copies[0]
	}
	return document
}

func (d *Directory) allCopies() (copies []store.Document) {
	for _, work := range d.Works() {
		copies = append(copies, work.Copies...)
	}
	return copies
}

// FirstCopies returns the first copy of each work that some documents belong to.
func (d *Directory) FirstCopies(documents []store.Document) (works []store.Document) {
	for _, document := range documents {
		works = append(works, d.FirstCopy(document))
	}
	slices.SortFunc(works, store.Document.Compare)
	return slices.Compact(works)
}

// WorkRecord joins what the copies' records say of a document's work. It is
// empty for a document that the catalog lacks.
func (d *Directory) WorkRecord(document store.Document) (r catalog.Document) {
	for _, name := range d.Copies(document) {
		if c := d.Get(name.Repository, name.ID); c != nil {
			r.Title, r.Type, r.Date = cmp.Or(r.Title, c.Title), cmp.Or(r.Type, c.Type), cmp.Or(r.Date, c.Date)
			r.Identifiers = append(r.Identifiers, c.Identifiers...)
		}
	}
	slices.Sort(r.Identifiers)
	r.Identifiers = slices.Compact(r.Identifiers)
	return r
}

// WorkID names a document's work so that FindWorks finds just that: by the
// identifier that most copies share, else as REPOSITORY/ID.
func (d *Directory) WorkID(document store.Document) string {
	first := d.FirstCopy(document)
	most := 0
	id := first.Repository + "/" + first.ID
	for _, identifier := range d.WorkRecord(first).Identifiers { // DOIs come first
		if hits := d.Identified(identifier); len(hits) > most && slices.Equal(d.FirstCopies(hits), []store.Document{first}) {
			id = identifier
			most = len(hits)
		}
	}
	return id
}

// FindWorks returns the first copy of each work that a text names: as REPOSITORY/ID
// of a copy, or as one of their identifiers in any form. A book's DOI may name several.
func (s *State) FindWorks(ctx context.Context, text string) ([]store.Document, error) {
	repository, id, _ := strings.Cut(text, "/")
	match, err := s.FindDocuments(ctx, repository, id)
	return s.Directory.FirstCopies(match.Documents), err
}

// Joined is an answer about whole works, in which a double click across servers
// counts once. Its Documents are the copies' shares, which add up to the total.
type Joined struct {
	Detail
	toShares sums[store.Document]
}

// Copy is one copy's part in its work.
type Copy struct {
	Document store.Document
	Share    counter.Figures
	Own      counter.Figures // as the copy's own page shows them
}

// Joined answers for all copies of some works.
func (s *State) Joined(ctx context.Context, q Question, copies ...store.Document) (*Joined, error) {
	j := &Joined{toShares: sums[store.Document]{}}
	if slices.ContainsFunc(copies, func(c store.Document) bool { return s.Directory.Work(c) != nil }) {
		g := newDetailSums()
		add := g.adder(q.Standard, s.sites)
		if err := s.Store.Cells(ctx, q.query(copies), func(c store.Cell) error {
			if s.Directory.Work(c.Document) != nil {
				noteShare(j.toShares, q.Standard, c)
				c.Verdict = c.Verdict.ForWork()
			}
			return add(c)
		}); err != nil {
			return nil, err
		}
		j.Detail = *g.detail()
	} else {
		d, err := s.Detail(ctx, q, copies...)
		if err != nil {
			return nil, err
		}
		j.Detail = *d
	}
	j.Works = sync.OnceValue(func() []DocumentFigures { return s.Directory.rankWorks(j.Documents, nil) })
	return j, nil
}

// Copies ranks some copies by their shares. Those without requests come last.
func (j *Joined) Copies(copies []store.Document) (list []Copy) {
	for _, d := range WithUnread(j.Documents, copies) {
		list = append(list, Copy{Document: d.Document, Share: d.Figures, Own: d.Figures})
		if change := j.toShares[d.Document]; change != nil {
			list[len(list)-1].Own.Add(negative(*change))
		}
	}
	return list
}

// DoubleClicks returns the views and downloads that count for a copy, but not for its work.
func (j *Joined) DoubleClicks() (views, downloads int64) {
	for _, change := range j.toShares {
		views -= change.Views
		downloads -= change.Downloads
	}
	return views, downloads
}

// WithUnread adds to a ranking those of all documents that it lacks.
func WithUnread(ranking []DocumentFigures, all []store.Document) []DocumentFigures {
	ranked := map[store.Document]bool{}
	for i := range ranking {
		ranked[ranking[i].Document] = true
	}
	ranking = slices.Clip(ranking)
	for _, name := range all {
		if !ranked[name] {
			ranking = append(ranking, DocumentFigures{Document: name})
			ranked[name] = true
		}
	}
	return ranking
}

// WorkTotal returns only the total of a document's work, and keeps it for the next page.
func (s *State) WorkTotal(ctx context.Context, q Question, document store.Document) (counter.Figures, error) {
	q.Repository = ""
	key := documentKey{q, s.Directory.FirstCopy(document), true}
	version := s.versionOf(s.within(q)) + uint64(s.Directory.Version())
	if total, ok := lookUp(s.popular.totals, key, version); ok {
		return total, nil
	}
	j, err := s.Joined(ctx, q, s.Directory.Copies(document)...)
	if err != nil {
		return counter.Figures{}, err
	}
	s.popular.keepTotal(key, version, j.Total)
	return j.Total, nil
}

func negative(f counter.Figures) counter.Figures {
	return counter.Figures{
		Views: -f.Views, Downloads: -f.Downloads, UniqueInvestigations: -f.UniqueInvestigations, UniqueRequests: -f.UniqueRequests,
		RobotViews: -f.RobotViews, RobotDownloads: -f.RobotDownloads,
	}
}

// noteShare adds what a cell counts for the work, less what it counts for its copy.
func noteShare(toShares sums[store.Document], standard *counter.Standard, c store.Cell) {
	var change counter.Figures
	standard.Tally(&change, c.Verdict.ForWork(), c.Requests)
	standard.Tally(&change, c.Verdict, -c.Requests)
	if change != (counter.Figures{}) {
		toShares.add(c.Document, change)
	}
}

func shareOf(d DocumentFigures, toShares sums[store.Document]) counter.Figures {
	if change := toShares[d.Document]; change != nil {
		d.Add(*change)
	}
	return d.Figures
}

func (d *Directory) rankWorks(documents []DocumentFigures, toShares sums[store.Document]) (list []DocumentFigures) {
	each := sums[store.Document]{}
	for _, document := range documents {
		each.add(d.FirstCopy(document.Document), shareOf(document, toShares))
	}
	for first, f := range each {
		list = append(list, DocumentFigures{first, *f})
	}
	rankDocuments(list)
	return list
}

// Shares is a store whose sums are the copies' shares in their works. They can be
// neither merged nor split.
type Shares struct{ store.Store }

// Sums implements store.Store.
func (s Shares) Sums(ctx context.Context, q store.Query, each func(store.Sum) error) error {
	var document store.Document
	periods := sums[event.Day]{}
	flush := func() error {
		defer clear(periods)
		for _, start := range slices.Sorted(maps.Keys(periods)) {
			if err := each(store.Sum{Document: document, Period: start, Figures: *periods[start]}); err != nil {
				return err
			}
		}
		return nil
	}
	err := s.Cells(ctx, q, func(c store.Cell) (err error) {
		if c.Document != document {
			err = flush()
			document = c.Document
		}
		var f counter.Figures
		q.Standard.Tally(&f, c.Verdict.ForWork(), c.Requests)
		if f != (counter.Figures{}) {
			periods.add(q.Period.Start(c.Day), f)
		}
		return err
	})
	if err != nil {
		return err
	}
	return flush()
}
