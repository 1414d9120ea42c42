package load

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// oaiHeader is what OAI-PMH says around the metadata. It may be empty.
type oaiHeader struct {
	Identifier string
	Sets       []string
}

// repositoryInfo is where a record comes from. Platform and BaseURL may be unknown.
type repositoryInfo struct {
	Name, Platform string
	BaseURL        *url.URL
}

// The reasons to refuse a record.
var (
	errFormat = errors.New("unknown metadata format")
	errNoID   = errors.New("nothing names the record's document")
)

// parseRecord reads a record. The element is the root of the metadata, or OAI-PMH's
// metadata element around it.
func parseRecord(header oaiHeader, metadata *xmltree.Element, repository repositoryInfo) (catalog.Document, error) {
	metadata = unwrap(metadata)
	read := reader(metadata)
	if metadata == nil {
		return catalog.Document{}, fmt.Errorf("%w: the record has no metadata; fetch it with GetRecord or ListRecords", errFormat)
	}
	if read == nil {
		return catalog.Document{}, fmt.Errorf("%w: <%.40s> in the namespace %.100q; use oai_dc, xoai, DIDL, MODS, METS, DataCite, oai_openaire, oai_ddi or oai_hyku",
			errFormat, metadata.Name, metadata.Space)
	}
	e := newDraft(repository.Platform, repository.BaseURL)
	e.Repository = repository.Name
	e.OAIIdentifier = header.Identifier
	for _, set := range header.Sets {
		e.addCollection(set)
	}
	read(e, metadata)
	document, ok := e.finish()
	if !ok {
		return document, fmt.Errorf("%w: it has no header, handle, URL, DOI or URN; save the record with its OAI-PMH header", errNoID)
	}
	return document, nil
}

// recordFormat names the format of metadata that parseRecord has read, whatever its prefix was.
func recordFormat(metadata *xmltree.Element) string {
	switch root := unwrap(metadata); {
	case root.Name == "metadata":
		return "xoai"
	case root.Name == "dc":
		return "oai_dc"
	case strings.Contains(root.Space, "openaire"):
		return "oai_openaire"
	case root.Name == "resource" || root.Name == "oai_datacite":
		return "datacite"
	default:
		return strings.ToLower(root.Name)
	}
}

// unwrap steps from OAI-PMH's metadata element to the format's root.
func unwrap(metadata *xmltree.Element) *xmltree.Element {
	if metadata != nil && reader(metadata) == nil && metadata.Name == "metadata" && len(metadata.Children) > 0 {
		return metadata.Children[0]
	}
	return metadata
}

// DocumentID returns what a platform's URLs call the document with this OAI identifier.
func DocumentID(oaiIdentifier, platform string) string {
	return idInOAIIdentifier(oaiIdentifier, platform)
}

// reader returns what reads the element's format, or nil. It goes mostly by
// name, since namespaces differ by version and are lost when records are cut out.
func reader(root *xmltree.Element) func(*draft, *xmltree.Element) {
	if root == nil {
		return nil
	}
	switch root.Name {
	case "metadata":
		if root.Child("element") != nil {
			return readXOAI
		}
	case "dim":
		return readDIM
	case "DIDL":
		return readDIDL
	case "mods", "modsCollection":
		return readMODS
	case "mets":
		return readMETS
	case "resource", "oai_datacite":
		return readDataCite
	case "codeBook":
		return readDDI
	case "oai_hyku":
		return readHyku
	case "epicur":
		return readEpicur
	case "dc", "qualifieddc":
		return readDublinCore
	}
	for _, child := range root.Children { // a local format that extends Dublin Core
		if child.Name == "title" && dublinCoreSchema(child.Space) != "" {
			return readDublinCore
		}
	}
	return nil
}
