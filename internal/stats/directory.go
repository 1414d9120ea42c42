package stats

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// Directory finds documents, authors and collections in one version of the catalog.
type Directory struct {
	*catalog.Catalog
	// Each index is built when it is first needed.
	people      func() *people
	collections func() map[store.Document]*Collection
	identifiers func() map[string][]*catalog.Document
	texts       func() []string
}

// Collection is a set of one repository's documents.
type Collection struct {
	Repository, ID string
	Name           string // the ID if the catalog has no name
	Documents      []store.Document
}

func newDirectory(c *catalog.Catalog) *Directory {
	d := &Directory{Catalog: c}
	d.people, d.collections = sync.OnceValue(d.indexPeople), sync.OnceValue(d.indexCollections)
	d.identifiers, d.texts = sync.OnceValue(d.indexIdentifiers), sync.OnceValue(d.indexTexts)
	return d
}

func (d *Directory) indexCollections() map[store.Document]*Collection {
	all := map[store.Document]*Collection{}
	for _, document := range d.Documents() {
		for _, set := range document.Collections {
			name := store.Document{Repository: document.Repository, ID: set.ID}
			c := all[name]
			if c == nil {
				c = &Collection{Repository: name.Repository, ID: set.ID}
				all[name] = c
			}
			c.Name = cmp.Or(set.Name, c.Name, set.ID)
			c.Documents = append(c.Documents, document.Ref())
		}
	}
	return all
}

// Collection returns a collection, or nil.
func (d *Directory) Collection(repository, id string) *Collection {
	return d.collections()[store.Document{Repository: repository, ID: id}]
}

// Collections lists all collections, the largest first.
func (d *Directory) Collections() []*Collection {
	return slices.SortedFunc(maps.Values(d.collections()), func(a, b *Collection) int {
		return cmp.Or(len(b.Documents)-len(a.Documents), strings.Compare(a.Repository, b.Repository), strings.Compare(a.ID, b.ID))
	})
}

func (d *Directory) indexIdentifiers() map[string][]*catalog.Document {
	all := map[string][]*catalog.Document{}
	for _, document := range d.Documents() {
		for _, name := range document.Identifiers {
			all[name] = append(all[name], document)
		}
		if name := strings.ToLower(document.OAIIdentifier); name != "" && !slices.Contains(document.Identifiers, name) {
			all[name] = append(all[name], document)
		}
	}
	return all
}

// Identified returns the documents with a DOI, URN, handle or OAI identifier, in any of its forms.
func (d *Directory) Identified(text string) []*catalog.Document {
	text = strings.TrimSpace(text)
	// A path loses one of two slashes on its way through a proxy or a router.
	for _, scheme := range [...]string{"https:/", "http:/"} {
		if rest, ok := strings.CutPrefix(text, scheme); ok {
			text = scheme + "/" + strings.TrimPrefix(rest, "/")
		}
	}
	for _, form := range [...]string{text, "hdl:" + text} {
		if name, ok := catalog.Identifier(form); ok {
			return d.identifiers()[name]
		}
	}
	return d.identifiers()[strings.ToLower(text)]
}
