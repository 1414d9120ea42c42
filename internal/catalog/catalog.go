package catalog

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// Catalog is the catalog at one version, in memory. It never changes, nor may
// the documents that it returns be changed. The zero value is empty.
type Catalog struct {
	version     int64
	documents   map[store.Document]*entry // by folded name; with those that are no documents
	sorted      []*Document
	keys        claims
	aliases     claims                  // other ways to name a document, which several may share without fault
	collections map[store.Document]bool // by repository and set
	stock       map[string]int
	works       map[*entry]*Work
	sortedWorks []*Work
	digest      uint64
	digests     map[string]uint64 // by repository
}

type entry struct {
	Document
	label  uint32 // a checksum of what the feed says of the document
	digest uint64 // a hash of all that bears on verdicts or the feed
	// feedOnly marks a document that only FeedSource knows.
	feedOnly  bool
	keys      []string         // the document's, each with its scope
	spellings []store.Document // the names that it is stored under
}

func newEntry(d Document) *entry {
	e := &entry{Document: d, label: crc32.ChecksumIEEE([]byte(d.OAIIdentifier + " " + strings.Join(d.Identifiers, " ")))}
	e.keys = d.scopedKeys()
	d.Keys = e.keys
	d.Title = ""
	d.Type = ""
	d.Date = ""
	d.Publisher = ""
	d.Venue = Venue{}
	d.URL = ""
	d.Authors = nil
	d.Collections = slices.Clone(d.Collections)
	for i := range d.Collections {
		d.Collections[i].Name = ""
	}
	text, _ := json.Marshal(d)
	e.digest = xxh3.Hash(fmt.Appendf(text, "%s %s", d.Repository, d.ID))
	return e
}

// with returns the catalog after some documents have changed.
func (c *Catalog) with(version int64, changed []*entry) *Catalog {
	next := &Catalog{
		version:   version,
		documents: make(map[store.Document]*entry, len(c.documents)+len(changed)),
		keys:      make(claims, len(c.keys)), aliases: claims{}, collections: map[store.Document]bool{}, stock: map[string]int{}, digests: map[string]uint64{},
	}
	maps.Copy(next.documents, c.documents)
	for _, e := range changed {
		next.documents[folded(e.Ref())] = e
	}
	entries := slices.SortedFunc(maps.Values(next.documents), func(a, b *entry) int { return a.Ref().Compare(b.Ref()) })
	for _, e := range entries {
		next.index(e)
	}
	next.joinWorks(slices.DeleteFunc(entries, func(e *entry) bool { return e.NotDocument }))
	for e, work := range next.works {
		next.digests[e.Repository] += xxh3.HashString(e.ID + " " + work.Copies[0].Repository + " " + work.Copies[0].ID)
	}
	return next
}

func (c *Catalog) index(e *entry) {
	c.digest += e.digest
	c.digests[e.Repository] += e.digest
	c.indexKeys(e)
	if e.NotDocument {
		return
	}
	c.sorted = append(c.sorted, &e.Document)
	if e.feedOnly {
		c.digest++ // the stock depends on it
	}
	if !e.Deleted && !e.feedOnly {
		c.stock[e.Repository]++
	}
	for _, collection := range e.Collections {
		c.collections[store.Document{Repository: e.Repository, ID: collection.ID}] = true
	}
}

// Ref names the document as a store does.
func (d *Document) Ref() store.Document { return store.Document{Repository: d.Repository, ID: d.ID} }

// Version is that of the store's catalog when this one was read.
func (c *Catalog) Version() int64 { return c.version }

// Digest changes with all that bears on verdicts or the feed, but not with titles
// and authors. It is empty for an empty catalog.
func (c *Catalog) Digest() string {
	if len(c.documents) == 0 {
		return ""
	}
	return fmt.Sprintf("%016x", c.digest)
}

// RepositoryDigest changes with all that Resolve and Stock say of one repository. That includes
// which of its documents are copies of one work.
func (c *Catalog) RepositoryDigest(repository string) string {
	return fmt.Sprintf("%016x", c.digests[repository])
}

// Get returns a document, or nil. Its ID may differ from id in letter case.
func (c *Catalog) Get(repository, id string) *Document {
	if e := c.byID(repository, foldID(id)).entry; e != nil && !e.NotDocument {
		return &e.Document
	}
	return nil
}

// Vouches reports whether the catalog shows a document to be real. A usage feed also names
// the ids that visitors make up, so its word counts only with a DOI, URN or handle.
func (c *Catalog) Vouches(d store.Document) bool {
	e := c.byID(d.Repository, foldID(d.ID)).entry
	return e != nil && !e.NotDocument && (!e.feedOnly || len(e.Identifiers) > 0)
}

// Documents returns all documents, ordered by repository and id.
func (c *Catalog) Documents() []*Document { return c.sorted }

// Stock returns how many documents a repository holds.
func (c *Catalog) Stock(repository string) int { return c.stock[repository] }
