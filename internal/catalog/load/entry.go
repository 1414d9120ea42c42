package load

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// draft is a document being read. Fill Document directly, but pass URLs,
// identifiers and files through the methods; then call finish.
type draft struct {
	catalog.Document
	platform  string // a family of profiles; empty if unknown or generic
	base      *url.URL
	links     []recordURL
	handle    string // as written, and even if it is not persistent
	doi       string // as written
	format    string // the media type of the only file, if the record gives it apart
	fileAt    map[string]int
	originals []string // the keys of the files that a table's thumbnails were made from
}

// certainty is how surely a record says that a URL is its document's.
type certainty int

const (
	related certainty = iota // it may be another document's
	own                      // it is given as the document's
	start                    // it is given as the landing page
)

// recordURL is a URL from a record, with what the record says of it.
type recordURL struct {
	link
	certainty certainty
}

// newDraft starts a document of a repository. Its platform and base URL may be unknown.
func newDraft(platform string, base *url.URL) *draft {
	return &draft{platform: family(platform), base: base, fileAt: map[string]int{}}
}

var (
	// Software ships with these prefixes, so that unrelated documents share such identifiers.
	placeholder = regexp.MustCompile(`^(?:hdl:(?:12345|123456|1234567|12345678|1234567890?)|doi:10\.5072)/`)
	// registered are the forms of prefix that the handle registry hands out.
	registered  = regexp.MustCompile(`^(?:\d{4,5}(?:\.\d+)*|20\.\d+(?:\.\d+)*|21\.\w+)/`)
	writtenDOI  = regexp.MustCompile(`10\.\d{4,9}(?:\.\d+)*/\S+$`)
	writtenHdl  = regexp.MustCompile(`(?i)^(?:hdl:\s*|info:hdl/|(?:https?://)?(?:hdl\.)?handle\.net/)([^/\s]+/[^\s?#]+)`)
	altPrefixes = strings.NewReplacer(semantics+"altIdentifier/urn/", "", semantics+"altIdentifier/hdl/", "hdl:")
)

// addIdentifier takes an identifier or URL that the source gives as the document's own.
func (e *draft) addIdentifier(text string) {
	text = altPrefixes.Replace(cleanText(text))
	e.addLink(text, own)
	if m := writtenHdl.FindStringSubmatch(text); m != nil && !strings.HasPrefix(m[1], "10.") {
		e.handle = cmp.Or(e.handle, m[1])
	}
	if id := e.addSameWork(text); strings.HasPrefix(id, "doi:") {
		e.doi = cmp.Or(e.doi, writtenDOI.FindString(text), id[4:])
	}
}

// addSameWork takes the persistent identifier of another copy of the document,
// such as the publisher's. It returns the identifier, or "" if the text is none.
func (e *draft) addSameWork(text string) string {
	id, ok := catalog.Identifier(text)
	if !ok {
		return ""
	}
	if strings.HasPrefix(id, "urn:") {
		id, _, _ = strings.Cut(id, "#")
	}
	if !placeholder.MatchString(id) {
		e.Identifiers = appendNew(e.Identifiers, id)
	}
	return id
}

// addHandle takes the document's handle, with or without a scheme.
func (e *draft) addHandle(text string) {
	text = cleanText(text)
	if strings.Contains(text, ":") || writtenHdl.MatchString(text) {
		e.addIdentifier(text)
	} else if strings.Contains(text, "/") {
		e.handle = text
		e.addLocalHandle(text)
	}
}

// addLocalHandle takes a handle that no resolver vouches for.
func (e *draft) addLocalHandle(handle string) {
	if registered.MatchString(handle) {
		e.addSameWork("hdl:" + handle)
	}
}

// addStartPage takes the URL that the source calls the landing page.
func (e *draft) addStartPage(text string) {
	e.addLink(text, start)
	e.addIdentifier(text)
}

// addRelated takes a URL that may be the document's or another's. It is used
// only if its form shows that it is the document's.
func (e *draft) addRelated(text string) { e.addLink(text, related) }

func (e *draft) addLink(text string, t certainty) {
	if l, ok := readLink(text, e.platform); ok {
		e.links = append(e.links, recordURL{l, t})
	}
}

// addKey takes what else URLs call the document.
func (e *draft) addKey(key string) { e.Keys = appendNew(e.Keys, key) }

// addAuthor takes an author, unless the name is empty.
func (e *draft) addAuthor(a catalog.Author) {
	a.Name = cleanText(a.Name)
	if a.Name != "" {
		e.Authors = append(e.Authors, a)
	}
}

// addCollection takes a set that the document belongs to.
func (e *draft) addCollection(id string) {
	id = cleanText(id)
	if id != "" {
		e.Collections = appendNew(e.Collections, catalog.Collection{ID: id})
	}
}

// addFile takes a file. Its URL, which may be empty, adds keys and a name.
func (e *draft) addFile(address string, f catalog.File) {
	l, _ := readLink(address, e.platform)
	e.addLinkedFile(l, f)
}

func (e *draft) addLinkedFile(l link, f catalog.File) {
	if l.known && !l.isFile && e.platform != "" { // a page given as a file
		e.links = append(e.links, recordURL{l, related})
		return
	}
	f.Folder = l.file.Folder
	if l.known { // the name in such a URL is the one that logs have
		f.Name = cmp.Or(l.file.Name, f.Name)
	}
	f.Name = cmp.Or(strings.TrimSpace(f.Name), l.file.Name)
	f.MediaType, f.Role = mediaType(f.MediaType), cmp.Or(f.Role, l.file.Role)
	f.Keys = appendNew(f.Keys, l.file.Keys...)
	if e.platform == "" && len(l.path) > 1 {
		f.Keys = appendNew(f.Keys, "path:"+l.path)
	}
	e.Keys = appendNew(e.Keys, l.keys...)
	if f.Name == "" && len(f.Keys) == 0 {
		return
	}
	identity := strings.Join(append([]string{string(f.Role), f.Folder, f.Name}, f.Keys...), "\x00")
	if i, ok := e.fileAt[identity]; ok {
		known := &e.Files[i]
		known.MediaType, known.Size = cmp.Or(known.MediaType, f.MediaType), cmp.Or(known.Size, f.Size)
		return
	}
	e.fileAt[identity] = len(e.Files)
	e.Files = append(e.Files, f)
}

func appendNew[T comparable](list []T, values ...T) []T {
	for _, value := range values {
		if !slices.Contains(list, value) {
			list = append(list, value)
		}
	}
	return list
}
