package load

import (
	"cmp"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// hykuFields gives the Dublin Core for the elements of oai_hyku.
var hykuFields = map[string]string{
	"title": "dc.title", "alternative_title": "dc.title.alternative", "creator": "dc.creator", "publisher": "dc.publisher",
	"resource_type": "dc.type", "date_issued": "dc.date.issued", "date_created": "dc.date.created",
	"identifier": "dc.identifier", "doi": "dc.identifier.doi",
	"journal_title": "dc.relation.journal", "issn": "dc.identifier.issn", "eissn": "dc.identifier.eissn", "isbn": "dc.identifier.isbn",
}

// readHyku reads oai_hyku, which names a work's public file sets.
func readHyku(e *draft, root *xmltree.Element) {
	e.platform = cmp.Or(e.platform, "hyrax")
	var fields []dcField
	for _, child := range root.Children {
		switch child.Name {
		case "file_url":
			e.addFile(child.Text, catalog.File{})
		case "work_url":
			e.addStartPage(child.Text)
		default:
			fields = append(fields, dcField{Name: hykuFields[child.Name], Value: child.Text})
		}
	}
	e.addFields(fields)
}
