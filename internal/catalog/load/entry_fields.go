package load

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// dcField is one value of Dublin Core, named as DSpace does: dc.date.issued.
type dcField struct {
	Name, Value string
	// Authority ties the value to others, or is itself an ORCID iD or DAI.
	Authority string
	Language  string // empty if the record does not say
}

type fields []dcField

// values returns the values of the fields with these names, in the order of the names.
func (fs fields) values(names ...string) []string {
	var values []string
	for _, name := range names {
		for _, f := range fs {
			if f.Name == name {
				values = append(values, f.Value)
			}
		}
	}
	return values
}

func (fs fields) first(names ...string) string { return cmp.Or(fs.values(names...)...) }

// addFields reads plain or qualified Dublin Core.
func (e *draft) addFields(all []dcField) {
	var fs fields
	for _, f := range all {
		f.Value = cleanText(f.Value)
		if f.Value != "" {
			f.Name = strings.ToLower(f.Name)
			if term, ok := strings.CutPrefix(f.Name, "dcterms."); ok {
				f.Name = "dc." + cmp.Or(refinements[term], term)
			}
			fs = append(fs, f)
		}
	}
	e.Title = cmp.Or(e.Title, joinTitle(fs.first("dc.title", "dc.title.alternative", "dc.title.translated"), fs.first("dc.title.subtitle")))
	e.Type = cmp.Or(e.Type, parseType(fs.values("dc.type", "dc.type.driver", "dc.type.dini", "dc.type.coar")...))
	e.Date = cmp.Or(e.Date, fs.date(e.platform == "dspace"))
	e.Publisher = cmp.Or(e.Publisher, fs.first("dc.publisher", "dc.publisher.name", "creativework.publisher"))
	e.addVenue(fs)
	if len(e.Authors) == 0 {
		e.Authors = fs.authors(e.fromPKP())
	}
	for _, format := range fs.values("dc.format", "dc.format.mimetype") {
		e.format = cmp.Or(e.format, mediaType(format))
	}
	for _, f := range fs {
		switch f.Name {
		case "dc.identifier", "dc.identifier.uri", "dc.identifier.url", "dc.identifier.urn", "dc.identifier.nbn", "dc.identifier.doi":
			e.addIdentifier(f.Value)
		case "dc.identifier.handle", "dc.identifier.hdl":
			e.addHandle(f.Value)
		case "dc.relation.publisherversion", "rioxxterms.versionofrecord", "datacite.relation.isidenticalto":
			e.addSameWork(f.Value)
		case "dc.relation.isversionof":
			if isArticle(e.Type) { // a data set's version is a work of its own
				e.addSameWork(f.Value)
			}
		case "dspace.customurl", "dspace.customurl.old":
			e.addKey(catalogKey("urlpath", f.Value))
		case "dspace.entity.type":
			e.addEntityType(f.Value)
		case "dc.relation", "dc.source":
			if strings.HasPrefix(f.Value, semantics+"altIdentifier/") {
				e.addSameWork(altPrefixes.Replace(f.Value))
			}
			e.addRelated(f.Value)
		}
	}
	e.addSameWork(e.publishersDOI(fs))
	if e.isPublicationFormat() {
		e.takeBook(fs)
	}
}

// otherEntities are the types of DSpace and DSpace-CRIS that are no documents, and a logo.
var otherEntities = strings.Fields("person project orgunit journal journalvolume journalissue funding equipment event logo")

// addEntityType takes what kind of thing the entry is. An unknown kind is a document.
func (e *draft) addEntityType(name string) {
	if slices.Contains(otherEntities, strings.ToLower(letters(name))) {
		e.NotDocument = true
	}
}

var refinements = map[string]string{
	"issued": "date.issued", "created": "date.created", "dateaccepted": "date.accepted", "datecopyrighted": "date.copyright",
	"alternative": "title.alternative", "isversionof": "relation.isversionof", "bibliographiccitation": "identifier.citation",
}

var article = regexp.MustCompile(`(?i)article|journal|conference|proceeding|p(?:re|ost)-?print`)

// isArticle reports whether a type is of something that a publisher issues too.
func isArticle(documentType string) bool { return article.MatchString(documentType) }

// publishersDOI finds the DOI that EPrints and DSpace put in a plain relation,
// where cited works stand too. It takes one only from an article that has no
// DOI of its own, gives its own citation, and names just one.
func (e *draft) publishersDOI(fs fields) string {
	cited := slices.ContainsFunc(fs.values("dc.identifier", "dc.identifier.citation"), func(citation string) bool {
		return e.Title != "" && webURL(citation) == nil && strings.Contains(citation, " ") &&
			strings.Contains(strings.ToLower(citation), strings.ToLower(e.Title))
	})
	isDOI := func(id string) bool { return strings.HasPrefix(id, "doi:") }
	if !cited || !isArticle(e.Type) || slices.ContainsFunc(e.Identifiers, isDOI) {
		return ""
	}
	found := ""
	for _, relation := range fs.values("dc.relation") {
		if id, _ := catalog.Identifier(relation); isDOI(id) {
			if found != "" && found != id {
				return ""
			}
			found = id
		}
	}
	return found
}

var timeOfDay = regexp.MustCompile(`\dT\d\d:`)

// date finds the date of issue. Among plain dates, DSpace lists the times of
// accession too, and only those have a time of day.
func (fs fields) date(isDSpace bool) string {
	var times []string
	for _, name := range []string{"dc.date.issued", "dc.date", "dc.date.created", "dc.date.copyright", "dc.date.accepted"} {
		for _, value := range fs.values(name) {
			switch date := parseDate(value); {
			case date == "":
			case name != "dc.date" || !timeOfDay.MatchString(value):
				return date
			default:
				times = append(times, date)
			}
		}
	}
	if len(times) == 1 && !isDSpace {
		return times[0]
	}
	return ""
}

// authors lists the creators. With translated, they may be given once for each language.
func (fs fields) authors(translated bool) []catalog.Author {
	orcids := map[string]string{}
	for _, f := range fs {
		if strings.HasSuffix(f.Name, ".orcid") && f.Authority != "" {
			orcids[f.Authority] = parseORCID(f.Value)
		}
	}
	var written []writtenAuthor
	fieldOf := map[string]string{} // namesakes are two people, but one name in two fields is one
	for _, f := range fs {
		if f.Name != "dc.contributor.author" && f.Name != "dc.creator" && f.Name != "dc.creator.author" {
			continue
		}
		a := parseAuthor(f.Value)
		if other, ok := fieldOf[a.Name]; ok && other != f.Name {
			continue
		}
		fieldOf[a.Name] = f.Name
		key := f.Authority[strings.LastIndex(f.Authority, "::")+1:] // "will be generated::orcid::ID"
		a.ORCID = cmp.Or(a.ORCID, orcids[f.Authority], parseORCID(strings.TrimPrefix(key, ":")))
		if strings.HasPrefix(f.Authority, "info:eu-repo/dai/") {
			a.DAI = parseDAI("", f.Authority)
		}
		written = append(written, writtenAuthor{a, strings.ToLower(f.Language)})
	}
	authors := oncePerPerson(written, translated)
	if ids := fs.values("dc.identifier.orcid", "dc.contributor.orcid", "dc.creator.orcid"); len(authors) == 1 && len(ids) == 1 &&
		len(fs.values("dc.contributor", "dc.contributor.advisor", "dc.contributor.editor", "dc.contributor.supervisor")) == 0 {
		authors[0].ORCID = cmp.Or(authors[0].ORCID, parseORCID(ids[0]))
	}
	return authors
}
