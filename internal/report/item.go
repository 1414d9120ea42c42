package report

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// item is what some rows of a report are about: a document, or in a platform
// report all of a platform's documents of one type.
type item struct {
	*catalog.Document // nil in a platform report
	platform          string
	dataType          string
	year, accessType  string
	months            []counter.Figures // one for each month of the period
}

// describer turns documents into items.
type describer struct {
	*Source
	catalog *catalog.Catalog
	types   map[string]string // matching a type is slow, and there are few
}

func (d *describer) describe(ref store.Document) item {
	document := d.catalog.Get(ref.Repository, ref.ID)
	if document == nil {
		document = &catalog.Document{Repository: ref.Repository, ID: ref.ID}
	}
	if d.types[document.Type] == "" {
		d.types[document.Type] = dataTypeOf(document.Type)
	}
	it := item{
		Document: document, platform: d.platform(ref.Repository), dataType: d.types[document.Type],
		year: "0001", accessType: cmp.Or(d.Settings.Counter.AccessType, open),
	}
	if len(document.Date) >= len(it.year) {
		it.year = document.Date[:len(it.year)]
	}
	if slices.ContainsFunc(document.Collections, func(c catalog.Collection) bool { return c.ID == "open_access" || c.ID == "driver" }) {
		it.accessType = open
	}
	return it
}

// itemID holds the identifiers of a document or its parent, under their names in JSON.
type itemID struct {
	DOI         string `json:",omitempty"`
	Proprietary string `json:",omitempty"`
	ISBN        string `json:",omitempty"`
	PrintISSN   string `json:"Print_ISSN,omitempty"`
	OnlineISSN  string `json:"Online_ISSN,omitempty"`
	URI         string `json:",omitempty"`
}

func (it *item) id(namespace string) itemID {
	id := itemID{Proprietary: cleanLine(namespace + ":" + it.Repository + "/" + it.ID), ISBN: it.ownISBN(), URI: asURI(it.URL)}
	for _, identifier := range it.Identifiers {
		if doi, ok := strings.CutPrefix(identifier, "doi:"); ok && id.DOI == "" && !strings.HasPrefix(doi, "10.0") {
			id.DOI = cleanLine(doi)
		}
		if id.URI == "" {
			id.URI = asURI(catalog.IdentifierURL(identifier))
		}
	}
	return id
}

var notInURI = regexp.MustCompile("[^!-~]|[\"<>\\\\^`{|}]")

// asURI escapes what browsers take in a URL and RFC 3986 does not.
func asURI(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return notInURI.ReplaceAllStringFunc(u.String(), url.PathEscape)
}

// itemNames are the values of the filter Item_ID, in all forms that they may stand for.
type itemNames map[string]bool

func newItemNames(ids []string, namespace string) itemNames {
	names := itemNames{}
	for _, id := range ids {
		names[strings.TrimPrefix(id, namespace+":")] = true
		if isbnForm.MatchString(id) {
			names[isbnName(id)] = true
		}
		if identifier, ok := catalog.Identifier(id); ok {
			names[identifier] = true
		}
	}
	return names
}

var isbnForm = regexp.MustCompile(`^97[89](-?\d){10}$`)

// isbnName is the same for an ISBN with and without hyphens.
func isbnName(isbn string) string { return "isbn:" + strings.ReplaceAll(isbn, "-", "") }

func (n itemNames) admit(it *item) bool {
	return len(n) == 0 || n[it.ID] || n[it.Repository+"/"+it.ID] || it.URL != "" && (n[it.URL] || n[asURI(it.URL)]) ||
		n.admitVenue(it.Venue) ||
		slices.ContainsFunc(it.Identifiers, func(id string) bool { return n[id] })
}

func (n itemNames) admitVenue(v catalog.Venue) bool {
	return v.PrintISSN != "" && n[v.PrintISSN] || v.OnlineISSN != "" && n[v.OnlineISSN] || v.ISBN != "" && n[isbnName(v.ISBN)]
}

// isBy reports whether someone is among the authors. Who is a name, a DAI, or an
// ORCID iD alone or as a URL.
func (it *item) isBy(who string) bool {
	return slices.ContainsFunc(it.Authors, func(a catalog.Author) bool {
		return strings.EqualFold(a.Name, who) || a.DAI == who || a.ORCID != "" && strings.HasSuffix(strings.ToUpper(who), a.ORCID)
	})
}

type author struct {
	Name  string
	ORCID string `json:",omitempty"`
}

func (a author) String() string {
	if a.ORCID == "" {
		return a.Name
	}
	return fmt.Sprintf("%s (ORCID:%s)", a.Name, a.ORCID)
}

// firstAuthors returns as many as the Code allows. Its schema takes no name
// twice, and none of one letter.
func (it *item) firstAuthors() (first []author) {
	const most = 3
	for _, a := range it.Authors {
		if next := (author{cleanLine(a.Name), a.ORCID}); len(first) < most && utf8.RuneCountInString(next.Name) > 1 && !slices.Contains(first, next) {
			first = append(first, next)
		}
	}
	return first
}

// published returns the date of publication, or "" unless its day is known, since
// the Code takes whole dates only.
func (it *item) published() string {
	if len(it.Date) != len(time.DateOnly) {
		return ""
	}
	return it.Date
}

func (it *item) total(m metric) (n int64) {
	for _, figures := range it.months {
		n += m.of(figures)
	}
	return n
}

// cleanLine returns one line of valid UTF-8 that XML can hold and a terminal will not obey.
func cleanLine(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' || r == '\ufffe' || r == '\uffff' {
			return ' '
		}
		return r
	}, text))
}
