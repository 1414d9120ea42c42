package catalog

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// Work is several documents that are copies of one text: each shares a DOI, URN
// or handle with another.
type Work struct {
	Copies []*Document // ordered by repository and id
}

// Work returns the work that a document is a copy of, or nil if no other copy is known.
func (c *Catalog) Work(document store.Document) *Work {
	if e := c.byID(document.Repository, foldID(document.ID)).entry; e != nil {
		return c.works[e.place]
	}
	return nil
}

// Works returns every work, in the order of their first copies.
func (c *Catalog) Works() []*Work { return c.sortedWorks }

// maxCopies is how many documents of one repository may share an identifier. More
// than that are parts of what it names, such as the chapters of a book.
const maxCopies = 3

// sampleHandle is the prefix that DSpace ships with. Many sites never change it,
// so its handles name a different document on each.
const sampleHandle = "hdl:123456789/"

// sharing holds the identifiers that several entries have, by their hashes.
type sharing struct {
	places      []place // of those entries, by repository and id
	identifiers map[place][]uint64
	holders     map[uint64][]place
}

// findSharing sorts the hashes to find those that occur twice. A map of all would take several times the memory.
func findSharing(shelves []*shelf) sharing {
	var all []uint64
	for _, s := range shelves {
		for _, p := range s.identifiers {
			all = append(all, p.hash)
		}
	}
	slices.Sort(all)
	found := sharing{identifiers: map[place][]uint64{}, holders: map[uint64][]place{}}
	for i := 1; i < len(all); i++ {
		if all[i] == all[i-1] {
			found.holders[all[i]] = nil
		}
	}
	for _, s := range shelves {
		for _, p := range s.identifiers {
			holders, shared := found.holders[p.hash]
			if !shared {
				continue
			}
			at := place{s, p.entry}
			if found.identifiers[at] == nil {
				found.places = append(found.places, at)
			}
			found.identifiers[at] = append(found.identifiers[at], p.hash)
			found.holders[p.hash] = append(holders, at)
		}
	}
	return found
}

func (c *Catalog) joinWorks(shelves []*shelf) {
	shared := findSharing(shelves)
	c.works = map[place]*Work{}
	c.workDigests = map[string]uint64{}
	for _, at := range shared.places {
		if c.works[at] == nil {
			c.joinCopies(at, &shared)
		}
		w := c.works[at]
		if w == nil {
			continue
		}
		d := &c.entryAt(at).Document
		w.Copies = append(w.Copies, d)
		if len(w.Copies) == 1 {
			c.sortedWorks = append(c.sortedWorks, w)
		}
		c.workDigests[d.Repository] += xxh3.HashString(d.ID + "\n" + w.Copies[0].Repository + "\n" + w.Copies[0].ID)
	}
}

// joinCopies joins into one work all entries that share an identifier with first, directly
// or through others. It deletes the identifiers that it has followed from the holders.
func (c *Catalog) joinCopies(first place, shared *sharing) {
	var work *Work
	for queue := []place{first}; len(queue) > 0; queue = queue[1:] {
		for _, identifier := range shared.identifiers[queue[0]] {
			holders := shared.holders[identifier]
			delete(shared.holders, identifier)
			if len(holders) < 2 || areParts(holders) {
				continue
			}
			if work == nil {
				work = &Work{}
			}
			for _, at := range holders {
				if c.works[at] == nil {
					c.works[at] = work
					queue = append(queue, at)
				}
			}
		}
	}
}

// areParts reports whether one repository has more than maxCopies of the entries, which
// must be sorted by repository.
func areParts(holders []place) bool {
	for i := maxCopies; i < len(holders); i++ {
		if holders[i].shelf == holders[i-maxCopies].shelf {
			return true
		}
	}
	return false
}
