package catalog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Resolved is a link as the catalog understands it.
type Resolved struct {
	// ID names the document. It still starts with event.Unresolved if the catalog
	// cannot trace the link, and is empty if the link is to no document at all:
	// a thumbnail, say, or a collection.
	ID        string
	File      string // empty unless the link is a download
	MediaType string
	Size      int64     // 0 if unknown
	Document  *Document // nil if the catalog does not hold it
	Work      *Work     // nil unless the catalog holds other copies
	// Label changes with what the feed takes from the catalog. It is 0 where that is nothing.
	Label uint32
}

// The parts of Resolved.Label. Stored verdicts hold labels, so these must not change.
const (
	labelNoDocument = 1      // the whole label of a link that the catalog rules out
	labelInCatalog  = 1 << 1 // set in a document's checksum, so that it is neither 0 nor labelNoDocument
	labelSizeShift  = 2      // a file's size is added above those two bits
)

// Resolve traces a view, download or pixel to its document and file.
func (c *Catalog) Resolve(link *event.Link) Resolved {
	r := Resolved{ID: link.Document, MediaType: link.MediaType}
	if link.Kind == event.Download {
		r.File = link.File
	}
	if len(c.documents) == 0 {
		return r
	}
	t := c.find(link)
	if (t.entry == nil || t.feedOnly) && c.isCollection(link) {
		return Resolved{Label: labelNoDocument}
	}
	if t.entry == nil {
		return r
	}
	r.ID = t.ID
	r.Document = &t.Document
	r.Work = c.works[t.entry]
	r.Label = t.label | labelInCatalog
	if link.Kind != event.Download {
		return r
	}
	if t.isPartOfPage(link.File) {
		return Resolved{Label: labelNoDocument}
	}
	file := t.file
	if file == nil {
		file = t.fileNamed(link.File)
	} else {
		r.File = t.nameOf(file)
	}
	if file != nil {
		if file.Role != FullText {
			return Resolved{Label: labelNoDocument}
		}
		r.MediaType = cmp.Or(file.MediaType, r.MediaType)
		r.Size = file.Size
		r.Label += uint32(file.Size) << labelSizeShift
	}
	return r
}

func (c *Catalog) find(link *event.Link) target {
	name := store.Document{Repository: link.Repository, ID: link.Document}
	e := c.documents[name]
	if e != nil && !e.feedOnly {
		return target{entry: e}
	}
	if key, ok := strings.CutPrefix(name.ID, event.Unresolved); ok {
		name.ID = key
	} else if strings.HasPrefix(name.ID, "/") { // the generic profile names a file by its path
		name.ID = "path:" + name.ID
	} else {
		return target{entry: e}
	}
	return cmp.Or(c.keys[name], target{entry: e})
}

// isCollection knows DSpace's communities and collections, whose pages look like
// landing pages, by their sets: the handle 10568/1 is the set col_10568_1.
func (c *Catalog) isCollection(link *event.Link) bool {
	if link.Kind != event.View || !strings.Contains(link.Document, "/") {
		return false
	}
	set := strings.ReplaceAll(link.Document, "/", "_")
	for _, prefix := range [...]string{"col_", "com_", "hdl_"} {
		if c.collections[store.Document{Repository: link.Repository, ID: prefix + set}] {
			return true
		}
	}
	return false
}

// fileNamed finds the file that a link names. Where several have that name, full
// text comes first, and only a size on which they agree is known.
func (d *Document) fileNamed(name string) (found *File) {
	for i := range d.Files {
		f := &d.Files[i]
		before, ok := strings.CutSuffix(name, f.Name)
		switch {
		case !ok || f.Name == "" || before != "" && !strings.HasSuffix(before, "/"):
		case found == nil || found.Role != FullText:
			found = f
		case f.Role == FullText && f.Size != found.Size:
			found = &File{MediaType: f.MediaType}
		}
	}
	return found
}

// isPartOfPage reports whether a link names an unlisted file in the folder of a full text in HTML.
func (d *Document) isPartOfPage(name string) bool {
	for i := range d.Files {
		folder := d.Files[i].Folder
		if folder != "" && strings.HasPrefix(name, folder) {
			return !slices.ContainsFunc(d.Files, func(f File) bool { return folder+f.Name == name })
		}
	}
	return false
}

// nameOf tells a file that was found by a key from the document's others.
func (d *Document) nameOf(file *File) string {
	for i := range d.Files {
		if other := &d.Files[i]; other != file && other.Name == file.Name && other.Role == FullText {
			return file.Keys[0] + "/" + file.Name
		}
	}
	return cmp.Or(file.Name, file.Keys[0])
}
