package filter

import "slices"

// popularity knows the documents that most readers of a site want. People
// crowd on those, while a walk takes all documents alike.
type popularity struct {
	popular map[slot]bool
	visits  int // of the readers that it goes by
	// The popular documents' share of all documents, and of all visits, in thousandths.
	ofDocuments, ofVisits int
}

// popularityOf takes the top twentieth of the documents, if at least three visits went to them.
func popularityOf(readers *population) popularity {
	ranked := readers.ranked()
	if len(ranked) == 0 {
		return popularity{}
	}
	least := max(3, ranked[len(ranked)/20]+1)
	p := popularity{popular: map[slot]bool{}, visits: readers.visits}
	visits, toPopular := 0, 0
	for document, t := range readers.documents {
		// Neither a viral paper nor robots that hammer a few must make all other reading look obscure.
		capped := min(t.sum(), 20*least, 3*ranked[min(5, len(ranked)-1)])
		visits += capped
		if t.sum() >= least {
			p.popular[document] = true
			toPopular += capped
		}
	}
	p.ofDocuments = 1000 * len(p.popular) / len(ranked)
	p.ofVisits = 1000 * toPopular / visits
	return p
}

// ranked returns the visits of each document, the most first.
func (p *population) ranked() []int {
	counts := make([]int, 0, len(p.documents))
	for _, t := range p.documents {
		counts = append(counts, t.sum())
	}
	slices.Sort(counts)
	slices.Reverse(counts)
	return counts
}

// preference says how a choice of documents compares with everyone's.
type preference uint8

const (
	noPreference preference = iota // or the site has no favourites to tell by
	prefersPopular
	prefersUnpopular
)

// fewestToCompare is the number of visits from which a lack of favourites is no chance.
const fewestToCompare = 100

// preference goes by the site's readers, and by the visits' own favourites, which no one else can sway.
func (p *popularity) preference(s *signs) preference {
	hasFavourites := s.favourites >= 3 && atLeast(s.crowded, s.visits, 10)
	switch share := 1000 * s.popular / max(s.visits, 1); {
	case hasFavourites, share >= max(3*p.ofDocuments, p.ofVisits/2, 100):
		return prefersPopular
	case p.ofVisits >= max(3*p.ofDocuments, 100) && 2*share < p.ofDocuments+p.ofVisits:
		return prefersUnpopular
	case p.visits < 3*fewestToCompare && s.visits >= fewestToCompare && !atLeast(s.crowded, s.visits, 2):
		return prefersUnpopular
	}
	return noPreference
}
