package feed

import (
	"context"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

// Options say what a feed serves.
type Options struct {
	Store    store.Feed
	Settings *config.Settings
	// Identifier is the domain name in record identifiers unless the settings
	// give one. It must be the same at every start.
	Identifier string
	// Origins, if set, tells where harvested events came from.
	Origins interface {
		store.Notes
		store.Harvested
	}
	// Names, if set, returns the table of names. The feed keeps each repository's first
	// name in sets and identifiers, and gives the current one as the set's title.
	Names func() store.Names
	// Server, if set, returns what Identify tells another Footfall.
	Server func(context.Context) (Server, error)
	// Describe returns one Description for each of a month's events, in their
	// order. It is called concurrently. If it is nil, nothing is added to the events.
	Describe func(ctx context.Context, month event.Month, events []event.Event) ([]Description, error)
}

// Description is what lists and the catalog add to an event.
type Description struct {
	// UntrustedLogin keeps the login out of the feed.
	UntrustedLogin bool
	// Hidden leaves out a request that is not for a document after all, such
	// as a thumbnail, or that another kind of source stands for.
	Hidden          bool
	Document        string // the resolved id; if empty, the event's own
	File, MediaType string // likewise
	ListedRobot     bool
	Class           event.Class // if Unclassed, the event's own
	Size            int64       // of the whole file; 0 if unknown
	// OAIIdentifier is the document's. If empty, it is oai:HOST:DOCUMENT.
	OAIIdentifier string
	Identifiers   []string // DOI, URN and handle, as URIs
}

func (o Options) names() store.Names {
	if o.Names == nil {
		return store.Names{}
	}
	return o.Names()
}
