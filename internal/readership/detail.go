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
	err := s.store.Cells(ctx, q.query(append([]store.Document{}, documents...)), func(c store.Cell) error {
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

// Total returns only the sum of some documents, at a fraction of Detail's cost.
func (s *Source) Total(ctx context.Context, q Question, documents ...store.Document) (total counter.Figures, err error) {
	query := q.query(append([]store.Document{}, documents...))
	query.Merge = true
	err = s.store.Sums(ctx, query, func(sum store.Sum) error {
		total.Add(sum.Figures)
		return nil
	})
	return total, err
}
