// Package catalog holds what repositories say about their documents, and
// traces links to them. Its subpackages read the sources.
package catalog

// Document is one entry of the catalog. It is stored as JSON under these names,
// which never change. All but Repository and ID may be empty.
type Document struct {
	Repository string `json:"-"`
	// ID is the repository's own id, as its URLs name the document: 4892, 10568/81964.
	ID            string `json:"-"`
	OAIIdentifier string `json:"oai,omitempty"`
	Title         string `json:"title,omitempty"`
	// Type is in the repository's words, less any info:eu-repo/semantics/ in front.
	Type      string `json:"type,omitempty"`
	Date      string `json:"date,omitempty"` // 2026, 2026-03 or 2026-03-01
	Publisher string `json:"publisher,omitempty"`
	URL       string `json:"url,omitempty"` // of the landing page; http or https
	Venue     Venue  `json:"venue,omitzero"`
	// Identifiers are the document's own DOIs, URNs and handles, as Identifier writes them.
	Identifiers []string     `json:"identifiers,omitempty"`
	Authors     []Author     `json:"authors,omitempty"`
	Collections []Collection `json:"collections,omitempty"`
	Files       []File       `json:"files,omitempty"`
	// Keys are what else URLs call the document, as TYPE:ID: item:UUID, urlpath:my-slug,
	// derivate:mir_derivate_00000002. A link to event.Unresolved plus a key is the document's.
	Keys []string `json:"keys,omitempty"`
	// Deleted marks a document that the repository has withdrawn. It is kept,
	// since its past use still counts, but is not in the stock.
	Deleted bool `json:"deleted,omitempty"`
	// NotDocument marks what has a page or a file but is no document: a person, project,
	// unit, journal, volume, issue or logo. Requests for it count for nothing, and it is
	// neither in the stock nor in any list.
	NotDocument bool `json:"not_document,omitempty"`
}

// Author is a creator of a document.
type Author struct {
	Name  string `json:"name"`
	ORCID string `json:"orcid,omitempty"` // 0000-0002-1825-0097
	// DAI is a Digital Author Identifier behind its authority: info:eu-repo/dai/nl/123456789.
	DAI string `json:"dai,omitempty"`
}

// Collection is a set that a document belongs to.
type Collection struct {
	ID   string `json:"id"`
	Name string `json:"name,omitempty"`
}

// File is one of a document's files.
type File struct {
	Name      string `json:"name,omitempty"` // decoded, as in its URL
	MediaType string `json:"media_type,omitempty"`
	Size      int64  `json:"size,omitempty"`
	Role      Role   `json:"role,omitempty"`
	// Folder is set if the file is the main page of a full text in HTML: "1/" in EPrints.
	// The folder's other files are parts of that page, unless the catalog lists them too.
	Folder string `json:"folder,omitempty"`
	// Declared says that the operator's table gives the role, so that no record changes it.
	Declared bool `json:"declared,omitempty"`
	// Keys are what URLs call the file, as TYPE:ID: bitstream:UUID, file:4321, fileset:k0698f774.
	Keys []string `json:"keys,omitempty"`
}

// Role says what a file is for. Only full text is counted.
type Role string

// The roles. The zero value is full text.
const (
	FullText      Role = ""
	Thumbnail     Role = "thumbnail"
	ExtractedText Role = "text"
	Licence       Role = "licence"
	Other         Role = "other"
)
