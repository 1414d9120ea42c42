package catalog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"
)

// shelf is the catalog of one repository. It never changes, so the versions of a catalog share it.
type shelf struct {
	repository string
	// The entries are numbered in the order of their ids, and include those that are no documents.
	// A lean catalog has only their packed form, where starts says where each begins.
	entries []*entry
	packed  []byte
	starts  []int

	ids, keys   index
	aliases     index     // other ways to name a document, which several may share without fault
	identifiers []pointer // those that may join works, in the order of their entries
	collections map[string]bool
	conflicts   []Conflict

	hasDocuments bool
	stock        int
	digest       uint64
}

// place says where an entry is.
type place struct {
	shelf  *shelf
	number int32
}

// pointer leads from a name to an entry. It holds a hash in place of the name, which would be most of a lean
// catalog. Even among a million names, the chance that two have one hash is below one in ten million.
type pointer struct {
	hash  uint64
	entry int32 // its number, or nobody
	file  int32 // the index of one of its files, or nobody
}

const nobody = -1

// index holds pointers in the order of their hashes.
type index []pointer

func (x index) sorted() index {
	slices.SortFunc(x, func(a, b pointer) int { return cmp.Compare(a.hash, b.hash) })
	return x
}

func (x index) find(name string) (pointer, bool) {
	i, found := slices.BinarySearchFunc(x, xxh3.HashString(name), func(p pointer, hash uint64) int { return cmp.Compare(p.hash, hash) })
	if !found {
		return pointer{}, false
	}
	return x[i], true
}

// newShelf takes all entries of a repository, in any order.
func newShelf(entries []*entry) *shelf {
	slices.SortFunc(entries, func(a, b *entry) int { return strings.Compare(a.ID, b.ID) })
	s := &shelf{repository: entries[0].Repository, entries: entries, ids: make(index, 0, len(entries)), collections: map[string]bool{}}
	keys, aliases := claims{}, claims{}
	for i, e := range entries {
		e.place = place{s, int32(i)}
		claimKeys(e, keys, aliases)
		s.add(e)
	}
	s.ids = s.ids.sorted()
	s.keys = keys.index()
	s.aliases = aliases.index()
	s.conflicts = keys.conflicts()
	return s
}

func (s *shelf) add(e *entry) {
	s.ids = append(s.ids, pointer{xxh3.HashString(foldID(e.ID)), e.place.number, nobody})
	s.digest += e.digest
	if e.NotDocument {
		return
	}
	s.hasDocuments = true
	if e.feedOnly {
		s.digest++ // the stock depends on it
	}
	if !e.Deleted && !e.feedOnly {
		s.stock++
	}
	for _, collection := range e.Collections {
		s.collections[collection.ID] = true
	}
	for i, identifier := range e.Identifiers {
		if !strings.HasPrefix(identifier, sampleHandle) && !slices.Contains(e.Identifiers[:i], identifier) {
			s.identifiers = append(s.identifiers, pointer{xxh3.HashString(identifier), e.place.number, nobody})
		}
	}
}

// lookUp returns what a name in one of a shelf's indexes leads to. The target is empty if no
// document claims the name, or several do.
func (c *Catalog) lookUp(s *shelf, in index, name string) (t target, claimed bool) {
	p, claimed := in.find(name)
	if !claimed || p.entry == nobody {
		return target{}, claimed
	}
	t.entry = c.entryAt(place{s, p.entry})
	if p.file != nobody {
		t.file = &t.Files[p.file]
	}
	return t, true
}

func (c *Catalog) byID(repository, id string) target {
	s := c.shelf(repository)
	t, _ := c.lookUp(s, s.ids, id)
	return t
}

// byClaim looks for a folded key.
func (c *Catalog) byClaim(repository, key string) (t target, claimed bool) {
	s := c.shelf(repository)
	return c.lookUp(s, s.keys, key)
}

func (c *Catalog) byAlias(repository, alias string) (t target, claimed bool) {
	s := c.shelf(repository)
	return c.lookUp(s, s.aliases, alias)
}
