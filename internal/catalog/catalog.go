package catalog

import (
	"cmp"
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
	version int64
	shelves map[string]*shelf // by repository
	sorted  []*Document
	// lean is set if the shelves are packed, and unpacked then holds the entries that were last used.
	lean     bool
	unpacked *entryCache

	works       map[place]*Work
	sortedWorks []*Work
	workDigests map[string]uint64 // by repository
}

type entry struct {
	Document
	place  place
	label  uint32 // a checksum of what the feed says of the document
	digest uint64 // a hash of all that bears on verdicts or the feed
	// feedOnly marks a document that only FeedSource knows.
	feedOnly bool
	keys     []string // the document's, each with its scope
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

// with returns the catalog after some repositories' shelves have been replaced.
func (c *Catalog) with(version int64, changed []*shelf) *Catalog {
	next := &Catalog{version: version, lean: c.lean, shelves: map[string]*shelf{}}
	if c.lean {
		next.unpacked = &entryCache{}
	}
	maps.Copy(next.shelves, c.shelves)
	for _, s := range changed {
		next.shelves[s.repository] = s
	}
	shelves := next.sortedShelves()
	for _, s := range shelves {
		for _, e := range s.entries {
			if !e.NotDocument {
				next.sorted = append(next.sorted, &e.Document)
			}
		}
	}
	next.joinWorks(shelves)
	return next
}

func (c *Catalog) sortedShelves() []*shelf {
	return slices.SortedFunc(maps.Values(c.shelves), func(a, b *shelf) int { return strings.Compare(a.repository, b.repository) })
}

// noShelf stands for a repository that the catalog lacks.
var noShelf = &shelf{}

func (c *Catalog) shelf(repository string) *shelf { return cmp.Or(c.shelves[repository], noShelf) }

// Ref names the document as a store does.
func (d *Document) Ref() store.Document { return store.Document{Repository: d.Repository, ID: d.ID} }

// Version is that of the store's catalog when this one was read.
func (c *Catalog) Version() int64 { return c.version }

// Digest changes with all that bears on verdicts or the feed, but not with titles
// and authors. It is empty for an empty catalog.
func (c *Catalog) Digest() string {
	if len(c.shelves) == 0 {
		return ""
	}
	var digest uint64
	for _, s := range c.shelves {
		digest += s.digest
	}
	return fmt.Sprintf("%016x", digest)
}

// RepositoryDigest changes with all that Resolve and Stock say of one repository. That includes
// which of its documents are copies of one work.
func (c *Catalog) RepositoryDigest(repository string) string {
	return fmt.Sprintf("%016x", c.shelf(repository).digest+c.workDigests[repository])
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
func (c *Catalog) Stock(repository string) int { return c.shelf(repository).stock }

// Repositories returns the repositories that have documents, in order.
func (c *Catalog) Repositories() []string {
	var names []string
	for _, s := range c.sortedShelves() {
		if s.hasDocuments {
			names = append(names, s.repository)
		}
	}
	return names
}
