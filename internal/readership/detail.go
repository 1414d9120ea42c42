package readership

import (
	"context"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

// Detail is an answer about a few documents. It is never older than the store.
type Detail struct {
	Answer
	Files []Part // a ranking of downloads
	// Standards holds the totals by every standard, in the order of counter.Standards.
	Standards []counter.Figures
	// Verdicts counts the requests behind the figures.
	Verdicts map[counter.Verdict]int64
}

// Detail answers for a document, or for as many as one author writes.
func (s *Source) Detail(ctx context.Context, q Question, documents ...store.Document) (*Detail, error) {
	d := &Detail{Verdicts: map[counter.Verdict]int64{}}
	m, files, each := newMargins(), sums[string]{}, sums[store.Document]{}
	err := s.eachCell(ctx, q, documents, func(c store.Cell) error {
		d.Verdicts[c.Verdict] += c.Requests
		var f counter.Figures
		if q.Standard.Tally(&f, c.Verdict, c.Requests); f == (counter.Figures{}) {
			return nil
		}
		m.days.add(c.Day, f)
		m.countries.add(c.Country, f)
		m.referrers.add(c.ReferringSite, f)
		each.add(c.Document, f)
		if c.Verdict.Download() {
			files.add(c.File, f)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	d.Answer, d.Files = m.answer(), ranked(files)
	for document, f := range each {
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
	return d, nil
}

// single reports a question that can share a read with others.
func single(documents []store.Document) bool {
	return len(documents) == 1 && documents[0].Repository != ""
}

func (s *Source) eachCell(ctx context.Context, q Question, documents []store.Document, visit func(store.Cell) error) error {
	if !single(documents) {
		return s.store.Cells(ctx, q.query(append([]store.Document{}, documents...)), visit)
	}
	q.Standard = nil
	cells, err := s.cells.get(ctx, q, documents...)
	for _, c := range cells[documents[0]] {
		if err == nil {
			err = visit(c)
		}
	}
	return err
}

func (s *Source) readCells(ctx context.Context, q store.Query) (map[store.Document][]store.Cell, error) {
	cells := map[store.Document][]store.Cell{}
	var run []store.Cell
	err := s.store.Cells(ctx, q, func(c store.Cell) error {
		if len(run) > 0 && run[0].Document != c.Document {
			cells[run[0].Document], run = run, nil
		}
		run = append(run, c)
		return nil
	})
	if len(run) > 0 {
		cells[run[0].Document] = run
	}
	return cells, err
}

func (s *Source) readTotals(ctx context.Context, q store.Query) (map[store.Document]counter.Figures, error) {
	totals := map[store.Document]counter.Figures{}
	return totals, s.store.Sums(ctx, q, func(sum store.Sum) error {
		totals[sum.Document] = sum.Figures
		return nil
	})
}

// Total returns only the sum of some documents, at a fraction of Detail's cost.
func (s *Source) Total(ctx context.Context, q Question, documents ...store.Document) (total counter.Figures, err error) {
	if single(documents) {
		totals, err := s.totals.get(ctx, q, documents...)
		return totals[documents[0]], err
	}
	query := q.query(append([]store.Document{}, documents...))
	query.Merge = true
	err = s.store.Sums(ctx, query, func(sum store.Sum) error {
		total.Add(sum.Figures)
		return nil
	})
	return total, err
}
