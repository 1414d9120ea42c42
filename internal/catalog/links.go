package catalog

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// The names in a shelf's table of identifiers.
const (
	identifierNames namespace = iota
	daiNames
)

// The details of its pointers.
const (
	identifies = iota // The record is the id of a document.
	joins             // The record is the id of a document, and the identifier may join it to a work.
	pairs             // The record is a DAI and an ORCID iD that some document gives for one author.
)

// sampleHandle is the prefix that DSpace ships with. Many sites never change it,
// so its handles name a different document on each.
const sampleHandle = "hdl:123456789/"

// writeIdentifiers also returns a hash of all that links are made from.
func writeIdentifiers(entries []*entry, credits []Credit) (_ []byte, hash uint64) {
	var w tableWriter
	for _, e := range entries {
		if e.OAIIdentifier == "" && len(e.Identifiers) == 0 {
			continue
		}
		start := len(w.records)
		w.records = append(w.records, e.ID...)
		for _, identifier := range e.Identifiers {
			if strings.HasPrefix(identifier, sampleHandle) {
				w.point(identifierNames.hash(identifier), w.since(start), identifies)
				continue
			}
			w.point(identifierNames.hash(identifier), w.since(start), joins)
			hash = xxh3.HashStringSeed(e.ID+"\n"+identifier, hash)
		}
		if name := strings.ToLower(e.OAIIdentifier); name != "" && !slices.Contains(e.Identifiers, name) {
			w.point(identifierNames.hash(name), w.since(start), identifies)
		}
	}
	for _, c := range credits {
		if c.DAI != "" && c.ORCID != "" {
			start := len(w.records)
			w.records = appendStrings(w.records, c.DAI, c.ORCID)
			w.point(daiNames.hash(c.DAI), w.since(start), pairs)
			hash = xxh3.HashSeed(w.records[start:], hash)
		}
	}
	return w.finish(pointerWidth), hash
}

// Identified returns the documents that have an identifier, as Identifier writes it, or an
// OAI identifier in lower case. They are ordered by repository and id.
func (c *Catalog) Identified(name string) (documents []store.Document) {
	read := c.findInAll(identifiersPart, identifierNames.hash(name), func(s *shelf, t *table, found pointers) error {
		for i := range found.len() {
			id, err := t.record(found.at(i).span)
			if err != nil {
				return err
			}
			documents = append(documents, store.Document{Repository: s.repository, ID: string(id)})
		}
		return nil
	})
	if !read {
		return nil
	}
	return documents
}

// links is what follows only from all shelves together. It never changes, and the
// versions of a catalog share it until a document's identifiers change.
type links struct {
	tag    uint64 // stands for what it was made from
	works  []*Work
	orcids map[string]string // by DAI

	byCopy   map[store.Document]*Work
	digests  map[string]uint64 // of the works, by repository
	outdated bool
	saved    atomic.Bool
}

// ORCID returns the ORCID iD that the first record with both gives for a DAI, or "".
func (c *Catalog) ORCID(dai string) string {
	if c.links == nil {
		return ""
	}
	return c.links.orcids[dai]
}

// findLinks returns the links that are held or stored if they fit the shelves, and else makes them.
func (c *Catalog) findLinks(ctx context.Context, held *links) (*links, error) {
	l := &links{orcids: map[string]string{}}
	var linking []*shelf
	for _, s := range c.sorted {
		if s.links != 0 {
			l.tag += xxh3.HashStringSeed(s.repository, s.links)
			linking = append(linking, s)
		}
	}
	if held != nil && held.tag == l.tag && !held.outdated {
		return held, nil
	}
	stored, tag, err := c.readShared(ctx, linksName)
	if err != nil {
		return nil, err
	}
	if stored != nil && tag == l.tag {
		l.saved.Store(true)
		err = l.read(stored)
	} else {
		err = c.makeLinks(ctx, l, linking)
	}
	l.index()
	return l, err
}

func (c *Catalog) makeLinks(ctx context.Context, l *links, shelves []*shelf) error {
	if err := c.fetch(ctx, identifiersPart, shelves...); err != nil {
		return err
	}
	// The hashes are sorted to find those that occur twice. A map of all would take several times the memory.
	var all []uint64
	err := c.eachIdentifier(shelves, func(_ *shelf, p pointer, record []byte) {
		switch p.detail {
		case joins:
			all = append(all, p.hash)
		case pairs:
			r := newDecoder(record)
			if dai := r.text(); l.orcids[dai] == "" {
				l.orcids[dai] = r.text()
			}
		}
	})
	if err != nil {
		return err
	}
	shared := newSharing(all)
	if len(shared.holders) > 0 {
		err = c.eachIdentifier(shelves, shared.add)
		l.works = shared.works()
	}
	// Links from tables that are newer than their summaries do not fit their tag, so they are neither stored nor kept.
	l.outdated = slices.ContainsFunc(shelves, func(s *shelf) bool { return s.outdated.Load() })
	l.saved.Store(l.outdated)
	return err
}

// eachIdentifier visits the pointers in the shelves' tables of identifiers. Those with one hash come in the order of their records.
func (c *Catalog) eachIdentifier(shelves []*shelf, visit func(*shelf, pointer, []byte)) error {
	for _, s := range shelves {
		t := c.table(s, identifiersPart)
		if t == nil {
			return c.Err()
		}
		b, err := t.read(0, t.size-trailerWidth)
		if err != nil {
			c.fail(s, identifiersPart, err)
			return c.Err()
		}
		all := pointers{b[t.records:], t.width}
		for i := range all.len() {
			p := all.at(i)
			visit(s, p, b[p.start:p.start+p.size])
		}
	}
	return nil
}

func (l *links) index() {
	l.byCopy = map[store.Document]*Work{}
	l.digests = map[string]uint64{}
	for _, w := range l.works {
		for _, d := range w.Copies {
			l.byCopy[store.Document{Repository: d.Repository, ID: foldID(d.ID)}] = w
			l.digests[d.Repository] += xxh3.HashString(d.ID + "\n" + w.Copies[0].Repository + "\n" + w.Copies[0].ID)
		}
	}
}

func (l *links) write() []byte {
	b := appendNumber(nil, len(l.works))
	for _, w := range l.works {
		b = appendNumber(b, len(w.Copies))
		for _, d := range w.Copies {
			b = appendStrings(b, d.Repository, d.ID)
		}
	}
	for _, dai := range slices.Sorted(maps.Keys(l.orcids)) {
		b = appendStrings(b, dai, l.orcids[dai])
	}
	return b
}

func (l *links) read(b []byte) error {
	r := newDecoder(b)
	l.works = makeList[*Work](&r)
	for i := range l.works {
		copies := makeList[store.Document](&r)
		if copies == nil {
			l.works = nil
			return store.ErrDamaged
		}
		for j := range copies {
			copies[j] = store.Document{Repository: r.text(), ID: r.text()}
		}
		l.works[i] = &Work{copies}
	}
	for r.More() {
		dai := r.text()
		l.orcids[dai] = r.text()
	}
	return r.Err()
}
