package oai

const (
	dcNamespace = "http://www.openarchives.org/OAI/2.0/oai_dc/"
	dcSchema    = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
)

// DublinCore is metadata in oai_dc, which every repository must offer.
type DublinCore struct{ Title, Identifier, Description string }

// DublinCoreFormat returns the format oai_dc.
func DublinCoreFormat() Format {
	return Format{Prefix: "oai_dc", Schema: dcSchema, Namespace: dcNamespace}
}

// Append is the Metadata of d. It leaves out empty fields.
func (d DublinCore) Append(dst []byte) []byte {
	x := markup(dst)
	x.raw(`<oai_dc:dc xmlns:oai_dc="` + dcNamespace + `" xmlns:dc="http://purl.org/dc/elements/1.1/"`)
	x.schema(dcNamespace, dcSchema)
	for _, field := range [...][2]string{{"dc:title", d.Title}, {"dc:identifier", d.Identifier}, {"dc:description", d.Description}} {
		if field[1] != "" {
			x.element(field[0], field[1])
		}
	}
	x.raw("</oai_dc:dc>")
	return x
}
