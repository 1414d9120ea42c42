package catalog

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// Catalog is the catalog at one version. It holds a summary of each repository's, and reads
// the rest when it is needed. The documents that it returns must not be changed.
//
// If a read fails, a method answers as if the catalog lacked the thing, and Err returns the
// failure from then on. So ask Err before anything that was made from it is shown or stored.
//
// The zero value is empty, and cannot be refreshed.
type Catalog struct {
	*source
	version int64
	names   int64 // the version of the table of names that it was read under
	// repairs counts the catalogs before this one that had failed or were wrong.
	repairs        int64
	outdatingsSeen int64

	shelves map[string]*shelf // by repository
	sorted  []*shelf
	size    int
	links   *links // nil before the first Refresh

	failure   atomic.Pointer[error]
	headSaved atomic.Bool
}

type entry struct {
	Document
	label  uint32 // a checksum of what the feed says of the document
	digest uint64 // a hash of all that bears on verdicts or the feed
	// feedOnly marks a document that only FeedSource knows.
	feedOnly bool
	// These are set only while a shelf is made.
	keys   []string // the document's, each with its scope
	record span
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

// summary returns an empty one for a repository that the catalog lacks.
func (c *Catalog) summary(repository string) *summary {
	if s := c.shelves[repository]; s != nil {
		return &s.summary
	}
	return &summary{}
}

// Err returns the first failure to read a part of the catalog, or nil. Refresh gives a catalog without it.
func (c *Catalog) Err() error {
	if failure := c.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// Ref names the document as a store does.
func (d *Document) Ref() store.Document { return store.Document{Repository: d.Repository, ID: d.ID} }

// Version is 0 until the store has a catalog. It grows with each catalog that Refresh returns from then on.
func (c *Catalog) Version() int64 { return c.version + c.repairs }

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
	digest := c.summary(repository).digest
	if c.links != nil {
		digest += c.links.digests[repository]
	}
	return fmt.Sprintf("%016x", digest)
}

// Content changes with anything in a repository's catalog, and differs between repositories. It is 0 for one that has none.
func (c *Catalog) Content(repository string) uint64 { return c.summary(repository).content }

// Get returns a document, or nil. Its ID may differ from id in letter case.
func (c *Catalog) Get(repository, id string) *Document {
	if t, _ := c.lookUp(repository, idNames, foldID(id), inFull); t.entry != nil && !t.NotDocument {
		return &t.Document
	}
	return nil
}

// Vouches reports whether the catalog shows a document to be real.
func (c *Catalog) Vouches(d store.Document) bool {
	e := c.byID(d.Repository, foldID(d.ID)).entry
	return e != nil && e.vouches()
}

// A usage feed also names the ids that visitors make up, so its word counts only with a DOI, URN or handle.
func (e *entry) vouches() bool { return !e.NotDocument && (!e.feedOnly || len(e.Identifiers) > 0) }

// Size returns the number of all documents, withdrawn ones too.
func (c *Catalog) Size() int { return c.size }

// Withdrawn returns how many of them are withdrawn.
func (c *Catalog) Withdrawn() (n int) {
	for _, s := range c.sorted {
		n += s.withdrawn
	}
	return n
}

// Stock returns how many documents a repository holds.
func (c *Catalog) Stock(repository string) int { return c.summary(repository).stock }

// Repositories returns the repositories that have documents, in order.
func (c *Catalog) Repositories() []string {
	var names []string
	for _, s := range c.sorted {
		if s.documents > 0 {
			names = append(names, s.repository)
		}
	}
	return names
}

// LandingHosts returns for each repository the bare host that more than half of its documents' URLs have, if there is one.
func (c *Catalog) LandingHosts() (hosts []string) {
	for _, s := range c.sorted {
		if s.host != "" {
			hosts = append(hosts, s.host)
		}
	}
	return hosts
}
