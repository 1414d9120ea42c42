package catalog

import (
	"path"
	"slices"
	"strings"
)

var (
	imageTypes = strings.Fields(".png .jpg .jpeg .gif .svg .webp .avif .bmp .ico")
	// partTypes are what a web page loads or is split into.
	partTypes = slices.Concat(imageTypes, strings.Fields(".html .htm .xhtml .shtml .css .js .mjs .json .map .xml .xsl .swf .woff .woff2 .ttf .otf .eot"))
)

func hasType(name string, types []string) bool {
	return slices.Contains(types, strings.ToLower(path.Ext(name)))
}

// counts reports whether a request for the file is a download. Hyrax and Dataverse serve
// a thumbnail under the key of its original, so a record that names the one does not rule out the other.
func (f *File) counts() bool {
	if f.Role == FullText {
		return true
	}
	isDerived := f.Role == Thumbnail || f.Role == ExtractedText
	return isDerived && !f.Declared && slices.ContainsFunc(f.Keys, func(key string) bool {
		return strings.HasPrefix(key, "fileset:") || strings.HasPrefix(key, "file:")
	})
}

// fileNamed finds the file that a link names. Where several have that name, full
// text comes first, and only a size on which they agree is known.
func (d *Document) fileNamed(name string) (found *File) {
	for i := range d.Files {
		f := &d.Files[i]
		before, ok := strings.CutSuffix(name, f.Name)
		switch {
		case !ok || f.Name == "" || before != "" && !strings.HasSuffix(before, "/"):
		case f.Role == Thumbnail && !f.Declared && path.Ext(name) != "" && !hasType(name, imageTypes):
			// EPrints names a preview after its original, as in 1.haspreviewThumbnailVersion/paper.pdf.
		case found == nil || found.Role != FullText:
			found = f
		case f.Role == FullText && f.Size != found.Size:
			found = &File{Name: f.Name, MediaType: f.MediaType}
		}
	}
	return found
}

// isPartOfPage reports whether a link names a piece of a full text in HTML. Any other file that
// the catalog lacks, such as a PDF in that folder, may be a full text that was replaced or added.
func (d *Document) isPartOfPage(name string) bool {
	for i := range d.Files {
		folder := d.Files[i].Folder
		if folder != "" && strings.HasPrefix(name, folder) {
			isListed := slices.ContainsFunc(d.Files, func(f File) bool { return folder+f.Name == name })
			return !isListed && hasType(name, partTypes)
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
	if file.Name == "" {
		return file.Keys[0]
	}
	return file.Name
}

// keepFullTexts makes full text again of the merged files that one source calls so and
// another does not. Only a role that the operator's table declares stands against that.
func (d *Document) keepFullTexts(called []File) {
	for i := range d.Files {
		f := &d.Files[i]
		if f.Role == FullText || f.Declared {
			continue
		}
		// A name alone means the full text of that name, if there is one.
		hasNamesake := slices.ContainsFunc(d.Files, func(other File) bool { return other.Role == FullText && other.Name == f.Name })
		isMeant := func(c File) bool { return sharesKey(c, *f) || !hasNamesake && sameFile(c, *f) }
		if slices.ContainsFunc(called, isMeant) {
			f.Role = FullText
		}
	}
}

func sharesKey(x, y File) bool {
	return slices.ContainsFunc(x.Keys, func(key string) bool { return slices.Contains(y.Keys, key) })
}

// ListedFile returns the catalog's own name for a document's file, or "" if it lacks that file.
// hasFiles reports whether it names any full text of the document. A usage feed only
// repeats what was requested, so a document that is known from one alone has none.
func (c *Catalog) ListedFile(repository, id, name string) (listed string, hasFiles bool) {
	e := c.byID(repository, foldID(id)).entry
	if e == nil || e.feedOnly {
		return "", false
	}
	for i := range e.Files {
		f := &e.Files[i]
		if len(f.Keys) > 0 && name == e.nameOf(f) {
			return name, true
		}
		hasFiles = hasFiles || f.Role == FullText && f.Name != ""
	}
	if f := e.fileNamed(name); f != nil {
		// EPrints puts a file's position before its name. Anything else there may be made up.
		if strings.Trim(strings.TrimSuffix(name, f.Name), "0123456789/") == "" {
			return name, hasFiles
		}
		return f.Name, hasFiles
	}
	return "", hasFiles
}
