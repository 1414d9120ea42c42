package catalog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

// Outline holds what rankings need of one repository's documents, in a small part of the bytes.
// Documents, credits and collections are named by their indexes. It must not be changed.
type Outline struct {
	IDs         []string     // in order
	Credits     []Credit     // in the order of their first documents
	Collections []Collection // likewise; the name is the id where the catalog has none

	sketches []sketch // one for each id
	kinds    []Kind
	lists    []int32        // the credits and then the collections of each document
	respelt  map[string]int // the documents whose ids are not folded, by folded id
	bytes    int
}

// Kind is a document's type and its year of publication. Either may be empty.
type Kind struct{ Type, Year string }

type sketch struct {
	kind int32
	// These say where in the lists the credits and the collections start, and where they end.
	credits, collections, end int32
	vouched                   bool
}

// numbering gives each value the index at which it first came.
type numbering[T comparable] struct {
	values  []T
	indexes map[T]int32
}

func (n *numbering[T]) of(value T) int32 {
	i, known := n.indexes[value]
	if !known {
		if n.indexes == nil {
			n.indexes = map[T]int32{}
		}
		i = int32(len(n.values))
		n.indexes[value] = i
		n.values = append(n.values, value)
	}
	return i
}

func newOutline(entries []*entry) *Outline {
	o := &Outline{}
	var kinds numbering[Kind]
	var authors numbering[Author]
	var sets numbering[string]
	names := map[string]string{}
	for _, e := range entries {
		s := sketch{kind: kinds.of(Kind{e.Type, e.Date[:min(len("2006"), len(e.Date))]}), vouched: e.vouches()}
		s.credits = int32(len(o.lists))
		for _, a := range e.Authors {
			o.lists = append(o.lists, authors.of(a))
		}
		s.collections = int32(len(o.lists))
		for _, set := range e.Collections {
			o.lists = append(o.lists, sets.of(set.ID))
			names[set.ID] = cmp.Or(set.Name, names[set.ID], set.ID)
		}
		s.end = int32(len(o.lists))
		o.IDs = append(o.IDs, e.ID)
		o.sketches = append(o.sketches, s)
	}
	o.kinds = kinds.values
	o.Credits = newCredits(authors.values)
	for _, id := range sets.values {
		o.Collections = append(o.Collections, Collection{id, names[id]})
	}
	return o
}

func (o *Outline) write() []byte {
	b := appendNumber(nil, len(o.kinds))
	for _, k := range o.kinds {
		b = appendStrings(b, k.Type, k.Year)
	}
	b = appendNumber(b, len(o.Credits))
	for _, c := range o.Credits {
		b = appendStrings(b, c.Name, c.ORCID, c.DAI, c.NameKey)
		b = store.AppendFlag(b, c.Spelling != c.Name)
		if c.Spelling != c.Name {
			b = store.AppendString(b, c.Spelling)
		}
	}
	b = appendNumber(b, len(o.Collections))
	for _, c := range o.Collections {
		b = appendStrings(b, c.ID, c.Name)
	}
	b = appendNumber(b, len(o.lists))
	for _, i := range o.lists {
		b = appendNumber(b, int(i))
	}
	b = appendTexts(b, o.IDs)
	for _, s := range o.sketches {
		b = appendNumber(b, int(s.kind))
		b = appendNumber(b, int(s.collections-s.credits))
		b = appendNumber(b, int(s.end-s.collections))
		b = store.AppendFlag(b, s.vouched)
	}
	w := tableWriter{records: b}
	return w.finish(hashWidth)
}

func readOutline(b []byte) (*Outline, error) {
	r := newDecoder(b)
	o := &Outline{kinds: makeList[Kind](&r), respelt: map[string]int{}, bytes: len(b)}
	for i := range o.kinds {
		o.kinds[i] = Kind{r.text(), r.text()}
	}
	o.Credits = makeList[Credit](&r)
	for i := range o.Credits {
		c := Credit{Author: Author{r.text(), r.text(), r.text()}, NameKey: r.text()}
		c.Spelling = c.Name
		if r.flag() {
			c.Spelling = r.text()
		}
		o.Credits[i] = c
	}
	o.Collections = makeList[Collection](&r)
	for i := range o.Collections {
		o.Collections[i] = Collection{r.text(), r.text()}
	}
	o.lists = makeList[int32](&r)
	for i := range o.lists {
		o.lists[i] = int32(r.Uint())
	}
	o.IDs = r.texts()
	o.sketches = make([]sketch, len(o.IDs))
	var end int32
	for i, id := range o.IDs {
		s := sketch{kind: int32(r.Uint()), credits: end}
		s.collections = s.credits + int32(r.Uint())
		s.end = s.collections + int32(r.Uint())
		s.vouched = r.flag()
		o.sketches[i] = s
		end = s.end
		if folded := foldID(id); folded != id {
			o.respelt[folded] = i
		}
	}
	return o, r.Err()
}

// Outline reads a repository's outline anew with each call. It is empty if the catalog lacks the
// repository. It may be kept for as long as Content gives the same, unless keep is false.
func (c *Catalog) Outline(repository string) (_ *Outline, keep bool) {
	s := c.shelves[repository]
	b := c.records(s, outlinePart)
	if b == nil {
		return &Outline{}, false
	}
	o, err := readOutline(b)
	if err != nil {
		c.fail(s, outlinePart, err)
		return &Outline{}, false
	}
	return o, !s.outdated.Load()
}

// FetchOutlines makes a walk over all outlines quicker, by asking the store only once.
func (c *Catalog) FetchOutlines() { c.fetchAll(outlinePart) }

// Find returns the index of the document that Catalog.Get gives for an id.
func (o *Outline) Find(id string) (document int, found bool) {
	id = foldID(id)
	document, found = slices.BinarySearchFunc(o.IDs, id, strings.Compare)
	if !found {
		document, found = o.respelt[id]
	}
	return document, found
}

// Kind returns a document's type and year.
func (o *Outline) Kind(document int) Kind { return o.kinds[o.sketches[document].kind] }

// Vouches is Catalog.Vouches.
func (o *Outline) Vouches(document int) bool { return o.sketches[document].vouched }

// CreditsOf returns the credits of a document's authors, in their order.
func (o *Outline) CreditsOf(document int) []int32 {
	s := o.sketches[document]
	return o.lists[s.credits:s.collections]
}

// CollectionsOf returns the collections that a document is in.
func (o *Outline) CollectionsOf(document int) []int32 {
	s := o.sketches[document]
	return o.lists[s.collections:s.end]
}

// Bytes estimates the memory that the outline takes.
func (o *Outline) Bytes() int {
	const document, credit, other, index = 36, 80, 32, 4
	return o.bytes + document*len(o.IDs) + credit*len(o.Credits) + other*(len(o.Collections)+len(o.kinds)+len(o.respelt)) + index*len(o.lists)
}
