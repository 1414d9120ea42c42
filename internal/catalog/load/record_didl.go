package load

import (
	"cmp"
	"path"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

func readDIDL(e *draft, root *xmltree.Element) {
	top := cmp.Or(root.Child("Item"), root.Child("Container"))
	for _, item := range top.All("Item") {
		for _, resource := range item.All("Component", "Resource") {
			switch itemType(item) {
			case "humanstartpage":
				e.addStartPage(address(resource))
			case "objectfile", "":
				size := parseSize(item.Find("extent").ChildText())
				e.addFile(address(resource), catalog.File{MediaType: resource.Attr("mimeType"), Size: size})
			}
		}
	}
	// Only the outer item's identifier is the document's; the inner ones are its parts'.
	for _, id := range top.All("Descriptor", "Statement", "Identifier") {
		e.addIdentifier(strings.Replace(id.Text, "urn:hdl:", "hdl:", 1))
	}
	for _, resource := range top.All("Component", "Resource") {
		switch mediaType := resource.Attr("mimeType"); {
		case strings.Contains(address(resource), "verb="): // the record itself
		case mediaType == "" || strings.Contains(mediaType, "html") || strings.HasSuffix(mediaType, "/xml"):
			e.addIdentifier(address(resource))
		default: // DSpace lists its files here
			e.addFile(address(resource), catalog.File{MediaType: mediaType})
		}
	}
	readDescription(e, top)
}

// readDescription reads the MODS or Dublin Core that a container format holds.
func readDescription(e *draft, container *xmltree.Element) {
	if mods := container.Find("mods"); mods != nil {
		readMODS(e, mods)
	} else if dc := cmp.Or(container.Find("dc"), container.Find("qualifieddc")); dc != nil {
		readDublinCore(e, dc)
	} else if data := container.Find("xmlData"); data.Child("titleInfo") != nil { // EPrints leaves out the root
		readMODS(e, data)
	} else if read := reader(data); read != nil {
		read(e, data)
	}
}

// itemType returns the last word of an item's type, in lower case. The three
// versions of the Dutch profile each write it in another place.
func itemType(item *xmltree.Element) string {
	for _, statement := range item.All("Descriptor", "Statement") {
		kind := cmp.Or(statement.Child("type").Attr("resource"), statement.ChildText("ObjectType"), statement.ChildText("type"))
		kind = strings.ToLower(path.Base(kind))
		switch kind {
		case "humanstartpage", "objectfile", "descriptivemetadata":
			return kind
		}
	}
	return ""
}

func address(resource *xmltree.Element) string { return cmp.Or(resource.Attr("ref"), resource.Text) }
