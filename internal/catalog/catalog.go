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
	documents   map[store.Document]*entry
	sorted      []*Document
	keys        map[store.Document]target // by repository and key
	collections map[store.Document]bool   // by repository and set
	stock       map[string]int
	works       map[*entry]*Work
	sortedWorks []*Work
	digest      uint64
}

type entry struct {
	Document
	label  uint32 // a checksum of what the feed says of the document
	digest uint64 // a hash of all that bears on verdicts or the feed
	// feedOnly marks a document that only FeedSource knows.
	feedOnly bool
}

// target is what a key names: a document, and perhaps one of its files.
type target struct {
	*entry
	file *File
}

func newEntry(d Document) *entry {
	e := &entry{Document: d, label: crc32.ChecksumIEEE([]byte(d.OAIIdentifier + " " + strings.Join(d.Identifiers, " ")))}
	d.Title = ""
	d.Type = ""
	d.Date = ""
	d.Publisher = ""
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
		keys:      make(map[store.Document]target, len(c.keys)), collections: map[store.Document]bool{}, stock: map[string]int{},
	}
	maps.Copy(next.documents, c.documents)
	for _, e := range changed {
		next.documents[e.Ref()] = e
	}
	// In order, so that a key which two documents claim always goes to the same one.
	entries := slices.SortedFunc(maps.Values(next.documents), func(a, b *entry) int { return a.Ref().Compare(b.Ref()) })
	for _, e := range entries {
		next.index(e)
	}
	next.joinWorks(entries)
	return next
}

func (c *Catalog) index(e *entry) {
	c.sorted = append(c.sorted, &e.Document)
	c.digest += e.digest
	if e.feedOnly {
		c.digest++ // the stock depends on it
	}
	if !e.Deleted && !e.feedOnly {
		c.stock[e.Repository]++
	}
	claim := func(keys []string, file *File) {
		for _, key := range keys {
			name := store.Document{Repository: e.Repository, ID: key}
			if held, ok := c.keys[name]; !ok || held.Deleted && !e.Deleted {
				c.keys[name] = target{e, file}
			}
		}
	}
	for i := range e.Files {
		claim(e.Files[i].Keys, &e.Files[i])
	}
	claim(e.Keys, nil)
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
	if len(c.sorted) == 0 {
		return ""
	}
	return fmt.Sprintf("%016x", c.digest)
}

// Get returns a document, or nil.
func (c *Catalog) Get(repository, id string) *Document {
	if e := c.documents[store.Document{Repository: repository, ID: id}]; e != nil {
		return &e.Document
	}
	return nil
}

// Documents returns all documents, ordered by repository and id.
func (c *Catalog) Documents() []*Document { return c.sorted }

// Stock returns how many documents a repository holds.
func (c *Catalog) Stock(repository string) int { return c.stock[repository] }
