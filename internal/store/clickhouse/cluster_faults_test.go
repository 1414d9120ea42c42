//go:build faults

package clickhouse

import (
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/storetest"
)

// The suite takes minutes on a cluster. Each connection of a test goes to another node.
func TestConformanceOnACluster(t *testing.T) {
	cluster := testenv.PrivateCluster(t, 2)
	storetest.Run(t, func(t *testing.T) func() store.Store {
		urls := cluster.NewStore()
		opened := 0
		return func() store.Store {
			opened++
			return open(t, urls[opened%len(urls)])
		}
	}, "the migration redacts events and sums") // No store of version 1 lies on a cluster.
}
