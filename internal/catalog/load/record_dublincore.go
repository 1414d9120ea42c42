package load

import (
	"cmp"
	"strings"

	"github.com/footfall-stats/footfall/internal/xmltree"
)

// dublinCoreSchema returns dc or dcterms for their namespaces, and otherwise "".
func dublinCoreSchema(space string) string {
	switch {
	case space == "dc" || strings.Contains(space, "purl.org/dc/elements"):
		return "dc"
	case space == "dcterms" || strings.Contains(space, "purl.org/dc/terms"):
		return "dcterms"
	}
	return ""
}

func readDublinCore(e *draft, root *xmltree.Element) {
	var fields []dcField
	for _, child := range root.Children {
		schema := dublinCoreSchema(child.Space)
		if schema == "" && (child.Space == root.Space || child.Space == "") {
			schema = "dc"
		}
		if schema != "" {
			fields = append(fields, dcField{
				Name: schema + "." + child.Name, Value: child.Text, Language: child.Attr("lang"),
				Authority: cmp.Or(child.Attr("id"), child.Attr("resource"), child.Attr("orcid")),
			})
		}
	}
	e.addFields(fields)
}
