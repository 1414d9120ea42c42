package oai

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
)

// answer writes the content of a verb's element. All that can fail is done
// before it, while the status can still be chosen.
type answer func(*response)

type verb struct {
	name               string
	required, optional []string
	run                func(*handler, context.Context, *request) (answer, error)
}

const verbListRecords = "ListRecords"

var verbs = [...]verb{
	{"Identify", nil, nil, (*handler).identify},
	{"ListMetadataFormats", nil, []string{argIdentifier}, (*handler).listFormats},
	{"ListSets", nil, []string{argToken}, (*handler).listSets},
	{"GetRecord", []string{argIdentifier, argPrefix}, nil, (*handler).getRecord},
	{"ListIdentifiers", []string{argPrefix}, []string{argFrom, argUntil, argSet, argToken}, (*handler).list},
	{verbListRecords, []string{argPrefix}, []string{argFrom, argUntil, argSet, argToken}, (*handler).list},
}

func verbNamed(name string) (verb, bool) {
	for _, v := range verbs {
		if v.name == name {
			return v, true
		}
	}
	return verb{}, false
}

func (h *handler) identify(ctx context.Context, r *request) (answer, error) {
	first, err := h.source.List(ctx, Query{}, 1)
	if err != nil {
		return nil, err
	}
	var state DublinCore
	if h.State != nil {
		state, err = h.State(ctx)
		if err != nil {
			return nil, err
		}
	}
	earliest := r.now
	if len(first) > 0 && !first[0].Datestamp.IsZero() {
		earliest = first[0].Datestamp
	}
	return func(out *response) {
		const scheme = namespace + "oai-identifier"
		out.element("repositoryName", h.Name)
		out.element("baseURL", r.baseURL)
		out.element("protocolVersion", "2.0")
		out.element("adminEmail", h.AdminEmail)
		out.element("earliestDatestamp", datestamp(earliest))
		out.element("deletedRecord", "transient")
		out.element("granularity", "YYYY-MM-DDThh:mm:ssZ")
		out.element("compression", "gzip")
		out.raw("\n" + `<description><oai-identifier xmlns="` + scheme + `"`)
		out.schema(scheme, scheme+".xsd")
		out.element("scheme", "oai")
		out.element("repositoryIdentifier", h.Domain)
		out.element("delimiter", ":")
		out.element("sampleIdentifier", h.identifier(h.SampleID))
		out.raw("</oai-identifier></description>\n<description>")
		out.markup = DublinCore{Title: h.Name, Description: h.Description}.Append(out.markup)
		out.raw("</description>")
		if h.State != nil {
			out.raw("\n<description>")
			out.markup = state.Append(out.markup)
			out.raw("</description>")
		}
	}, nil
}

func (h *handler) listFormats(ctx context.Context, r *request) (answer, error) {
	formats := h.Formats
	if r.args.Has(argIdentifier) {
		var err error
		formats, err = h.formatsOf(ctx, r.args.Get(argIdentifier))
		if err != nil {
			return nil, err
		}
	}
	if len(formats) == 0 {
		return nil, errNoFormats
	}
	return func(out *response) {
		for _, f := range formats {
			out.raw("\n<metadataFormat>")
			out.element("metadataPrefix", f.Prefix)
			out.element("schema", f.Schema)
			out.element("metadataNamespace", f.Namespace)
			out.raw("</metadataFormat>")
		}
	}, nil
}

// formatsOf returns the formats in which a record is not deleted.
func (h *handler) formatsOf(ctx context.Context, identifier string) ([]Format, error) {
	header, err := h.find(ctx, identifier)
	if err != nil {
		return nil, err
	}
	var formats []Format
	for _, f := range h.Formats {
		metadata, err := h.load(ctx, f.Prefix, []Header{header})
		if err != nil {
			return nil, err
		}
		if metadata[0] != nil {
			formats = append(formats, f)
		}
	}
	return formats, nil
}

func (h *handler) listSets(ctx context.Context, r *request) (answer, error) {
	if r.args.Has(argToken) {
		return nil, errBadToken // the sets come on one page
	}
	sets, err := h.sets(ctx)
	if err != nil {
		return nil, err
	}
	return func(out *response) {
		for _, set := range sets {
			out.raw("\n<set>")
			out.element("setSpec", set.Spec)
			out.element("setName", set.Name)
			out.raw("</set>")
		}
	}, nil
}

func (h *handler) sets(ctx context.Context) ([]Set, error) {
	sets, err := h.source.Sets(ctx)
	if err == nil && len(sets) == 0 {
		return nil, errNoHierarchy
	}
	return sets, err
}

func (h *handler) getRecord(ctx context.Context, r *request) (answer, error) {
	header, err := h.find(ctx, r.args.Get(argIdentifier))
	if err != nil {
		return nil, err
	}
	prefix := r.args.Get(argPrefix)
	if !h.offers(prefix) {
		return nil, errFormat
	}
	headers := []Header{header}
	metadata, err := h.load(ctx, prefix, headers)
	if err != nil {
		return nil, err
	}
	return func(out *response) { h.writeRecord(out, headers[0], metadata[0], r.now) }, nil
}

func (h *handler) offers(prefix string) bool {
	return slices.ContainsFunc(h.Formats, func(f Format) bool { return f.Prefix == prefix })
}

func (h *handler) find(ctx context.Context, identifier string) (Header, error) {
	id, ours := strings.CutPrefix(identifier, h.identifier(""))
	if !ours {
		return Header{}, errNoID
	}
	header, found, err := h.source.Find(ctx, id)
	if err == nil && !found {
		err = errNoID
	}
	return header, err
}

func (h *handler) load(ctx context.Context, prefix string, headers []Header) ([]Metadata, error) {
	metadata, err := h.source.Load(ctx, prefix, headers)
	if err == nil && len(metadata) != len(headers) {
		err = fmt.Errorf("the source loaded %d of %d records", len(metadata), len(headers))
	}
	return metadata, err
}

func (h *handler) writeRecord(out *response, header Header, metadata Metadata, now time.Time) {
	out.raw("\n<record>")
	h.writeHeader(out, header, metadata, now)
	if metadata != nil {
		out.raw("<metadata>")
		out.markup = metadata(out.markup)
		out.raw("</metadata>")
		if header.Provenance != nil {
			header.Provenance.writeAbout(&out.markup)
		}
	}
	out.raw("</record>")
}

func (h *handler) writeHeader(out *response, header Header, metadata Metadata, now time.Time) {
	if header.Datestamp.IsZero() {
		header.Datestamp = now
	}
	out.raw("\n<header")
	if metadata == nil {
		out.attribute("status", "deleted")
	}
	out.raw(">")
	out.element("identifier", h.identifier(header.ID))
	out.element("datestamp", datestamp(header.Datestamp))
	if header.Set != "" {
		out.element("setSpec", header.Set)
	}
	out.raw("</header>")
}
