package load

import (
	"slices"
	"strings"
)

// offeredFormat is a format that a repository lists in ListMetadataFormats.
type offeredFormat struct {
	Prefix, Namespace string
}

// details is what a format tells beyond title, authors and identifiers.
type details int

const (
	files details = 1 << iota
	orcids
	dais
	fileIDs   // the numbers by which URLs name files, where plain Dublin Core has none
	derivates // all of a MyCoRe object's, where other formats name only a single one
)

type format struct {
	prefixes   []string // the preferred one first
	namespaces []string // how they start, less the scheme; none if only the prefix tells
	gives      details
}

// formats are those that parseRecord reads, richest first.
var formats = []format{
	{[]string{"xoai"}, []string{"www.lyncode.com/xoai"}, files | orcids},
	{[]string{"nl_didl", "dare_didl", "did"}, nil, files | dais},
	{[]string{"oai_ddi"}, []string{"ddi:codebook:"}, files | fileIDs},
	{[]string{"oai_openaire"}, []string{"namespace.openaire.eu/schema/oaire"}, files | orcids},
	{[]string{"oai_datacite", "datacite", "oai_datacite4", "datacite4"}, []string{"datacite.org/schema/kernel", "schema.datacite.org/"}, orcids},
	{[]string{"didl"}, []string{"urn:mpeg:mpeg21:2002:02-didl-ns"}, files},
	{[]string{"mods"}, []string{"www.loc.gov/mods"}, orcids},
	{[]string{"dim"}, []string{"www.dspace.org/xmlns/dspace/dim"}, orcids},
	{[]string{"mets"}, []string{"www.loc.gov/mets"}, files},
	{[]string{"oai_dc"}, []string{"www.openarchives.org/oai/2.0/oai_dc"}, files},
	{[]string{"oai_hyku"}, nil, fileIDs},
	{[]string{"epicur"}, nil, derivates},
	{[]string{"qdc", "oai_qdc"}, []string{"purl.org/dc/terms", "dspace.org/qualifieddc", "worldcat.org/xmlschemas/qdc"}, 0},
}

// chooseFormats returns the prefixes worth harvesting, richest first. A further one is
// listed only if it adds files, their ids, ORCID iDs or DAIs. None means that no format is known.
func chooseFormats(offered []offeredFormat) []string {
	var chosen []string
	var have details
	for _, f := range formats {
		prefix := f.find(offered)
		if f.gives == derivates && !slices.Contains(chosen, "mods") {
			continue // OPUS and DSpace offer epicur too, but have no derivates
		}
		newDetails := f.gives &^ have
		if prefix != "" && !slices.Contains(chosen, prefix) && (chosen == nil || newDetails != 0) {
			chosen = append(chosen, prefix)
			have |= f.gives
		}
	}
	return chosen
}

func (f format) find(offered []offeredFormat) string {
	for _, prefix := range f.prefixes {
		for _, offer := range offered {
			if strings.EqualFold(offer.Prefix, prefix) {
				return offer.Prefix
			}
		}
	}
	for _, offer := range offered {
		namespace := strings.ToLower(strings.TrimSpace(offer.Namespace))
		namespace = strings.TrimPrefix(strings.TrimPrefix(namespace, "http://"), "https://")
		if slices.ContainsFunc(f.namespaces, func(start string) bool { return strings.HasPrefix(namespace, start) }) {
			return offer.Prefix
		}
	}
	return ""
}
