package stats

import (
	"context"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// A document is popular if a question about it has read this many cells.
	popularCells = 400
	// maxPopularRows bounds what is kept of all of them.
	maxPopularRows = 400_000
	maxTotals      = 50_000
)

// popular keeps the sums of the most read documents month by month, so that a
// page costs little however many requests are behind it.
type popular struct {
	mu        sync.Mutex
	documents map[store.Document]*popularDocument
	rows      int
	totals    map[totalKey]versioned[counter.Figures] // of any document that was asked for lately
}

type totalKey struct {
	Question
	document store.Document
	work     bool // all copies of the document
}

func (p *popular) total(key totalKey, version uint64) (counter.Figures, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	held, ok := p.totals[key]
	return held.value, ok && held.version == version
}

// keepTotal keeps no zeros: anyone can ask for ids that name nothing.
func (p *popular) keepTotal(key totalKey, version uint64, total counter.Figures) {
	if total == (counter.Figures{}) {
		return
	}
	key.Repository = strings.Clone(key.Repository) // or it would keep its whole request alive
	key.document = store.Document{Repository: strings.Clone(key.document.Repository), ID: strings.Clone(key.document.ID)}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.totals == nil || len(p.totals) >= maxTotals {
		p.totals = map[totalKey]versioned[counter.Figures]{}
	}
	p.totals[key] = versioned[counter.Figures]{version, total}
}

type popularDocument struct {
	sync.Mutex
	months  map[Question]versioned[*gathered]
	details map[Question]versioned[*Detail]
}

type versioned[V any] struct {
	version uint64
	value   V
}

func (p *popular) find(document store.Document) *popularDocument {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.documents[document]
}

func (p *popular) note(document store.Document) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.documents == nil {
		p.documents = map[store.Document]*popularDocument{}
	}
	if p.documents[document] == nil {
		p.documents[document] = &popularDocument{months: map[Question]versioned[*gathered]{}, details: map[Question]versioned[*Detail]{}}
	}
}

// grow accounts for more rows, and forgets everything when there are too many.
func (p *popular) grow(rows int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.rows += rows
	if p.rows > maxPopularRows {
		p.documents, p.rows = nil, 0
	}
}

func (s *State) popularDetail(ctx context.Context, q Question, document store.Document, held *popularDocument) (*Detail, error) {
	held.Lock()
	defer held.Unlock()
	months := s.within(q)
	version := versionOf(months)
	known, ok := held.details[q]
	if ok && known.version == version {
		return known.value, nil
	}
	all := newGathered()
	for i, month := range months {
		part := q
		part.From = month.Month.First()
		part.Until = month.Month.Last()
		part.From = max(part.From, q.From)
		if q.Until != 0 {
			part.Until = min(part.Until, q.Until)
		}
		old := held.months[part]
		if version := versionOf(months[i : i+1]); old.value == nil || old.version != version {
			g := newGathered()
			if err := s.Store.Cells(ctx, part.query([]store.Document{document}), g.adder(q.Standard)); err != nil {
				return nil, err
			}
			s.popular.grow(g.rows() - old.value.rows())
			held.months[part] = versioned[*gathered]{version, g}
		}
		all.join(held.months[part].value)
	}
	if !ok {
		s.popular.grow(all.rows())
	}
	held.details[q] = versioned[*Detail]{version, all.detail()}
	return held.details[q].value, nil
}
