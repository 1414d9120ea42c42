package load

import (
	"cmp"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

func readMETS(e *draft, root *xmltree.Element) {
	e.addIdentifier(root.Attr("OBJID"))
	for _, section := range root.All("dmdSec") { // later ones describe parts
		readDescription(e, section)
		if e.Title != "" {
			break
		}
	}
	e.Title = cmp.Or(e.Title, cleanText(root.Attr("LABEL")))
	isDSpace := strings.Contains(root.Attr("PROFILE")+root.Attr("TYPE"), "DSpace")
	for _, group := range root.All("fileSec", "fileGrp") {
		role, known := parseRole(group.Attr("USE"))
		if !known && !isDSpace { // others call their full text "reference", "MASTER" and more
			role = catalog.FullText
		}
		for _, file := range group.FindAll("file") {
			e.addFile(file.Child("FLocat").Attr("href"), catalog.File{MediaType: file.Attr("MIMETYPE"), Size: parseSize(file.Attr("SIZE")), Role: role})
		}
	}
}
