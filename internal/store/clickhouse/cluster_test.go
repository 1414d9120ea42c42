package clickhouse

import (
	"errors"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
)

func wantRefusal(t *testing.T, url, says string) {
	t.Helper()
	s, err := Open(t.Context(), url)
	if err == nil {
		s.Close()
	}
	if !errors.Is(err, errSetUp) || errors.Is(err, store.ErrUnreachable) || !strings.Contains(err.Error(), says) {
		t.Errorf("got %v, want a refusal that says %q", err, says)
	}
}

func TestSetUpsThatCannotBeExactAreRefused(t *testing.T) {
	t.Parallel()
	cluster := testenv.PrivateCluster(t, 2)
	alone := func(url string) string { return strings.TrimSuffix(url, "?cluster=all") }
	urls := cluster.NewStore()
	s := bound(t, urls[0])
	add(t, s, views(0, 40))
	for _, n := range s.nodes {
		var held uint64
		check(t, n.conn.QueryRow(t.Context(), "SELECT count() FROM events_local").Scan(&held))
		if held == 0 || held == 40 {
			t.Errorf("%s holds %d of 40 events", n.address, held)
		}
	}
	wantRefusal(t, alone(urls[1]), "Put cluster=all into --store")
	wantRefusal(t, alone(urls[1])+"?cluster=other", `knows no cluster "other"`)

	single := cluster.NewStore()[0]
	byHand := open(t, alone(single))
	wantRefusal(t, single, "made for one server")
	check(t, byHand.conn.Exec(t.Context(), "RENAME TABLE events TO events_part"))
	check(t, byHand.conn.Exec(t.Context(), "CREATE TABLE events AS events_part ENGINE = Distributed(all, currentDatabase(), events_part, rand())"))
	wantRefusal(t, alone(single), "Footfall did not make it so")

	a, b := cluster.Nodes[0], cluster.Nodes[1]
	cluster.Define(b, b, a)
	wantRefusal(t, urls[1], "not those that the store was made on")

	b.Kill()
	if _, err := s.Add(t.Context(), views(40, 40)); !errors.Is(err, store.ErrUnreachable) {
		t.Errorf("with a node down: got %v", err)
	}
	cluster.Define(b, a, b)
	add(t, s, views(40, 40))
	count(t, s)
	wantViews(t, s, "[1=80]")
}

func TestStatementsForAReplica(t *testing.T) {
	n := &node{address: "a:9000", shard: 1}
	s := &Store{target: target{cluster: "all", database: "db"}, nodes: []*node{n, {address: "b:9000", shard: 1}}}
	got := s.forNode(n, "-- The notes.\nCREATE TABLE IF NOT EXISTS notes (name String) ENGINE = ReplacingMergeTree(written) ORDER BY name")
	const want = "-- The notes.\nCREATE TABLE IF NOT EXISTS notes_local (name String) ENGINE = ReplicatedReplacingMergeTree('/footfall/all/db/1/notes', 'a:9000', written) ORDER BY name"
	if got != want {
		t.Errorf("got %s", got)
	}
}
