package oai

import "time"

// Origin says where a record's metadata was harvested before it was altered and offered again.
type Origin struct {
	BaseURL, Identifier, Namespace string // URIs
	Datestamp, Harvested           time.Time
	// Earlier is where that server had it from, or nil.
	Earlier *Origin
}

func (o *Origin) writeAbout(x *markup) {
	const scheme = namespace + "provenance"
	x.raw(`<about><provenance xmlns="` + scheme + `"`)
	x.schema(scheme, scheme+".xsd")
	o.write(x)
	x.raw("</provenance></about>")
}

func (o *Origin) write(x *markup) {
	x.raw(`<originDescription harvestDate="` + datestamp(o.Harvested) + `" altered="true">`)
	x.element("baseURL", o.BaseURL)
	x.element("identifier", o.Identifier)
	x.element("datestamp", datestamp(o.Datestamp))
	x.element("metadataNamespace", o.Namespace)
	if o.Earlier != nil {
		o.Earlier.write(x)
	}
	x.raw("</originDescription>")
}
