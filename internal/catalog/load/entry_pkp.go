package load

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// This file holds what is peculiar to PKP's platforms: OJS, OPS and OMP.

var pkpRecord = regexp.MustCompile(`^oai:.*:(article|preprint|publicationFormat)/\d+$`)

func isPKP(platform string) bool { return platform == "ojs" || platform == "ops" || platform == "omp" }

// urlPathKey writes the key of a URL name, which is unique only within its journal.
func urlPathKey(journal, name string) string {
	if journal == "" || strings.Contains(name, "/") {
		return catalogKey("urlpath", name)
	}
	return catalogKey("urlpath", journal+"/"+name)
}

// fromPKP reports whether the settings or the record show one of PKP's platforms.
func (e *draft) fromPKP() bool {
	return isPKP(e.platform) || pkpRecord.MatchString(e.OAIIdentifier)
}

// isPublicationFormat reports whether the record is one of those that OMP gives for
// each format of a book, such as its PDF and its paperback.
func (e *draft) isPublicationFormat() bool {
	m := pkpRecord.FindStringSubmatch(cleanText(e.OAIIdentifier))
	return m != nil && m[1] == "publicationFormat"
}

// takeBook turns the record of a publication format into that of its book, so that all
// formats give one document. A book with a URL name has its number in no record, and goes
// by that name. The OAI identifier is dropped, since a deleted format is no withdrawn book.
func (e *draft) takeBook(fs fields) {
	i := slices.IndexFunc(e.links, func(c recordURL) bool { return c.certainty != related && c.platform == "omp" })
	if i < 0 {
		return
	}
	page := e.links[i]
	e.ID = cmp.Or(page.document, strings.TrimPrefix(cmp.Or(page.keys...), "urlpath:"))
	e.OAIIdentifier = ""
	e.platform = page.platform
	// The book's DOI is a bare relation. One that is written as a URL is an earlier version's.
	for _, relation := range fs.values("dc.relation") {
		id, ok := catalog.Identifier(relation)
		if ok && strings.HasPrefix(relation, "10.") {
			e.Identifiers = []string{id}
			return
		}
	}
}
