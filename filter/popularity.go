package filter

import (
	"slices"

	"github.com/zeebo/xxh3"
)

// popularity knows the documents that most visitors of a site want. People
// crowd on those, while a walk takes all documents alike.
type popularity struct {
	visitors    map[uint64]int32 // by documentKey; only the popular documents
	topVisitors int32            // so many visitors put a document into the top hundredth
	// The popular documents' share of all documents, and of all visits, in thousandths.
	ofDocuments, ofVisits int
}

func documentKey(repository, document string) uint64 {
	return xxh3.HashString(repository)*31 + xxh3.HashString(document)
}

// popularityOf takes the top twentieth of the documents, if at least three visitors wanted them.
func popularityOf(keys []uint64, visitors []int32) popularity {
	if len(keys) == 0 {
		return popularity{}
	}
	ranked := slices.Sorted(slices.Values(visitors))
	above := func(share int) int32 { return max(3, ranked[len(ranked)-1-len(ranked)/share]+1) }
	least := above(20)
	p := popularity{visitors: map[uint64]int32{}, topVisitors: above(100)}
	visits, toPopular := 0, 0
	for i, n := range visitors {
		// One viral paper must not make all other reading look obscure.
		capped := int(min(n, 20*least))
		visits += capped
		if n >= least {
			p.visitors[keys[i]] = n
			toPopular += capped
		}
	}
	p.ofDocuments = 1000 * len(p.visitors) / len(keys)
	p.ofVisits = 1000 * toPopular / max(visits, 1)
	return p
}

func (p *popularity) isPopular(key uint64) bool { return p.visitors[key] > 0 }

// preference says how a choice of documents compares with everyone's.
type preference uint8

const (
	noPreference preference = iota // or the site has no favourites to tell by
	prefersPopular
	prefersUnpopular
)

func (p *popularity) preference(popular, visits int) preference {
	switch share := 1000 * popular / max(visits, 1); {
	case share >= max(3*p.ofDocuments, p.ofVisits/2, 100):
		return prefersPopular
	case p.ofVisits >= max(2*p.ofDocuments, 50) && 2*share < p.ofDocuments+p.ofVisits:
		return prefersUnpopular
	}
	return noPreference
}
