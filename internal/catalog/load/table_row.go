package load

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// row holds the cells that are not empty.
type row struct {
	cells  map[string]string // by column
	fields []dcField         // Dublin Core
	export bool              // DSpace wrote the table
}

func (r row) text(column string) string { return cleanText(r.cells[column]) }

var separator = regexp.MustCompile(`\|\||[|;\n]`)

// list splits a cell. Empty places stay, since lists are matched by position.
func (r row) list(column string) []string {
	cell := r.cells[column]
	if cell == "" {
		return nil
	}
	values := strings.Split(cell, "||")
	if len(values) == 1 {
		values = separator.Split(cell, -1)
	}
	for i := range values {
		values[i] = cleanText(values[i])
	}
	return values
}

func (r row) values(column string) []string {
	return slices.DeleteFunc(r.list(column), func(value string) bool { return value == "" })
}

// isItemID reports whether the id column is DSpace's inner one, and not the document's.
func (r row) isItemID() bool {
	if catalog.IsUUID(r.text("id")) {
		return r.export || cmp.Or(r.text("handle"), r.text("document")) != ""
	}
	return r.text("id") == "+" || slices.ContainsFunc(r.fields, func(f dcField) bool { return f.Name == "dc.identifier.uri" })
}

var mangled = regexp.MustCompile(`^\d[.,]\d+[eE]\+\d+$|^\d+[.,]0$|^\d{1,3}(?:,\d{3})+$`)

func (r row) documentID() (string, error) {
	id := r.text("document")
	if id == "" && !r.isItemID() {
		id = r.text("id")
	}
	if err := CheckID(id); err != nil {
		return "", err
	}
	e := newDraft("", nil)
	switch {
	case strings.HasPrefix(id, "oai:"):
		e.OAIIdentifier = id
	case webURL(id) != nil:
		e.addIdentifier(id)
	case id != "":
		return id, nil
	}
	if err := r.fillIdentifiers(e); err != nil {
		return "", err
	}
	e.addFields(r.fields)
	document, ok := e.finish()
	if !ok || webURL(document.ID) != nil {
		return "", errors.New(`nothing names the row's document. Fill in "document" with its id as in the repository's URLs, or give its handle`)
	}
	return document.ID, nil
}

func (r row) fill(e *draft) error {
	date, err := ReadDate(r.text("date"))
	if err != nil {
		return err
	}
	for _, c := range []struct {
		column, value string
		field         *string
	}{
		{"title", r.text("title"), &e.Title}, {"type", parseType(r.text("type")), &e.Type},
		{"date", date, &e.Date}, {"publisher", r.text("publisher"), &e.Publisher},
	} {
		if c.value != "" && *c.field != "" && c.value != *c.field {
			return fmt.Errorf("an earlier row gives document %.80q another %s. Make them agree, or leave one empty", e.ID, c.column)
		}
		*c.field = cmp.Or(*c.field, c.value)
	}
	for _, fill := range []func(*draft) error{r.fillIdentifiers, r.fillAuthors, r.fillKeys, r.fillFile} {
		if err := fill(e); err != nil {
			return err
		}
	}
	e.addFields(r.fields)
	for _, id := range r.values("collections") {
		if r.export && strings.Count(id, "/") == 1 { // as DSpace's OAI-PMH names it
			id = "col_" + strings.Replace(id, "/", "_", 1)
		}
		e.addCollection(id)
	}
	return nil
}

func (r row) fillIdentifiers(e *draft) error {
	e.OAIIdentifier = cmp.Or(e.OAIIdentifier, r.text("oai_identifier"))
	if id := r.text("document"); strings.HasPrefix(id, "oai:") {
		e.OAIIdentifier = cmp.Or(e.OAIIdentifier, id)
	} else {
		e.addIdentifier(id)
	}
	for _, handle := range r.values("handle") {
		if !strings.Contains(handle, "/") {
			return fmt.Errorf("%.80q is no handle. Write it as 10568/81964, or leave the cell empty", handle)
		}
		e.addHandle(handle)
	}
	if address := r.text("url"); address != "" {
		if webURL(address) == nil {
			return errors.New("the url is no web address. Start it with https://, or leave the cell empty")
		}
		e.addStartPage(address)
	}
	for _, c := range [][2]string{{"doi", "10.1000/abc"}, {"urn", "urn:nbn:de:0000-1"}} {
		ids := r.values(c[0])
		if whole := r.text(c[0]); strings.Contains(whole, "<") { // SICI DOIs hold a semicolon
			ids = []string{whole}
		}
		for _, id := range ids {
			if written, _ := catalog.Identifier(id); !strings.HasPrefix(written, c[0]+":") {
				return fmt.Errorf("%.80q is no %s. Write it as %s, or leave the cell empty", id, strings.ToUpper(c[0]), c[1])
			}
			e.addIdentifier(id)
		}
	}
	for _, id := range r.values("identifiers") {
		e.addIdentifier(id)
	}
	return nil
}

func (r row) fillAuthors(e *draft) error {
	names := r.list("authors")
	authors := make([]catalog.Author, len(names))
	for i, name := range names {
		authors[i] = parseAuthor(name)
	}
	for _, column := range []string{"orcids", "dais"} {
		ids := r.list(column)
		if len(r.values(column)) == 0 {
			continue
		}
		if len(ids) != len(names) && (len(r.values(column)) != len(r.values("authors")) || slices.Contains(ids[:len(r.values(column))], "")) {
			return fmt.Errorf(`there are %d authors but %d %s, so whose they are is unclear. Give a place to each author, empty if need be: ";ID;"`, len(names), len(ids), column)
		}
		for i, id := range ids[:min(len(ids), len(names))] {
			if id == "" {
				continue
			}
			if column == "dais" {
				authors[i].DAI = parseDAI("", id)
				if authors[i].DAI == "" {
					return fmt.Errorf("%.80q is no DAI. Write it as info:eu-repo/dai/nl/123456789", id)
				}
				continue
			}
			authors[i].ORCID = parseORCID(id)
			if authors[i].ORCID == "" {
				return fmt.Errorf("%.80q is no ORCID iD: its form or check digit is wrong. Copy it again from orcid.org", id)
			}
		}
	}
	earlier := len(e.Authors) // rows of one document may repeat its authors
	for _, a := range authors {
		i := slices.IndexFunc(e.Authors[:earlier], func(b catalog.Author) bool {
			return a.Name == b.Name && (a.ORCID == b.ORCID || a.ORCID == "" || b.ORCID == "")
		})
		if i < 0 {
			e.addAuthor(a)
			continue
		}
		e.Authors[i].ORCID = cmp.Or(e.Authors[i].ORCID, a.ORCID)
		e.Authors[i].DAI = cmp.Or(e.Authors[i].DAI, a.DAI)
	}
	return nil
}

func (r row) fillKeys(e *draft) error {
	// Before release 6, DSpace numbers its items, and its statistics name them by that number.
	if id := r.text("id"); r.isItemID() && (catalog.IsUUID(id) || id != "" && strings.Trim(id, "0123456789") == "") {
		e.addKey(catalogKey("item", id))
	}
	for _, id := range r.values("item_uuid") {
		if !catalog.IsUUID(id) {
			return fmt.Errorf("the item_uuid %.80q is no UUID. Copy it from the item's address, behind /items/", id)
		}
		e.addKey(catalogKey("item", id))
	}
	for _, id := range r.values("derivate") {
		e.addKey(catalogKey("derivate", id))
	}
	page, _ := readLink(r.text("url"), "")
	for _, name := range r.values("urlpath") {
		e.addKey(urlPathKey(catalog.JournalIn(page.path), name))
	}
	e.addEntityType(r.text("entity_type"))
	keys, err := r.keys("keys", "item")
	for _, key := range keys {
		e.addKey(key)
	}
	return err
}

// keys reads a list of TYPE:ID, in which a bare UUID has the given type.
func (r row) keys(column, uuidType string) ([]string, error) {
	var keys []string
	for _, key := range r.values(column) {
		kind, id, _ := strings.Cut(key, ":")
		if catalog.IsUUID(key) {
			kind, id = uuidType, key
		}
		if kind == "" || id == "" {
			return nil, fmt.Errorf("the key %.80q has no type. Write it as TYPE:ID, such as bitstream:1234 or file:4321", key)
		}
		keys = append(keys, catalogKey(strings.ToLower(kind), strings.TrimSpace(id)))
	}
	return keys, nil
}

func (r row) fillFile(e *draft) (err error) {
	f := catalog.File{Name: r.cells["file"], MediaType: r.text("media_type")}
	address := r.text("file_url")
	if address == "" && (webURL(f.Name) != nil) {
		address, f.Name = f.Name, ""
	}
	if address != "" && webURL(address) == nil {
		return errors.New("the file_url is no web address. Start it with https://, or leave the cell empty")
	}
	// A table's roles are binding, so this row would rule out the downloads of the original.
	if l, _ := readLink(address, ""); l.isDerived() {
		e.originals = appendNew(e.originals, l.file.Keys...)
		return nil
	}
	f.Keys, err = r.keys("file_key", "bitstream")
	if err != nil {
		return err
	}
	for _, c := range [][2]string{{"bitstream_uuid", "bitstream"}, {"file_id", "file"}, {"fileset", "fileset"}} {
		if id := r.text(c[0]); id != "" {
			if c[1] == "file" && catalog.IsUUID(id) {
				c[1] = "bitstream"
			}
			f.Keys = append(f.Keys, catalogKey(c[1], id))
		}
	}
	if f.Name == "" && address == "" && len(f.Keys) == 0 {
		return nil
	}
	f.Size, err = readSize(r.text("file_size"))
	if err != nil {
		return err
	}
	role := r.text("file_role")
	known := false
	// DSpace's bundles are in capitals, and a site may add its own.
	f.Role, known = parseRole(role)
	if !known && role != strings.ToUpper(role) {
		return fmt.Errorf("the file_role %.80q is unknown. Write fulltext, thumbnail, text, licence or other", role)
	}
	f.Declared = role != "" && f.Role == catalog.FullText // any other role shows that it was given
	e.addFile(address, f)
	return nil
}

// CheckID refuses a cell that cannot name a document.
func CheckID(id string) error {
	switch {
	case mangled.MatchString(id):
		return fmt.Errorf("a spreadsheet has rewritten the document %.80q as a number. Format the column as text and fill it in again", id)
	case strings.Contains(id, " ") && !strings.HasPrefix(id, "/") && !strings.HasPrefix(id, "oai:") && webURL(id) == nil:
		return fmt.Errorf("%.80q is no document's id, which has no spaces. Correct the row, or remove it if it is a note or total", id)
	}
	return nil
}
