package load

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

// Header is what OAI-PMH says around the metadata. It may be empty.
type Header struct {
	Identifier string
	Sets       []string
}

// Repository is where a record comes from. Platform and BaseURL may be unknown.
type Repository struct {
	Name, Platform string
	BaseURL        *url.URL
}

// The reasons to refuse a record.
var (
	ErrFormat = errors.New("unknown metadata format")
	ErrNoID   = errors.New("nothing names the record's document")
)

// ParseRecord reads a record. The element is the root of the metadata, or OAI-PMH's
// metadata element around it.
func ParseRecord(header Header, metadata *xmltree.Element, repository Repository) (catalog.Document, error) {
	metadata = unwrap(metadata)
	read := reader(metadata)
	if metadata == nil {
		return catalog.Document{}, fmt.Errorf("%w: the record has no metadata; fetch it with GetRecord or ListRecords", ErrFormat)
	}
	if read == nil {
		return catalog.Document{}, fmt.Errorf("%w: <%.40s> in the namespace %.100q; use oai_dc, xoai, DIDL, MODS, METS, DataCite or oai_openaire",
			ErrFormat, metadata.Name, metadata.Space)
	}
	e := newEntry(repository.Platform, repository.BaseURL)
	e.Repository = repository.Name
	e.OAIIdentifier = header.Identifier
	for _, set := range header.Sets {
		e.AddCollection(set)
	}
	read(e, metadata)
	document, ok := e.Finish()
	if !ok {
		return document, fmt.Errorf("%w: it has no header, handle, URL, DOI or URN; save the record with its OAI-PMH header", ErrNoID)
	}
	return document, nil
}

// RecordFormat names the format of metadata that ParseRecord has read, whatever its prefix was.
func RecordFormat(metadata *xmltree.Element) string {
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
func reader(root *xmltree.Element) func(*Entry, *xmltree.Element) {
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
