package load

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/footfall-stats/footfall/internal/xmltree"
)

// This file reads, from each format, the journal or book in which a document appeared.

var (
	saysOnline = regexp.MustCompile(`(?i)\be-?(?:is[sb]n|book)|online|electronic|pdf`)
	saysPrint  = regexp.MustCompile(`(?i)\bp-?issn|print`)
	// labelled finds a number that says what it is: URN:ISSN:1234-5679, ISBN 3-16-148410-X.
	labelled = regexp.MustCompile(`(?i)^(?:urn:|` + semantics + `altIdentifier/)?((?:[ep]-?)?is[sb]n)(?:-1[03])?[:/ ]\s*(.*)`)
)

// addNumber takes an ISSN or ISBN, and reports whether the text is one. The label is the
// name of its field or type; a number that has none must carry its own.
func (e *draft) addNumber(label, text string) bool {
	text = cleanText(text)
	if m := labelled.FindStringSubmatch(text); m != nil {
		label += " " + m[1]
		text = m[2]
	}
	label = strings.ToLower(label)
	switch {
	case strings.Contains(label, "issn"):
		return e.addISSN(parseISSN(text), label+" "+text)
	case strings.Contains(label, "isbn"):
		return e.addISBN(parseISBN(text), label+" "+text)
	}
	return false
}

// addISSN goes by what the words around an ISSN say of its edition. If they say
// nothing, the first ISSN is taken for the printed edition's.
func (e *draft) addISSN(issn, words string) bool {
	v := &e.Venue
	switch {
	case issn == "":
	case saysOnline.MatchString(words):
		if v.PrintISSN == issn {
			v.PrintISSN = ""
		}
		v.OnlineISSN = cmp.Or(v.OnlineISSN, issn)
	case issn == v.PrintISSN || issn == v.OnlineISSN:
	case v.PrintISSN == "":
		v.PrintISSN = issn
	case saysPrint.MatchString(words):
		v.OnlineISSN = cmp.Or(v.OnlineISSN, v.PrintISSN)
		v.PrintISSN = issn
	default:
		v.OnlineISSN = cmp.Or(v.OnlineISSN, issn)
	}
	return issn != ""
}

// addISBN prefers what COUNTER asks for: an ISBN with hyphens, and then the electronic edition's.
func (e *draft) addISBN(isbn, words string) bool {
	held := e.Venue.ISBN
	isBetter := strings.Contains(isbn, "-") && (!strings.Contains(held, "-") || saysOnline.MatchString(words))
	if held == "" || isBetter {
		e.Venue.ISBN = isbn
	}
	return isbn != ""
}

// venueTitles are the fields in which DSpace, DSpace-CRIS and Hyku name the journal or book.
var venueTitles = []string{
	"dc.relation.journal", "dc.source.journal", "dc.source.journaltitle", "dc.journal.title", "journal.title",
	"oaire.citation.title", "dc.source.title", "dc.relation.ispartof", "dc.ispartof",
}

// addVenue reads plain or qualified Dublin Core.
func (e *draft) addVenue(fs fields) {
	if e.fromPKP() {
		e.addPKPVenue(fs.values("dc.source"))
	}
	for _, f := range fs {
		schema, element, _ := strings.Cut(f.Name, ".")
		element, _, _ = strings.Cut(element, ".")
		switch {
		case strings.HasSuffix(f.Name, "issn") || strings.HasSuffix(f.Name, "isbn") || strings.Contains(f.Name, ".issn."):
			e.addNumber(f.Name, f.Value)
		case schema != "dc":
		case element == "identifier" || element == "source" || element == "ispartof", f.Name == "dc.relation", f.Name == "dc.relation.ispartof":
			// DSpace's oai_dc drops the qualifier, so that an ISSN stands bare among the identifiers.
			e.addNumber(bareLabel(f), f.Value)
		}
	}
	for _, title := range fs.values(venueTitles...) {
		if !isReference.MatchString(title) && !labelled.MatchString(title) && parseISSN(title) == "" {
			e.Venue.Title = cmp.Or(e.Venue.Title, title)
		}
	}
}

var (
	isReference = regexp.MustCompile(`(?i)^(?:https?:|urn:|doi:|hdl:|info:|10\.\d+/)`)
	bareISSN    = regexp.MustCompile(`^\d{4}-\d{3}[\dXx](?:\s*\(.*\))?$`)
	bareISBN    = regexp.MustCompile(`^97[89][\d-]{10,14}(?:\s*\(.*\))?$`)
	// spanOfYears looks like an ISSN, and one in eleven has a right check digit.
	spanOfYears = regexp.MustCompile(`^(?:19|20)\d\d-(?:19|20)\d\d$`)
)

// bareLabel tells by its form whether an identifier without a label is an ISSN or ISBN.
func bareLabel(f dcField) string {
	switch {
	case f.Name != "dc.identifier" && f.Name != "dc.source":
	case bareISSN.MatchString(f.Value) && !spanOfYears.MatchString(f.Value):
		return "issn"
	case bareISBN.MatchString(f.Value):
		return "isbn"
	}
	return ""
}

// addPKPVenue reads the sources of OJS: "Journal; Vol. 1 No. 2 (2024); 1-9" in each
// language, then the online ISSN, then the printed edition's.
func (e *draft) addPKPVenue(sources []string) {
	for _, source := range sources {
		title, _, isCitation := strings.Cut(source, ";")
		if isCitation {
			e.Venue.Title = cmp.Or(e.Venue.Title, cleanText(title))
		} else if e.Venue.OnlineISSN == "" {
			e.addNumber("eissn", source)
		}
	}
}

// readMODSVenue reads the host, and then the document's own numbers.
func readMODSVenue(e *draft, mods *xmltree.Element) {
	var described []*xmltree.Element
	for _, item := range mods.All("relatedItem") {
		if item.Attr("type") == "host" {
			e.Venue.Title = cmp.Or(e.Venue.Title, modsTitle(item))
			described = append(described, item)
		}
	}
	for _, item := range append(described, mods) {
		for _, id := range item.All("identifier") {
			if id.Attr("invalid") != "yes" {
				e.addNumber(id.Attr("type"), id.Text)
			}
		}
	}
}

// readDataCiteVenue reads DataCite's related items and identifiers, and OpenAIRE's citationTitle.
func readDataCiteVenue(e *draft, resource *xmltree.Element) {
	holds := func(related *xmltree.Element) bool {
		relation := related.Attr("relationType")
		return relation == "IsPartOf" || relation == "IsPublishedIn"
	}
	e.Venue.Title = cleanText(resource.ChildText("citationTitle"))
	for _, item := range resource.All("relatedItems", "relatedItem") {
		if holds(item) {
			e.Venue.Title = cmp.Or(e.Venue.Title, cleanText(item.ChildText("titles", "title")))
			id := item.Child("relatedItemIdentifier")
			e.addNumber(id.Attr("relatedItemIdentifierType"), id.ChildText())
		}
	}
	for _, id := range resource.All("relatedIdentifiers", "relatedIdentifier") {
		if holds(id) {
			e.addNumber(id.Attr("relatedIdentifierType"), id.Text)
		}
	}
	for _, id := range resource.All("alternateIdentifiers", "alternateIdentifier") {
		e.addNumber(id.Attr("alternateIdentifierType"), id.Text)
	}
}

// fillVenue reads a table's row, and returns the first column that holds something
// other than its number. That is no fault, since the first release read such tables.
func (r row) fillVenue(e *draft) (unread string) {
	e.Venue.Title = cmp.Or(e.Venue.Title, r.text("journal"))
	for _, column := range []string{"online_issn", "print_issn", "issn", "isbn"} {
		for _, value := range r.values(column) {
			for number := range strings.SplitSeq(value, ", ") {
				taken := e.addNumber(column, number)
				if !taken {
					unread = cmp.Or(unread, column)
				}
			}
		}
	}
	return unread
}
