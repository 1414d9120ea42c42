package catalog

import (
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/internal/store"
)

// Work is several documents that are copies of one text: each shares a DOI, URN
// or handle with another.
type Work struct {
	Copies []store.Document // in order
}

// Work returns the work that a document is a copy of, or nil if no other copy is known.
func (c *Catalog) Work(document store.Document) *Work {
	if c.links == nil {
		return nil
	}
	return c.links.workOf(document)
}

func (l *links) workOf(d store.Document) *Work {
	if len(l.works) == 0 {
		return nil
	}
	d.ID = foldID(d.ID)
	return l.byCopy[d]
}

// Works returns every work, in the order of their first copies.
func (c *Catalog) Works() []*Work {
	if c.links == nil {
		return nil
	}
	return c.links.works
}

// maxCopies is how many documents of one repository may share an identifier. More
// than that are parts of what it names, such as the chapters of a book.
const maxCopies = 3

// sharing holds the identifiers that several documents have, by their hashes.
type sharing struct {
	identifiers map[store.Document][]uint64
	holders     map[uint64][]store.Document // in order
}

// newSharing takes the hashes of all documents' identifiers, and sorts them.
func newSharing(all []uint64) sharing {
	slices.Sort(all)
	s := sharing{identifiers: map[store.Document][]uint64{}, holders: map[uint64][]store.Document{}}
	for i := 1; i < len(all); i++ {
		if all[i] == all[i-1] {
			s.holders[all[i]] = nil
		}
	}
	return s
}

func (s sharing) add(from *shelf, p pointer, id []byte) {
	if holders, shared := s.holders[p.hash]; shared && p.detail == joins {
		d := store.Document{Repository: from.repository, ID: string(id)}
		s.identifiers[d] = append(s.identifiers[d], p.hash)
		s.holders[p.hash] = append(holders, d)
	}
}

func (s sharing) works() (works []*Work) {
	joined := map[store.Document]*Work{}
	for _, d := range slices.SortedFunc(maps.Keys(s.identifiers), store.Document.Compare) {
		if joined[d] == nil {
			s.joinCopies(d, joined)
		}
		w := joined[d]
		if w == nil {
			continue
		}
		w.Copies = append(w.Copies, d)
		if len(w.Copies) == 1 {
			works = append(works, w)
		}
	}
	return works
}

// joinCopies joins into one work all documents that share an identifier with first, directly
// or through others. It deletes the identifiers that it has followed from the holders.
func (s sharing) joinCopies(first store.Document, joined map[store.Document]*Work) {
	var work *Work
	for queue := []store.Document{first}; len(queue) > 0; queue = queue[1:] {
		for _, identifier := range s.identifiers[queue[0]] {
			holders := s.holders[identifier]
			delete(s.holders, identifier)
			if len(holders) < 2 || areParts(holders) {
				continue
			}
			if work == nil {
				work = &Work{}
			}
			for _, d := range holders {
				if joined[d] == nil {
					joined[d] = work
					queue = append(queue, d)
				}
			}
		}
	}
}

// areParts reports whether one repository has more than maxCopies of the documents, which
// must be sorted by repository.
func areParts(holders []store.Document) bool {
	for i := maxCopies; i < len(holders); i++ {
		if holders[i].Repository == holders[i-maxCopies].Repository {
			return true
		}
	}
	return false
}
