package load

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// readMODS looks at the root's own children only: a relatedItem has the same
// elements, for another work.
func readMODS(e *draft, mods *xmltree.Element) {
	if mods.Name == "modsCollection" {
		mods = mods.Child("mods")
	}
	e.Title = modsTitle(mods)
	var types []string
	for _, genre := range mods.All("genre") {
		_, class, _ := strings.Cut(genre.Attr("valueURI"), "#") // MyCoRe's genres have no text
		types = append(types, cmp.Or(genre.Text, class))
	}
	e.Type = cmp.Or(parseType(types...), parseType(mods.ChildText("typeOfResource")))
	readOrigin(e, mods)
	readMODSVenue(e, mods)
	readNames(e, mods)
	for _, id := range mods.All("identifier") {
		switch kind := strings.ToLower(id.Attr("type")); {
		case id.Attr("invalid") == "yes":
		case kind == "hdl" || kind == "handle":
			e.addHandle(id.Text)
		default:
			e.addIdentifier(id.Text)
		}
	}
	for _, u := range mods.All("location", "url") {
		switch access := u.Attr("access"); {
		case access == "raw object":
			e.addFile(u.Text, catalog.File{})
		case access == "preview":
			e.addFile(u.Text, catalog.File{Role: catalog.Thumbnail})
		case access == "object in context" || strings.HasPrefix(u.Attr("usage"), "primary"):
			e.addStartPage(u.Text)
		default:
			e.addIdentifier(u.Text)
		}
	}
}

func modsTitle(mods *xmltree.Element) string {
	other := ""
	for _, info := range mods.All("titleInfo") {
		article := info.ChildText("nonSort")
		if !strings.HasSuffix(article, "'") && !strings.HasSuffix(article, "’") {
			article += " "
		}
		title := joinTitle(article+cmp.Or(info.ChildText("title"), info.Text), info.ChildText("subTitle"))
		if title != "" && info.Attr("type") == "" {
			return title
		}
		other = cmp.Or(other, title)
	}
	return other
}

// readOrigin falls back on the journal or book that the document is part of.
func readOrigin(e *draft, mods *xmltree.Element) {
	origins := mods.All("originInfo")
	for _, item := range mods.All("relatedItem") {
		if item.Attr("type") == "host" {
			origins = append(origins, item.All("originInfo")...)
		}
	}
	for _, name := range []string{"dateIssued", "copyrightDate", "dateCreated"} {
		for _, origin := range origins {
			for _, date := range origin.All(name) {
				e.Date = cmp.Or(e.Date, parseDate(date.Text))
			}
			e.Publisher = cmp.Or(e.Publisher, cleanText(origin.ChildText("publisher")))
		}
	}
}

var authorRoles = []string{"aut", "author", "cre", "creator", "dis", "dissertant", "verfasser", "verfasserin", "autor", "auteur"}

// readNames takes the names with an author's role or, if there are none, those with no role.
func readNames(e *draft, mods *xmltree.Element) {
	listed := map[string]string{} // DAIs by the name's ID
	for _, list := range mods.All("extension", "daiList") {
		for _, id := range list.All("identifier") {
			if ref := strings.TrimSpace(id.Attr("IDref")); ref != "" {
				listed[ref] = cmp.Or(listed[ref], parseDAI(id.Attr("authority"), id.Text))
			}
		}
	}
	var authors, unsaid []*xmltree.Element
	for _, name := range mods.All("name") {
		var roles []string
		for _, term := range name.All("role", "roleTerm") {
			if role := cmp.Or(term.Text, term.Attr("valueURI")); role != "" {
				roles = append(roles, strings.ToLower(strings.TrimSuffix(path.Base(role), ".")))
			}
		}
		if slices.ContainsFunc(roles, func(role string) bool { return slices.Contains(authorRoles, role) }) {
			authors = append(authors, name)
		} else if roles == nil && name.Attr("type") != "conference" {
			unsaid = append(unsaid, name)
		}
	}
	if authors == nil {
		authors = unsaid
	}
	for _, name := range authors {
		a := catalog.Author{Name: modsName(name), DAI: listed[strings.TrimSpace(name.Attr("ID"))], ORCID: parseORCID(name.Attr("valueURI"))}
		for _, id := range name.All("nameIdentifier") {
			authority := id.Attr("typeURI")
			identify(&a, id.Attr("type")+" "+authority, authority, id.Text)
		}
		e.addAuthor(a)
	}
}

func modsName(name *xmltree.Element) string {
	parts := map[string][]string{}
	for _, part := range name.All("namePart") {
		if part.Text != "" {
			parts[part.Attr("type")] = append(parts[part.Attr("type")], part.Text)
		}
	}
	whole := strings.Join(parts[""], ", ")
	shown := name.ChildText("displayForm")
	if parts["family"] == nil && cmp.Or(whole, shown) != "" {
		return cmp.Or(whole, shown)
	}
	return fullName(strings.Join(parts["family"], " "), strings.Join(parts["given"], " "))
}
