package load

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// finish names the document, unless its ID is set, and sorts its URLs into
// landing page and files. It reports false if nothing names the document.
func (e *draft) finish() (catalog.Document, bool) {
	e.OAIIdentifier = cleanText(e.OAIIdentifier)
	if e.OAIIdentifier != "" && !hasOAIScheme(e.OAIIdentifier) {
		e.addSameWork(e.OAIIdentifier)
	}
	e.ID = cmp.Or(e.ID, e.name())
	if e.ID == "" {
		return catalog.Document{}, false
	}
	best := 0
	for _, c := range e.links {
		if !e.owns(c) {
			continue
		}
		if c.isFile && c.certainty != start {
			e.addLinkedFile(c.link, catalog.File{})
			continue
		}
		e.Keys = appendNew(e.Keys, c.keys...)
		e.addEntityType(c.entity)
		if c.document == e.ID && strings.Contains(c.path, "/handle/") {
			e.addLocalHandle(e.ID)
		}
		if rank := e.rank(c); rank > best {
			e.URL, best = c.url, rank
		}
	}
	if e.URL == "" && e.base != nil && e.platform == "dspace" && strings.Contains(e.ID, "/") {
		e.URL = e.base.JoinPath("handle", e.ID).String()
	}
	if e.URL == "" && slices.Contains(e.Identifiers, strings.ToLower(e.ID)) {
		e.URL = catalog.IdentifierURL(strings.ToLower(e.ID))
	}
	if len(e.Files) == 1 && e.Files[0].Role == catalog.FullText {
		e.Files[0].MediaType = cmp.Or(e.Files[0].MediaType, e.format)
	}
	e.addOriginals()
	return e.Document, true
}

// addOriginals adds the files that are known only by their thumbnails.
func (e *draft) addOriginals() {
	for _, key := range e.originals {
		if !slices.ContainsFunc(e.Files, func(f catalog.File) bool { return slices.Contains(f.Keys, key) }) {
			e.Files = append(e.Files, catalog.File{Keys: []string{key}})
		}
	}
}

// name finds what the repository's URLs call the document.
func (e *draft) name() string {
	id := idInOAIIdentifier(e.OAIIdentifier, e.platform)
	if _, persistent := catalog.Identifier(id); id != "" && (persistent || hasOAIScheme(e.OAIIdentifier)) {
		for _, c := range e.links { // Islandora shows itself by its URLs
			if strings.Replace(c.document, ":", "_", 1) == id {
				return c.document
			}
		}
		if e.platform != "dspace" || strings.Contains(id, "/") {
			return id
		}
	}
	if e.handle != "" && e.platform == "dspace" {
		return e.handle
	}
	page := ""
	for _, t := range []certainty{start, own, related} {
		for _, c := range e.links {
			if c.certainty != t || (t == related && !e.isHome(c.host) && (c.document == "" || !e.hasFileOf(c.document))) {
				continue
			}
			// Another site's URL may end in a number too, so a handle is the safer name.
			unopposed := e.base == nil && (e.handle == "" || e.hasFileOf(c.document))
			if c.document != "" && (t == start || unopposed || e.isHome(c.host)) {
				return c.document
			}
			if t != related && !c.isFile && !resolver.MatchString(c.host) {
				page = cmp.Or(page, c.url)
			}
		}
	}
	switch {
	case e.platform == "dataverse" && e.doi != "":
		return "doi:" + e.doi
	case e.platform == "dataverse" && e.handle != "":
		return "hdl:" + e.handle
	case e.handle != "" || id != "":
		return cmp.Or(e.handle, id)
	}
	for _, c := range e.links { // the record may know the repository by another host
		if c.certainty != related && c.document != "" {
			return c.document
		}
	}
	if e.doi != "" {
		return "doi:" + e.doi
	}
	if len(e.Identifiers) > 0 {
		return e.Identifiers[0]
	}
	return page
}

func (e *draft) hasFileOf(document string) bool {
	return slices.ContainsFunc(e.links, func(c recordURL) bool { return c.isFile && c.certainty == own && c.document == document })
}

// isHome reports whether the host is known to be the repository's.
func (e *draft) isHome(host string) bool {
	return e.base != nil && strings.EqualFold(e.base.Hostname(), host) ||
		strings.HasPrefix(strings.ToLower(e.OAIIdentifier), "oai:"+host+":")
}

// owns reports whether a URL is the document's, and not a related work's.
func (e *draft) owns(c recordURL) bool {
	if c.certainty != related || c.document == e.ID {
		return true
	}
	// OJS lists an article's files as relations, under the path that its landing page has.
	return len(c.keys) > 0 && slices.ContainsFunc(e.links, func(o recordURL) bool {
		return o.certainty != related && slices.Equal(o.keys, c.keys)
	})
}

// rank says how good a landing page a URL is; zero means none.
func (e *draft) rank(c recordURL) int {
	id, _ := catalog.Identifier(c.url)
	switch {
	case placeholder.MatchString(id):
		return 0
	case c.certainty == start:
		return 6
	case c.document == e.ID || len(c.keys) > 0:
		return 5
	case id == "hdl:"+strings.ToLower(e.ID) || id == strings.ToLower(e.ID):
		return 4
	case e.isHome(c.host):
		return 3
	case id == "":
		return 2
	}
	return 1
}
