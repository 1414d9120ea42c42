package load

import (
	"cmp"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// readXOAI reads DSpace's own format, in which everything is an element or a
// field, told apart by the attribute name.
func readXOAI(e *draft, root *xmltree.Element) {
	var fields []dcField
	for _, section := range root.All("element") {
		switch name := section.Attr("name"); name {
		case "bundles":
			for _, bundle := range section.All("element") {
				readBundle(e, bundle)
			}
		case "others":
			e.OAIIdentifier = cmp.Or(e.OAIIdentifier, field(section, "identifier"))
			e.addHandle(field(section, "handle"))
			if id := cmp.Or(field(section, "uuid"), field(section, "itemId")); catalog.IsUUID(id) {
				e.addKey(catalogKey("item", id))
			}
		case "repository", "license":
		default:
			fields = appendFields(fields, name, section)
		}
	}
	e.addFields(fields)
}

func field(parent *xmltree.Element, name string) string {
	for _, f := range parent.All("field") {
		if f.Attr("name") == name {
			return f.Text
		}
	}
	return ""
}

// appendFields flattens schema/element/qualifier/language. The element that
// holds the values is the language, and an authority follows its value.
func appendFields(fields []dcField, name string, parent *xmltree.Element) []dcField {
	for _, child := range parent.All("element") {
		start := len(fields)
		for _, f := range child.All("field") {
			switch kind := f.Attr("name"); {
			case kind == "value":
				fields = append(fields, dcField{Name: name, Value: f.Text})
			case len(fields) == start:
			case kind == "authority" && parseORCID(fields[len(fields)-1].Authority) == "",
				strings.Contains(strings.ToLower(kind), "orcid") && parseORCID(f.Text) != "":
				fields[len(fields)-1].Authority = f.Text
			}
		}
		fields = appendFields(fields, name+"."+child.Attr("name"), child)
	}
	return fields
}

func readBundle(e *draft, bundle *xmltree.Element) {
	role, _ := parseRole(cmp.Or(field(bundle, "name"), "other"))
	for _, bitstream := range bundle.All("element", "element") {
		if bitstream.Attr("name") != "bitstream" {
			continue
		}
		f := catalog.File{
			Name: cmp.Or(field(bitstream, "name"), field(bitstream, "originalName")), Role: role,
			MediaType: field(bitstream, "format"), Size: parseSize(field(bitstream, "size")),
		}
		if id := cmp.Or(field(bitstream, "uuid"), field(bitstream, "id")); id != "" {
			f.Keys = []string{catalogKey("bitstream", id)}
		}
		e.addFile(field(bitstream, "url"), f)
	}
}

// readDIM reads DSpace's flat format, which has no files.
func readDIM(e *draft, root *xmltree.Element) {
	var fields []dcField
	for _, f := range root.All("field") {
		name := strings.TrimSuffix(f.Attr("mdschema")+"."+f.Attr("element")+"."+f.Attr("qualifier"), ".")
		fields = append(fields, dcField{Name: name, Value: f.Text, Authority: cmp.Or(f.Attr("orcid_id"), f.Attr("authority"))})
	}
	e.addFields(fields)
}
