package stats

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

// Detail is an answer about a few documents. It is never older than the store.
type Detail struct {
	Answer
	// Standards holds the totals by every standard, in the order of counter.Standards.
	Standards []counter.Figures
	// Verdicts counts the requests behind the figures.
	Verdicts map[counter.Verdict]int64

	// State.Files makes the public ranking of these two.
	files         []Part
	answeredFiles map[string]bool
}

// Detail answers for a document, or for as many as one author writes.
func (s *State) Detail(ctx context.Context, q Question, documents ...store.Document) (*Detail, error) {
	g := newDetailSums()
	add := g.adder(q.Standard, s.sites)
	if !single(documents) {
		err := s.Store.Cells(ctx, q.query(append([]store.Document{}, documents...)), add)
		return g.detail(), err
	}
	if reading, ok := s.popular.documents.Get(documents[0]); ok {
		reading.Lock()
		defer reading.Unlock()
		return s.popularDetail(ctx, q, documents[0])
	}
	q.Standard = nil // Cells serve every standard, so requests for different ones can share a read.
	read, err := s.cells.get(ctx, q, documents...)
	cells := read[documents[0]]
	if len(cells) >= popularCells {
		s.popular.note(documents[0])
	}
	for _, c := range cells {
		_ = add(c)
	}
	return g.detail(), err
}

// detailSums adds up cells in all the ways that a Detail needs.
type detailSums struct {
	breakdown
	files         sums[string]
	answeredFiles map[string]bool
	documents     sums[store.Document]
	verdicts      map[counter.Verdict]int64
}

func newDetailSums() *detailSums {
	return &detailSums{newBreakdown(), sums[string]{}, map[string]bool{}, sums[store.Document]{}, map[counter.Verdict]int64{}}
}

// adder returns a function for store.Cells. It never fails.
func (g *detailSums) adder(standard *counter.Standard, sites *publicSites) func(store.Cell) error {
	return func(c store.Cell) error {
		g.verdicts[c.Verdict] += c.Requests
		if c.Verdict.Download() && counting.Answered(c.Verdict) {
			g.answeredFiles[c.File] = true
		}
		var f counter.Figures
		standard.Tally(&f, c.Verdict, c.Requests)
		if f == (counter.Figures{}) {
			return nil
		}
		g.days.add(c.Day, f)
		g.countries.add(c.Country, f)
		g.addSite(sites, c.Day.Month(), c.ReferringSite, f)
		g.documents.add(c.Document, f)
		if c.Verdict.Download() {
			g.files.add(c.File, f)
		}
		return nil
	}
}

func (g *detailSums) join(other *detailSums) {
	g.breakdown.join(other.breakdown)
	g.files.join(other.files)
	maps.Copy(g.answeredFiles, other.answeredFiles)
	g.documents.join(other.documents)
	for verdict, n := range other.verdicts {
		g.verdicts[verdict] += n
	}
}

func (g *detailSums) bytes() int {
	return g.breakdown.bytes() + (len(g.files)+len(g.answeredFiles)+len(g.verdicts))*rowBytes
}

func (g *detailSums) detail() *Detail {
	d := &Detail{Answer: g.answer(), Verdicts: g.verdicts, files: ranked(g.files), answeredFiles: g.answeredFiles}
	for document, f := range g.documents {
		d.Documents = append(d.Documents, DocumentFigures{document, *f})
	}
	rankDocuments(d.Documents)
	for _, standard := range counter.Standards() {
		var f counter.Figures
		for verdict, n := range d.Verdicts {
			standard.Tally(&f, verdict, n)
		}
		d.Standards = append(d.Standards, f)
	}
	return d
}

// single reports whether a question is about exactly one document, and so can share a read of the store.
func single(documents []store.Document) bool {
	return len(documents) == 1 && documents[0].Repository != ""
}

// cellBuffers spare a busy server the garbage of growing a list for each page.
var cellBuffers = sync.Pool{New: func() any { return new([]store.Cell) }}

func (s *Source) readCells(ctx context.Context, q store.Query) (map[store.Document][]store.Cell, error) {
	cells := map[store.Document][]store.Cell{}
	buffer := cellBuffers.Get().(*[]store.Cell)
	defer cellBuffers.Put(buffer)
	run := (*buffer)[:0]
	err := s.Store.Cells(ctx, q, func(c store.Cell) error {
		if len(run) > 0 && run[0].Document != c.Document {
			cells[run[0].Document] = slices.Clone(run)
			run = run[:0]
		}
		run = append(run, c)
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading documents' counts: %w", err)
	}
	if len(run) > 0 {
		cells[run[0].Document] = slices.Clone(run)
	}
	*buffer = run
	return cells, nil
}

func (s *Source) readTotals(ctx context.Context, q store.Query) (map[store.Document]counter.Figures, error) {
	totals := map[store.Document]counter.Figures{}
	err := s.Store.Sums(ctx, q, func(sum store.Sum) error {
		totals[sum.Document] = sum.Figures
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading documents' totals: %w", err)
	}
	return totals, nil
}

// Total returns only the sum of some documents, at a fraction of Detail's cost.
func (s *State) Total(ctx context.Context, q Question, documents ...store.Document) (total counter.Figures, err error) {
	if single(documents) {
		key := documentKey{q, documents[0], false}
		version := s.versionOf(s.within(q))
		if total, ok := lookUp(s.popular.totals, key, version); ok {
			return total, nil
		}
		totals, err := s.totals.get(ctx, q, documents...)
		if err == nil {
			s.popular.keepTotal(key, version, totals[documents[0]])
		}
		return totals[documents[0]], err
	}
	query := q.query(append([]store.Document{}, documents...))
	query.Merge = true
	err = s.Store.Sums(ctx, query, func(sum store.Sum) error {
		total.Add(sum.Figures)
		return nil
	})
	return total, err
}
