package provider

import (
	"context"
	"io"
	"time"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// Home is the store that harvested events and fetched figures go into.
type Home struct {
	Dir      string // the data directory
	Store    store.Store
	Settings *config.InForce
	Zone     *time.Location
	// Messages takes notes for the operator.
	Messages io.Writer
	Counter
}

// Counter keeps the counts of a store.
type Counter interface {
	// Reading completes the options for making events that the store takes.
	Reading(context.Context, ingest.Options) (ingest.Options, error)
	// Catalog returns the catalog as it is now.
	Catalog(context.Context) (*catalog.Catalog, error)
	// Hosts returns for each repository the host in the OAI identifiers of the store's own feed.
	Hosts(context.Context) (func(repository string) string, error)
	// Settle brings the counts up to date.
	Settle(context.Context) error
	// Expire seals the months whose retention is over.
	Expire(context.Context, *monitor.Monitor) error
}
