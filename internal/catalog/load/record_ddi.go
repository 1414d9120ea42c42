package load

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

var ddiFileID = regexp.MustCompile(`^f(\d+)$`)

// readDDI reads a DDI codebook, the only XML in which Dataverse numbers a dataset's files.
func readDDI(e *draft, root *xmltree.Element) {
	e.platform = cmp.Or(e.platform, "dataverse")
	study, export := root.Child("stdyDscr", "citation"), root.Child("docDscr", "citation")
	titles := study.Child("titlStmt")
	e.Title = joinTitle(titles.ChildText("titl"), titles.ChildText("subTitl"))
	e.Type = "Dataset"
	e.Publisher = cleanText(cmp.Or(export.ChildText("distStmt", "distrbtr"), study.ChildText("distStmt", "distrbtr")))
	// The study's own date is what the depositor typed. The export's is the day of publication.
	e.Date = parseDate(cmp.Or(export.ChildText("distStmt", "distDate"), study.ChildText("distStmt", "distDate")))
	// Further numbers are what other agencies call the data.
	e.addIdentifier(titles.ChildText("IDNo"))
	e.addIdentifier(study.Child("holdings").Attr("URI"))
	for _, author := range study.All("rspStmt", "AuthEnty") {
		e.addAuthor(parseAuthor(author.Text))
	}
	for _, table := range root.All("fileDscr") {
		addDDIFile(e, table, table.ChildText("fileTxt", "fileName"), table.ChildText("fileTxt", "fileType"))
	}
	for _, other := range root.All("otherMat") {
		contentType := ""
		for _, note := range other.All("notes") {
			if note.Attr("type") == "DATAVERSE:CONTENTTYPE" {
				contentType = note.Text
			}
		}
		addDDIFile(e, other, other.ChildText("labl"), contentType)
	}
}

// addDDIFile takes a file by its number, and by its DOI or handle if it has one.
func addDDIFile(e *draft, file *xmltree.Element, name, contentType string) {
	f := catalog.File{Name: name, MediaType: contentType}
	if m := ddiFileID.FindStringSubmatch(file.Attr("ID")); m != nil {
		f.Keys = []string{catalogKey("file", m[1])}
	}
	uri := cleanText(file.Attr("URI"))
	id, _ := catalog.Identifier(uri)
	handle := writtenHdl.FindStringSubmatch(uri)
	switch {
	case strings.HasPrefix(id, "doi:"):
		f.Keys = append(f.Keys, catalogKey("file", "doi:"+strings.ToUpper(strings.TrimPrefix(id, "doi:"))))
	case handle != nil:
		f.Keys = append(f.Keys, catalogKey("file", "hdl:"+strings.ToUpper(handle[1])))
	}
	e.addFile(uri, f)
}
