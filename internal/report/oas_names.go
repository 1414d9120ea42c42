package report

import (
	"net/url"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/openurl"
)

// Names gives documents the OAI identifiers that the feed gives them.
type Names struct {
	Catalog *catalog.Catalog
	// Host returns the host in a repository's identifiers, for documents whose own the catalog lacks.
	Host func(repository string) string
}

// Of returns a document's identifier.
func (n Names) Of(document store.Document) string {
	if d := n.Catalog.Get(document.Repository, document.ID); d != nil && d.OAIIdentifier != "" {
		return d.OAIIdentifier
	}
	return openurl.OAIIdentifier(n.Host(document.Repository), document.ID)
}

// Prefix returns how the identifiers start that are made for a repository.
func (n Names) Prefix(repository string) string { return openurl.OAIIdentifier(n.Host(repository), "") }

// Made returns the id in an identifier that was made for a repository's document.
func (n Names) Made(repository, identifier string) (id string, ok bool) {
	escaped, ok := strings.CutPrefix(identifier, n.Prefix(repository))
	id, err := url.PathUnescape(escaped)
	return id, ok && err == nil && id != ""
}
