package catalog

import (
	"encoding/binary"
	"iter"
	"sync/atomic"

	"github.com/footfall-stats/footfall/internal/store"
)

// The names in a shelf's table of documents. A pointer's detail is the index of a file, or noFile.
const (
	idNames    namespace = iota
	keyNames             // a key that several documents claim leads nowhere
	aliasNames           // other ways to name a document, which several may share without fault
	setNames             // the ids of collections, which lead nowhere

	noFile = -1
)

// appendEntry writes an entry in two halves. Tracing a link needs only the first.
func appendEntry(b []byte, e *entry) []byte {
	half := appendStrings(make([]byte, 0, 512), e.ID, e.OAIIdentifier)
	half = binary.AppendUvarint(half, uint64(e.label))
	half = store.AppendFlag(half, e.NotDocument)
	half = store.AppendFlag(half, e.Deleted)
	half = store.AppendFlag(half, e.feedOnly)
	half = appendTexts(half, e.Identifiers)
	half = appendNumber(half, len(e.Files))
	for _, f := range e.Files {
		half = appendStrings(half, f.Name, f.MediaType, string(f.Role), f.Folder)
		half = binary.AppendVarint(half, f.Size)
		half = store.AppendFlag(half, f.Declared)
		half = appendTexts(half, f.Keys)
	}
	b = append(appendNumber(b, len(half)), half...)

	half = appendStrings(half[:0], e.Title, e.Type, e.Date, e.Publisher, e.URL, e.Venue.Title, e.Venue.PrintISSN, e.Venue.OnlineISSN, e.Venue.ISBN)
	half = appendTexts(half, e.Keys)
	half = appendNumber(half, len(e.Authors))
	for _, a := range e.Authors {
		half = appendStrings(half, a.Name, a.ORCID, a.DAI)
	}
	half = appendNumber(half, len(e.Collections))
	for _, c := range e.Collections {
		half = appendStrings(half, c.ID, c.Name)
	}
	return append(appendNumber(b, len(half)), half...)
}

// depth says how much of an entry is read.
type depth uint64

const (
	forTracing depth = iota // the ids, identifiers, files and marks
	inFull
)

func readEntry(from *store.Decoder, repository string, depth depth) (*entry, error) {
	e := &entry{}
	e.Repository = repository
	r := newDecoder(from.Bytes())
	second := from.Bytes()
	e.ID = r.text()
	e.OAIIdentifier = r.text()
	e.label = uint32(r.Uint())
	e.NotDocument = r.flag()
	e.Deleted = r.flag()
	e.feedOnly = r.flag()
	e.Identifiers = r.texts()
	e.Files = makeList[File](&r)
	for i := range e.Files {
		e.Files[i] = File{Name: r.text(), MediaType: r.text(), Role: Role(r.text()), Folder: r.text(), Size: r.Int(), Declared: r.flag(), Keys: r.texts()}
	}
	if depth == forTracing || r.Err() != nil {
		return e, r.Err()
	}
	r = newDecoder(second)
	e.Title = r.text()
	e.Type = r.text()
	e.Date = r.text()
	e.Publisher = r.text()
	e.URL = r.text()
	e.Venue = Venue{Title: r.text(), PrintISSN: r.text(), OnlineISSN: r.text(), ISBN: r.text()}
	e.Keys = r.texts()
	e.Authors = makeList[Author](&r)
	for i := range e.Authors {
		e.Authors[i] = Author{Name: r.text(), ORCID: r.text(), DAI: r.text()}
	}
	e.Collections = makeList[Collection](&r)
	for i := range e.Collections {
		e.Collections[i] = Collection{ID: r.text(), Name: r.text()}
	}
	return e, r.Err()
}

// Documents returns a repository's documents, ordered by id.
func (c *Catalog) Documents(repository string) iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		s := c.shelves[repository]
		r := store.NewDecoder(c.records(s, documentsPart))
		for r.More() {
			e, err := readEntry(&r, s.repository, inFull)
			if err != nil {
				c.fail(s, documentsPart, err)
				return
			}
			if !e.NotDocument && !yield(&e.Document) {
				return
			}
		}
	}
}

// finding is what a name leads to.
type finding struct {
	key uint64 // stands for the table, the name and the depth
	target
	claimed bool
}

// findings spares the reading of much-used entries. A key has one slot among the small
// entries and one among the large, of which far fewer are kept.
type findings struct {
	small [1 << 15]atomic.Pointer[finding]
	large [1 << 8]atomic.Pointer[finding]
}

const largeEntryBytes = 2048

// lookUp returns what a name leads to. The target is empty if no document claims the name, or several do.
func (c *Catalog) lookUp(repository string, names namespace, name string, depth depth) (_ target, claimed bool) {
	s := c.shelves[repository]
	t := c.table(s, documentsPart)
	if t == nil {
		return target{}, false
	}
	hash := names.hash(name)
	key := hash ^ t.content + uint64(depth)
	small := &c.findings.small[key%uint64(len(c.findings.small))]
	large := &c.findings.large[key%uint64(len(c.findings.large))]
	for _, slot := range [...]*atomic.Pointer[finding]{small, large} {
		if f := slot.Load(); f != nil && f.key == key {
			return f.target, f.claimed
		}
	}
	f, size, err := readFinding(t, hash, s.repository, depth)
	if err != nil {
		c.fail(s, documentsPart, err)
		return target{}, false
	}
	f.key = key
	if size < largeEntryBytes {
		small.Store(f)
	} else {
		large.Store(f)
	}
	return f.target, f.claimed
}

func readFinding(t *table, hash uint64, repository string, depth depth) (_ *finding, size uint32, err error) {
	found, err := t.find(hash)
	f := &finding{claimed: found.len() > 0}
	if !f.claimed || found.at(0).size == 0 {
		return f, 0, err
	}
	p := found.at(0)
	record, err := t.record(p.span)
	if err != nil {
		return nil, 0, err
	}
	r := store.NewDecoder(record)
	f.entry, err = readEntry(&r, repository, depth)
	if err == nil && p.detail != noFile {
		f.file = &f.Files[p.detail]
	}
	return f, p.size, err
}

func (c *Catalog) byID(repository, id string) target {
	t, _ := c.lookUp(repository, idNames, id, forTracing)
	return t
}

// byClaim looks for a folded key.
func (c *Catalog) byClaim(repository, key string) (t target, claimed bool) {
	return c.lookUp(repository, keyNames, key, forTracing)
}

func (c *Catalog) byAlias(repository, alias string) (t target, claimed bool) {
	return c.lookUp(repository, aliasNames, alias, forTracing)
}
