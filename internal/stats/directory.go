package stats

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	maxOutlineBytes = 96 * mebibyte
	maxAuthorBytes  = 48 * mebibyte
)

// Directory finds documents, authors and collections in one version of the catalog.
// Its methods report a failure as the catalog's do, through Err.
type Directory struct {
	*catalog.Catalog
	*directoryCaches
}

// directoryCaches are shared by the directories of all versions.
type directoryCaches struct {
	outlines *Cache[uint64, *outline] // by the content of a repository's catalog
	authors  *Cache[string, versioned[*Author]]
}

func newDirectory(c *catalog.Catalog) *Directory {
	return &Directory{c, &directoryCaches{NewCache[uint64, *outline](maxOutlineBytes), NewCache[string, versioned[*Author]](maxAuthorBytes)}}
}

// outline is a repository's, with indexes that are built when they are first needed.
type outline struct {
	*catalog.Outline
	repository  string
	collections func() map[string]*Collection // by id
	members     func() map[string][]store.Document
	mentions    func() mentionIndex
}

func (d *Directory) outline(repository string) *outline {
	content := d.Content(repository)
	if content == 0 {
		return noOutline
	}
	if o, ok := d.outlines.Get(content); ok {
		return o
	}
	read, keep := d.Outline(repository)
	o := newOutline(read, strings.Clone(repository))
	if keep {
		d.outlines.Add(content, o, 2*read.Bytes()) // The indexes take about as much again.
	}
	return o
}

var noOutline = newOutline(&catalog.Outline{}, "")

func newOutline(read *catalog.Outline, repository string) *outline {
	o := &outline{Outline: read, repository: repository}
	o.collections = sync.OnceValue(o.indexCollections)
	o.members = sync.OnceValue(o.indexMembers)
	o.mentions = sync.OnceValue(o.indexMentions)
	return o
}

func (o *outline) ref(document int) store.Document {
	return store.Document{Repository: o.repository, ID: o.IDs[document]}
}

// outlined is a document's figures, with its outline and its index there, or -1.
type outlined struct {
	*DocumentFigures
	outline *outline
	index   int
}

// eachOutlined shows some documents to each visitor. They should come one repository
// after the other, since not all outlines may fit into memory at once.
func (d *Directory) eachOutlined(documents []DocumentFigures, visitors ...func(outlined)) {
	var o *outline
	for i := range documents {
		row := &documents[i]
		if i == 0 || row.Document.Repository != documents[i-1].Document.Repository {
			o = d.outline(row.Document.Repository)
		}
		index, found := o.Find(row.Document.ID)
		if !found {
			index = -1
		}
		for _, visit := range visitors {
			visit(outlined{row, o, index})
		}
	}
}

// Vouches is the catalog's, but reads only the outline.
func (d *Directory) Vouches(document store.Document) bool {
	if d.Work(document) != nil { // A copy is a document with an identifier.
		return true
	}
	o := d.outline(document.Repository)
	i, found := o.Find(document.ID)
	return found && o.Vouches(i)
}

// Collection is a set of one repository's documents.
type Collection struct {
	Repository, ID string
	Name           string // the ID if the catalog has no name
	Size           int    // the number of its documents
}

func (o *outline) indexCollections() map[string]*Collection {
	sizes := make([]int, len(o.Collections))
	for document := range o.IDs {
		for _, i := range o.CollectionsOf(document) {
			sizes[i]++
		}
	}
	all := make(map[string]*Collection, len(sizes))
	for i, c := range o.Collections {
		// The copies let an answer keep a collection without keeping the outline.
		all[c.ID] = &Collection{o.repository, strings.Clone(c.ID), strings.Clone(c.Name), sizes[i]}
	}
	return all
}

func (o *outline) indexMembers() map[string][]store.Document {
	members := map[string][]store.Document{}
	for document := range o.IDs {
		for _, i := range o.CollectionsOf(document) {
			id := o.Collections[i].ID
			members[id] = append(members[id], o.ref(document))
		}
	}
	return members
}

// Collection returns a collection, or nil.
func (d *Directory) Collection(repository, id string) *Collection {
	return d.outline(repository).collections()[id]
}

// Members returns a collection's documents, in order. The list is never nil, which would stand for all documents.
func (d *Directory) Members(c *Collection) []store.Document {
	if members := d.outline(c.Repository).members()[c.ID]; members != nil {
		return members
	}
	return []store.Document{}
}

// Collections lists all collections, the largest first.
func (d *Directory) Collections() (all []*Collection) {
	d.FetchOutlines()
	for _, repository := range d.Repositories() {
		for _, c := range d.outline(repository).collections() {
			all = append(all, c)
		}
	}
	slices.SortFunc(all, func(a, b *Collection) int {
		return cmp.Or(b.Size-a.Size, strings.Compare(a.Repository, b.Repository), strings.Compare(a.ID, b.ID))
	})
	return all
}

// Identified returns the documents with a DOI, URN, handle or OAI identifier, in any of its forms.
func (d *Directory) Identified(text string) []store.Document {
	text = strings.TrimSpace(text)
	// A path loses one of two slashes on its way through a proxy or a router.
	for _, scheme := range [...]string{"https:/", "http:/"} {
		if rest, ok := strings.CutPrefix(text, scheme); ok {
			text = scheme + "/" + strings.TrimPrefix(rest, "/")
		}
	}
	for _, form := range [...]string{text, "hdl:" + text} {
		if name, ok := catalog.Identifier(form); ok {
			return d.Catalog.Identified(name)
		}
	}
	return d.Catalog.Identified(strings.ToLower(text))
}
