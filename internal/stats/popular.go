package stats

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// A document is popular once a question about it has read popularCells cells.
	popularCells = 400

	maxPopularBytes = 20 * mebibyte // of the months' sums, and again of the details
	maxTotalBytes   = 16 * mebibyte
)

// popular caches the sums of the most read documents month by month, so that a
// page costs little however many requests are behind it.
type popular struct {
	// documents holds a lock for each popular document, so that only one request reads its cells.
	documents *Cache[store.Document, *sync.Mutex]
	months    *Cache[documentKey, versioned[*detailSums]]
	details   *Cache[documentKey, versioned[*Detail]]
	totals    *Cache[documentKey, versioned[counter.Figures]] // of any document, popular or not
}

func newPopular() popular {
	return popular{
		documents: NewCache[store.Document, *sync.Mutex](mebibyte),
		months:    NewCache[documentKey, versioned[*detailSums]](maxPopularBytes),
		details:   NewCache[documentKey, versioned[*Detail]](maxPopularBytes),
		totals:    NewCache[documentKey, versioned[counter.Figures]](maxTotalBytes),
	}
}

type documentKey struct {
	Question
	document store.Document
	work     bool // set if the question is about all copies of the document
}

// detached copies a key's strings. They may be parts of a URL, which a cache would then keep whole.
func (k documentKey) detached() documentKey {
	k.Repository = strings.Clone(k.Repository)
	k.document = store.Document{Repository: strings.Clone(k.document.Repository), ID: strings.Clone(k.document.ID)}
	return k
}

func (k documentKey) bytes() int {
	return len(k.Repository) + len(k.document.Repository) + len(k.document.ID)
}

// keepTotal caches a total unless it is zero: anyone can ask for ids that name nothing.
func (p *popular) keepTotal(key documentKey, version uint64, total counter.Figures) {
	if total != (counter.Figures{}) {
		p.totals.Add(key.detached(), versioned[counter.Figures]{version, total}, key.bytes())
	}
}

// note marks a document as popular.
func (p *popular) note(document store.Document) {
	key := documentKey{document: document}.detached()
	p.documents.Add(key.document, new(sync.Mutex), key.bytes())
}

// popularDetail reads only those months of a document that have changed since they were cached.
func (s *State) popularDetail(ctx context.Context, q Question, document store.Document) (*Detail, error) {
	key := documentKey{Question: q, document: document}
	months := s.within(q)
	version := s.versionOf(months)
	if detail, ok := lookUp(s.popular.details, key, version); ok {
		return detail, nil
	}
	key = key.detached()
	all := newDetailSums()
	for _, month := range months {
		part, err := s.popularMonth(ctx, key, month)
		if err != nil {
			return nil, err
		}
		all.join(part)
	}
	detail := all.detail()
	s.popular.details.Add(key, versioned[*Detail]{version, detail}, key.bytes()+all.bytes())
	return detail, nil
}

func (s *State) popularMonth(ctx context.Context, key documentKey, month store.MonthState) (*detailSums, error) {
	key.From = max(key.From, month.Month.First())
	if key.Until == 0 || key.Until > month.Month.Last() {
		key.Until = month.Month.Last()
	}
	version := s.versionOf([]store.MonthState{month})
	if g, ok := lookUp(s.popular.months, key, version); ok {
		return g, nil
	}
	g := newDetailSums()
	if err := s.Store.Cells(ctx, key.query([]store.Document{key.document}), g.adder(key.Standard, s.sites)); err != nil {
		return nil, fmt.Errorf("reading a document's counts of %s: %w", month.Month, err)
	}
	s.popular.months.Add(key, versioned[*detailSums]{version, g}, key.bytes()+g.bytes())
	return g, nil
}
