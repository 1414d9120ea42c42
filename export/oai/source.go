// Package oai serves records over OAI-PMH 2.0.
package oai

import (
	"context"
	"time"
)

// Source holds the records. Its methods are called concurrently, and an error
// from any of them is answered with status 503.
//
// The handler notes a response's date before it calls the source. A harvest
// from that date misses nothing, provided that a change gets its datestamp no
// sooner than it becomes visible.
type Source interface {
	// Sets lists the sets.
	Sets(ctx context.Context) ([]Set, error)
	// List returns at most limit headers, in order of Position.
	List(ctx context.Context, q Query, limit int) ([]Header, error)
	// Count returns how many headers List would return without a limit.
	Count(ctx context.Context, q Query) (int, error)
	// Find looks a record up by its Header.ID.
	Find(ctx context.Context, id string) (h Header, found bool, err error)
	// Load returns each record's metadata in one of the repository's formats,
	// or nil for a record that is deleted in that format. It may set the headers' Provenance.
	Load(ctx context.Context, prefix string, headers []Header) ([]Metadata, error)
}

// Metadata appends one XML element that declares its own namespaces.
type Metadata func(dst []byte) []byte

// Header describes a record.
type Header struct {
	// ID is the part of the identifier that follows "oai:DOMAIN:".
	ID  string
	Set string // a Set.Spec
	// Position is positive, and moves past all others when the record changes. A few
	// records that changed at the same moment may share one.
	Position int64
	// Datestamp is zero for a change that has none yet. The response's date is
	// shown then.
	Datestamp time.Time
	// Provenance is nil unless the record was harvested elsewhere.
	Provenance *Origin
}

// Query selects records. Zero fields select all.
type Query struct {
	Set         string
	From, Until time.Time // inclusive
	After       int64     // a Header.Position
}

// Set is a group of records.
type Set struct {
	Spec string // letters, digits and -_.!~*'()
	Name string
}

// Format is a metadata format.
type Format struct{ Prefix, Schema, Namespace string }

// Repository is what the server says about itself.
type Repository struct {
	Name        string
	Description string
	AdminEmail  string
	// Domain is the domain name in every identifier.
	Domain string
	// SampleID is a Header.ID that shows their form.
	SampleID string
	// BaseURL is where harvesters reach the handler. If empty, each request says.
	BaseURL string
	Formats []Format
	// State, if set, gives Identify a further description, which may change.
	State func(context.Context) (DublinCore, error)
}

func (r *Repository) identifier(id string) string { return "oai:" + r.Domain + ":" + id }
