package load

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// readDataCite also reads oai_openaire, which is DataCite with files.
func readDataCite(e *draft, resource *xmltree.Element) {
	if resource.Name != "resource" {
		resource = resource.Find("resource")
	}
	titles := map[string]*xmltree.Element{}
	for _, title := range resource.All("titles", "title") {
		if kind := title.Attr("titleType"); titles[kind] == nil && title.Text != "" {
			titles[kind] = title
		}
	}
	main := cmp.Or(titles[""], titles["AlternativeTitle"], titles["TranslatedTitle"], titles["Other"])
	subtitle := ""
	for _, title := range resource.All("titles", "title") {
		if lang := title.Attr("lang"); title.Attr("titleType") == "Subtitle" && (lang == "" || main.Attr("lang") == "" || lang == main.Attr("lang")) {
			subtitle = cmp.Or(subtitle, title.Text)
		}
	}
	e.Title = joinTitle(main.ChildText(), subtitle)
	e.Type = dataCiteType(resource.Child("resourceType"))
	e.Publisher = cleanText(resource.ChildText("publisher"))
	dates := map[string]string{}
	for _, date := range append(resource.All("dates", "date"), resource.All("date")...) {
		dates[date.Attr("dateType")] = cmp.Or(dates[date.Attr("dateType")], parseDate(date.Text))
	}
	// In oai_openaire, Accepted and Available are the start and end of an embargo.
	e.Date = cmp.Or(dates["Issued"], parseDate(resource.ChildText("publicationYear")), dates["Accepted"], dates["Created"], dates["Available"])
	for _, creator := range resource.All("creators", "creator") {
		a := catalog.Author{Name: cmp.Or(creator.ChildText("creatorName"), fullName(creator.ChildText("familyName"), creator.ChildText("givenName")))}
		for _, id := range creator.All("nameIdentifier") {
			identify(&a, id.Attr("nameIdentifierScheme"), id.Attr("schemeURI"), id.Text)
		}
		e.addAuthor(a)
	}
	readDataCiteIdentifiers(e, resource)
	readDataCiteVenue(e, resource)
	for _, file := range append(resource.All("file"), resource.All("files", "file")...) {
		role, _ := parseRole(file.Attr("objectType"))
		e.addFile(file.Text, catalog.File{MediaType: file.Attr("mimeType"), Role: role})
	}
}

// dataCiteType prefers the general type, since the text is often a description.
// But Text and OpenAIRE's four classes say too little.
func dataCiteType(kind *xmltree.Element) string {
	general := kind.Attr("resourceTypeGeneral")
	if general == "Text" || general == "Other" || general == strings.ToLower(general) {
		return cmp.Or(parseType(kind.ChildText()), parseType(general))
	}
	return parseType(general)
}

func readDataCiteIdentifiers(e *draft, resource *xmltree.Element) {
	for _, id := range append(resource.All("identifier"), resource.All("alternateIdentifiers", "alternateIdentifier")...) {
		if strings.EqualFold(id.Attr("identifierType")+id.Attr("alternateIdentifierType"), "handle") {
			e.addHandle(id.Text)
		} else if strings.HasPrefix(id.Text, "oai:") {
			e.OAIIdentifier = cmp.Or(e.OAIIdentifier, id.Text)
		} else {
			e.addIdentifier(id.Text)
		}
	}
	for _, id := range resource.All("relatedIdentifiers", "relatedIdentifier") {
		// IsVersionOf names the publisher's article, but also the DOI for all versions of a deposit.
		relation := id.Attr("relationType")
		if relation == "IsIdenticalTo" || relation == "IsVersionOf" && isArticle(e.Type) && !sameRegistrant(id.Text, e.Identifiers) {
			e.addSameWork(id.Text)
		}
	}
}

// sameRegistrant reports whether an identifier has the prefix of one of the others.
func sameRegistrant(text string, others []string) bool {
	id, _ := catalog.Identifier(text)
	prefix, _, _ := strings.Cut(id, "/")
	return slices.ContainsFunc(others, func(other string) bool { return strings.HasPrefix(other, prefix+"/") })
}
