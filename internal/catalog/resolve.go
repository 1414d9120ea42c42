package catalog

import (
	"cmp"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// Resolved is a link as the catalog understands it.
type Resolved struct {
	// ID names the document. It still starts with event.Unresolved if the catalog
	// cannot trace the link, and is empty if the link is to no document at all:
	// a thumbnail, say, or a collection.
	ID        string
	File      string // empty unless the link is a download
	MediaType string
	Size      int64 // 0 if unknown
	// Document is nil if the catalog does not hold it. It has only its ids, identifiers and files; Get gives the rest.
	Document *Document
	Work     *Work // nil unless the catalog holds other copies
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
	r := Resolved{ID: foldID(link.Document), MediaType: link.MediaType}
	if link.Kind == event.Download {
		r.File = link.File
	}
	if len(c.shelves) == 0 {
		return r
	}
	t := c.find(link, r.ID)
	if (t.entry == nil || t.feedOnly) && link.Kind == event.View && c.isOtherPage(link.Repository, r.ID) {
		return Resolved{Label: labelNoDocument}
	}
	if t.entry == nil {
		return r
	}
	if t.NotDocument || link.Kind == event.Download && t.isPartOfPage(link.File) {
		return Resolved{Label: labelNoDocument}
	}
	r.ID = t.ID
	r.Document = &t.Document
	r.Work = c.links.workOf(t.Ref())
	r.Label = t.label | labelInCatalog
	if link.Kind != event.Download {
		return r
	}
	file := t.file
	if file == nil {
		file = t.fileNamed(link.File)
	}
	if file != nil && !file.counts() {
		return Resolved{Label: labelNoDocument}
	}
	if t.file != nil {
		r.File = t.nameOf(file)
	}
	if file != nil && file.Role == FullText {
		r.MediaType = cmp.Or(file.MediaType, r.MediaType)
		r.Size = file.Size
		r.Label += uint32(file.Size) << labelSizeShift
	}
	return r
}

// find looks for a link's document by its folded id.
func (c *Catalog) find(link *event.Link, id string) target {
	// A platform's own record or its message to the tracker names the file by its key, beside the document.
	switch kind, _, _ := strings.Cut(link.File, ":"); {
	case kind == link.File:
	case kind == "bitstream", kind == "file", kind == "fileset":
		if t, _ := c.byClaim(link.Repository, foldKey(link.File)); t.entry != nil {
			return t
		}
	case link.Kind == event.View: // The key is that of the landing page.
		if t := c.byKey(link, foldKey(link.File)); t.entry != nil {
			return t
		}
	}
	t := c.byID(link.Repository, id)
	if t.entry != nil && !t.feedOnly {
		return t
	}
	if key, ok := strings.CutPrefix(id, event.Unresolved); ok {
		return cmp.Or(c.byKey(link, key), t)
	}
	if strings.HasPrefix(id, "/") { // the generic profile names a file by its path
		return cmp.Or(c.byKey(link, "path:"+id), t)
	}
	return t
}

// isOtherPage knows what looks like a landing page in DSpace but is none. A file's UUID may stand
// where an item's does. Communities and collections show in the sets: the handle 10568/1 is the set col_10568_1.
func (c *Catalog) isOtherPage(repository, id string) bool {
	if uuid, ok := strings.CutPrefix(id, event.Unresolved+"item:"); ok {
		_, isFile := c.byClaim(repository, "bitstream:"+uuid)
		return isFile
	}
	handle := strings.TrimPrefix(id, event.Unresolved+"handle:")
	if !strings.Contains(handle, "/") {
		return false
	}
	set := strings.ReplaceAll(handle, "/", "_")
	for _, prefix := range [...]string{"col_", "com_", "hdl_"} {
		if _, isSet := c.lookUp(repository, setNames, prefix+set, forTracing); isSet {
			return true
		}
	}
	return false
}
