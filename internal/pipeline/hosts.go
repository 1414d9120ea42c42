package pipeline

import (
	"context"

	"github.com/footfall-stats/footfall/internal/pipeline/feed"
)

// Hosts is feed.Hosts for this instance's feed.
func (in *Instance) Hosts(ctx context.Context) (func(repository string) string, error) {
	id, err := in.ID(ctx)
	if err != nil {
		return nil, err
	}
	return feed.Hosts(feed.Options{Settings: in.Settings, Identifier: feedDomain(id)}), nil
}

// feedDomain names a store's feed unless the settings do.
func feedDomain(storeID string) string { return "footfall-" + storeID + ".invalid" }
