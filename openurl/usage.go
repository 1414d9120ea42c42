// Package openurl writes and reads usage events as OpenURL ContextObjects, in the
// profiles of OA-Statistik (oas) and Knowledge Exchange (ctxo). What it writes
// is valid XML whatever bytes an event holds.
package openurl

import (
	"cmp"
	"encoding/hex"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// The namespace and schema of both profiles.
const (
	Namespace = "info:ofi/fmt:xml:xsd:ctx"
	Schema    = "http://www.openurl.info/registry/docs/xsd/info:ofi/fmt:xml:xsd:ctx"
)

// Service is the repository at which events took place.
type Service struct {
	Origin string // the scheme and host to which an event's path is joined
	URL    string // the repository's own URL
	Sender string // a URI for the server that reports the events
}

// Usage is a view, download or robots.txt fetch, with what is known of it.
type Usage struct {
	Event *event.Event
	Class event.Class
	Size  int64 // of the whole file; 0 if unknown
	// Document is the document's OAI identifier, or empty.
	Document string
	// Identifiers are its persistent identifiers, as URIs.
	Identifiers []string
	// ID, File and MediaType are the document's id, the file and its type as the
	// catalog resolves them. Where they are empty, the event's own apply.
	ID, File, MediaType string
}

// linkNamespace is that of what Footfall adds to both profiles, as private data.
const linkNamespace = "urn:x-footfall:feed"

// appendLink writes what a reader cannot tell from a URL without the repository's settings.
func appendLink(b []byte, u *Usage) []byte {
	link := u.Event.Link
	b = append(b, `<private-data><link xmlns="`+linkNamespace+`"`...)
	for _, a := range [...][2]string{{` document="`, cmp.Or(u.ID, link.Document)}, {` file="`, cmp.Or(u.File, link.File)}, {` site="`, link.Site}} {
		if a[1] != "" {
			b = append(appendPercent(append(b, a[0]...), a[1], inAttribute), '"')
		}
	}
	if u.Event.Redirected {
		b = append(b, ` redirected="true"`...)
	}
	if u.Event.Implied {
		b = append(b, ` implied="true"`...)
	}
	return append(b, "/></private-data>"...)
}

// openRoot declares all that a record needs, so that it is valid when cut out
// of a response. The tag is left open.
const openRoot = `<context-objects xmlns="` + Namespace + `" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"` +
	` xsi:schemaLocation="` + Namespace + ` ` + Schema + `"`

// appendStart opens a context-object. Its identifier keeps apart two events
// that agree in all else.
func appendStart(b []byte, e *event.Event) []byte {
	b = append(b, "\n<context-object timestamp=\""...)
	b = time.Unix(e.Time, 0).UTC().AppendFormat(b, time.RFC3339)
	b = append(b, `" identifier="`...)
	b = hex.AppendEncode(b, e.ID[:])
	return append(b, `">`...)
}

// appendSubject writes what was asked for and where the request came from.
// The origin is already escaped.
func appendSubject(b, origin []byte, u *Usage) []byte {
	b = append(b, "<referent><identifier>"...)
	b = append(b, origin...)
	path := u.Event.Link.Path
	if path == "" || path[0] != '/' {
		b = append(b, '/')
	}
	b = appendEncoded(b, path, inPath)
	b = append(b, "</identifier>"...)
	b = appendIdentifier(b, u.Document)
	for _, id := range u.Identifiers {
		b = appendIdentifier(b, id)
	}
	b = append(appendLink(b, u), "</referent>"...)
	return appendEntity(b, "referring-entity", u.Event.Referrer)
}

// appendEntity writes an entity that is one identifier, or nothing without it.
func appendEntity(b []byte, name, uri string) []byte {
	if uri == "" {
		return b
	}
	b = append(append(append(b, '<'), name...), '>')
	b = appendIdentifier(b, uri)
	return append(append(append(b, "</"...), name...), '>')
}

func appendIdentifier(b []byte, uri string) []byte {
	if uri == "" {
		return b
	}
	b = append(b, "<identifier>"...)
	b = appendURI(b, uri)
	return append(b, "</identifier>"...)
}
