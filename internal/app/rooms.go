package app

import (
	"context"
	"time"

	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/kafka"
	"github.com/footfall-stats/footfall/internal/provider"
)

// CatalogHome returns the instance as the catalog's readers need it.
func (in *Instance) CatalogHome() *load.Home {
	return &load.Home{Store: in.Store, Settings: in.Settings, Messages: in.Messages, Counter: in}
}

// ProviderHome returns the instance as harvesting and fetching need it.
func (in *Instance) ProviderHome() *provider.Home {
	return &provider.Home{Dir: in.Dir, Store: in.Store, Settings: in.Settings, Zone: in.Zone, Messages: in.Messages, Counter: in}
}

// Hosts returns for each repository the host in the OAI identifiers of the feed.
func (in *Instance) Hosts(ctx context.Context) (func(repository string) string, error) {
	return feed.StoreHosts(ctx, in.Counts)
}

// WorkerHome returns the instance as a worker's stage count needs it.
func (in *Instance) WorkerHome() *kafka.Home {
	counter := func(zone *time.Location) kafka.Counter {
		return &counting.Counts{Dir: in.Dir, Settings: in.Settings, Store: in.Store, Zone: zone, Messages: in.Messages, CatalogLoaded: in.CatalogLoaded}
	}
	return &kafka.Home{Store: in.Store, CopyID: in.CopyID, Counter: counter}
}
