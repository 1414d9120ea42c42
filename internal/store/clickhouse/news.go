package clickhouse

import (
	"context"
	"math"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// A group is as much of a month as is read and judged at once.
type group struct {
	shards []uint16
	// networks narrows the shards to some of their networks. It is nil for whole shards.
	networks []hash16
}

// maxNewNetworks bounds the memory that narrowing takes. With more, it would save little.
const maxNewNetworks = 100_000

// horizon returns a time before which every row's change has been published.
func (s *Store) horizon(ctx context.Context) (int64, error) {
	now, err := s.now(ctx)
	if err != nil {
		return 0, err
	}
	open, err := s.openChanges(ctx)
	horizon := now.UnixNano()
	for _, c := range open {
		horizon = min(horizon, c.opened)
	}
	return horizon, err
}

// newNetworks returns, for those of some stale shards whose news are new events and nothing
// else, the networks of these events. A tombstone does not say whose event it takes back.
// The list is empty, but not nil, for a shard that is stale only by another pass's verdicts.
func (s *Store) newNetworks(ctx context.Context, month event.Month, stale *store.ShardSet, m *marks) (map[uint16][]hash16, error) {
	var shards []uint16
	since := int64(math.MaxInt64)
	for shard := range stale.All() {
		if m.horizon[shard] > 0 {
			shards = append(shards, uint16(shard))
			since = min(since, m.horizon[shard])
		}
	}
	if len(shards) == 0 {
		return nil, nil
	}
	query := sql(`SELECT shard, network, max(version), max(gone) FROM events
		WHERE month = ? AND shard IN (?) AND version >= ? GROUP BY shard, network LIMIT ?`, int32(month), shards, since, maxNewNetworks+1)
	networks := map[uint16][]hash16{}
	for _, shard := range shards {
		networks[shard] = []hash16{}
	}
	var withdrawn store.ShardSet
	var shard uint16
	var network hash16
	var version int64
	var gone bool
	found := 0
	err := s.each(ctx, query, func() error {
		found++
		if version >= m.horizon[shard] {
			networks[shard] = append(networks[shard], network)
		}
		if gone {
			withdrawn.Add(store.Shard(shard))
		}
		return nil
	}, &shard, &network, &version, &gone)
	if err != nil || found > maxNewNetworks {
		return nil, err
	}
	for shard := range withdrawn.All() {
		delete(networks, uint16(shard))
	}
	return networks, nil
}

// narrowGroups divides some networks into groups, without parting those of a shard.
func (s *Store) narrowGroups(ctx context.Context, month event.Month, networks map[uint16][]hash16) (groups []group, err error) {
	var all group
	unchanged := group{networks: []hash16{}}
	for shard, some := range networks {
		if len(some) == 0 {
			unchanged.shards = append(unchanged.shards, shard)
			continue
		}
		all.shards = append(all.shards, shard)
		all.networks = append(all.networks, some...)
	}
	if len(all.shards) == 0 {
		return []group{unchanged}, nil
	}
	ctx, where, err := all.rows(ctx, month)
	if err != nil {
		return nil, err
	}
	var shard uint16
	var events, held uint64
	err = s.each(ctx, sql("SELECT shard, count() FROM events WHERE "+where.text+" GROUP BY shard ORDER BY shard", where.values...), func() error {
		if len(groups) == 0 || held+events > eventsPerQuery {
			groups = append(groups, group{})
			held = 0
		}
		held += events
		last := &groups[len(groups)-1]
		last.shards = append(last.shards, shard)
		last.networks = append(last.networks, networks[shard]...)
		return nil
	}, &shard, &events)
	return append(groups, unchanged), err
}

// rows returns the condition for a group's rows in the table events, and the context to run it in.
func (g *group) rows(ctx context.Context, month event.Month) (context.Context, statement, error) {
	where := sql("month = ? AND shard IN (?)", int32(month), g.shards)
	if g.networks == nil {
		return ctx, where, nil
	}
	where.text += " AND network IN (SELECT hash FROM hashes)"
	// Tombstones have the zero network.
	ctx, err := withHashes(ctx, append([]hash16{{}}, g.networks...))
	return ctx, where, err
}

// withHashes sends ids or pseudonyms along as the table hashes.
func withHashes(ctx context.Context, hashes []hash16) (context.Context, error) {
	table, err := ext.NewTable("hashes", ext.Column("hash", "FixedString(16)"))
	for i := range hashes {
		if err == nil {
			err = table.Append(hashes[i][:])
		}
	}
	return ch.Context(ctx, ch.WithExternalTable(table)), err
}
