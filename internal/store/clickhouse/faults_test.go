//go:build faults

package clickhouse

import (
	"testing"
	"time"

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

func TestASlowSealWaits(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	add(t, s, views(0, 2))
	count(t, s)
	check(t, s.SetOrigins(t.Context(), []store.Origin{{Source: "a", Record: "1", Month: january, Value: []byte("x")}}))
	// While its merges are stopped, the server says nothing about a deletion.
	check(t, s.conn.Exec(t.Context(), "SYSTEM STOP MERGES origins"))
	resume := time.AfterFunc(silence+10*time.Second, func() { _ = s.conn.Exec(t.Context(), "SYSTEM START MERGES origins") })
	release, err := s.LockCounting(t.Context())
	check(t, err)
	defer release()
	check(t, s.CloseMonths(t.Context(), january))
	check(t, s.Seal(t.Context(), january))
	if resume.Stop() {
		t.Error("the sealing was not held up")
	}
	wantViews(t, s, "[1=2]")
}
