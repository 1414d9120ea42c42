package pipeline

import (
	"context"
	"time"

	"github.com/footfall-stats/footfall/internal/pipeline/cataloging"
	"github.com/footfall-stats/footfall/internal/pipeline/harvest"
	"github.com/footfall-stats/footfall/internal/pipeline/stream"
)

// CatalogHome returns the instance as the catalog's readers need it.
func (in *Instance) CatalogHome() *cataloging.Home {
	return &cataloging.Home{Store: in.Store, Settings: in.Settings, Messages: in.Messages, Counter: in}
}

// ProviderHome returns the instance as harvesting and fetching need it.
func (in *Instance) ProviderHome() *harvest.Home {
	return &harvest.Home{Dir: in.Dir, Store: in.Store, Settings: in.Settings, Zone: in.Zone, Messages: in.Messages, Counter: in}
}

// Hosts returns for each repository the host in the OAI identifiers of the feed.
func (in *Instance) Hosts(ctx context.Context) (func(repository string) string, error) {
	return StoreHosts(ctx, in.Counts)
}

// WorkerHome returns the instance as a worker's stage count needs it.
func (in *Instance) WorkerHome() *stream.Home {
	counter := func(zone *time.Location) stream.Counter {
		return &Counts{Dir: in.Dir, Settings: in.Settings, Store: in.Store, Zone: zone, Messages: in.Messages, CatalogLoaded: in.CatalogLoaded}
	}
	return &stream.Home{Store: in.Store, CopyID: in.CopyID, Counter: counter}
}
