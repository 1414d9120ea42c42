package clickhouse

import (
	"context"
	"errors"
	"slices"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
)

// node is one server of the store. Without a cluster there is one.
type node struct {
	address string
	shard   uint32 // the cluster's, from 1
	conn    driver.Conn
	// patient is for statements during which the server may be silent for a long time.
	patient driver.Conn
}

// local returns the name of the table that holds a node's own part of one of the store's tables.
func (s *Store) local(table string) string {
	if s.cluster == "" {
		return table
	}
	return table + localSuffix
}

// replicas returns the nodes of each of the cluster's shards.
func (s *Store) replicas() (shards [][]*node) {
	for _, n := range s.nodes {
		if int(n.shard) > len(shards) {
			shards = append(shards, nil)
		}
		shards[n.shard-1] = append(shards[n.shard-1], n)
	}
	return shards
}

func (s *Store) replicated() bool {
	return slices.ContainsFunc(s.replicas(), func(nodes []*node) bool { return len(nodes) > 1 })
}

// firstUp returns the first of some replicas that answers.
func (s *Store) firstUp(ctx context.Context, replicas []*node) (*node, error) {
	if len(replicas) == 1 {
		return replicas[0], nil
	}
	var err error
	for _, n := range replicas {
		err = n.conn.Ping(ctx)
		if err == nil {
			return n, nil
		}
	}
	return nil, s.explainAt(ctx, replicas[len(replicas)-1], err)
}

// onEachShard calls work with one node of each of the cluster's shards, in turn.
func (s *Store) onEachShard(ctx context.Context, work func(*node) error) error {
	for _, replicas := range s.replicas() {
		n, err := s.firstUp(ctx, replicas)
		if err != nil {
			return err
		}
		if err := work(n); err != nil {
			return s.explainAt(ctx, n, err)
		}
	}
	return nil
}

// isRunning reports whether any node is still at work on a query. A replica that is down is not.
func (s *Store) isRunning(ctx context.Context, queryID string) (bool, error) {
	for _, replicas := range s.replicas() {
		var failures []error
		for _, n := range replicas {
			var queries uint64
			err := n.conn.QueryRow(ctx, "SELECT count() FROM system.processes WHERE ? IN (query_id, initial_query_id)", queryID).Scan(&queries)
			if err != nil {
				failures = append(failures, s.explainAt(ctx, n, err))
			}
			if queries > 0 {
				return true, nil
			}
		}
		if len(failures) == len(replicas) {
			return false, errors.Join(failures...)
		}
	}
	return false, nil
}
