package load

import (
	"cmp"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// readEpicur reads the format in which German repositories register URNs. It has no
// description, but is the only one in which MIR names each of an object's derivates.
func readEpicur(e *draft, root *xmltree.Element) {
	for _, record := range root.All("record") {
		e.addIdentifier(record.ChildText("identifier"))
		for _, resource := range record.All("resource") {
			address := resource.Child("identifier")
			if address.Attr("type") == "frontpage" {
				page, _ := readLink(address.Text, e.platform)
				e.platform = cmp.Or(e.platform, page.platform)
				e.addStartPage(address.Text)
				continue
			}
			e.addFile(address.ChildText(), catalog.File{MediaType: resource.ChildText("format")})
		}
	}
}
