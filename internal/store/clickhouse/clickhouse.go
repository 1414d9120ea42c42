// Package clickhouse is the store for a provider or a large repository: a database on one
// ClickHouse server, or on a cluster. Any number of processes write to it at once.
package clickhouse

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

// Settings that statements share.
const (
	durable      = "fsync_after_insert = 1, fsync_part_directory = 1"
	anySize      = " SETTINGS max_partition_size_to_drop = 0, max_table_size_to_drop = 0"
	untilDeleted = " SETTINGS mutations_sync = 2"
	spillLarge   = "max_bytes_before_external_group_by = 500000000"
)

// Store implements store.Store.
type Store struct {
	target
	// conn leads to the node that the URL names, which passes queries on to the others.
	conn  driver.Conn
	clock driver.Conn // to the first shard
	nodes []*node

	bound          atomic.Pointer[store.Identity] // what Bind was given
	lastRepair     atomic.Pointer[time.Time]
	catalogVersion atomic.Int64 // as it was last read
	fewestRolledUp uint64
	// Events are written without a lock. The first is for the catalog and the identity.
	cataloging, counting *lock
}

var _ store.Store = (*Store)(nil)

// Open connects to the store at a URL. It makes or migrates the database as needed.
func Open(ctx context.Context, url string) (*Store, error) { return openStore(ctx, url, false) }

// OpenExisting is Open for a caller that only needs to read. It makes no store, and
// returns store.ErrMissing instead.
func OpenExisting(ctx context.Context, url string) (*Store, error) { return openStore(ctx, url, true) }

func openStore(ctx context.Context, url string, mustExist bool) (*Store, error) {
	ctx = store.WithTask(ctx, "open the store")
	target, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	s := &Store{target: *target, fewestRolledUp: fewestRolledUp}
	s.cataloging = newLock(s, "catalog")
	s.counting = newLock(s, "count")
	err = s.connect(ctx, mustExist)
	if err == nil {
		err = s.prepare(ctx)
	}
	if err == nil {
		err = store.CleanOld(ctx, s, s.cleanMonth)
	}
	if err != nil {
		_ = s.Close()
		return nil, s.explain(ctx, err)
	}
	return s, nil
}

// connect finds the nodes. Their connections are made when they are first used.
func (s *Store) connect(ctx context.Context, mustExist bool) error {
	err := s.withoutDatabase(ctx, s.server, func(ctx context.Context, conn driver.Conn) error {
		if mustExist {
			if err := s.findStore(ctx, conn); err != nil {
				return err
			}
		}
		if s.cluster != "" {
			return s.findNodes(ctx, conn)
		}
		s.nodes = []*node{{address: s.server, shard: 1}}
		return s.createDatabase(ctx, conn)
	})
	if err != nil {
		return err
	}
	addresses := []string{s.server}
	for _, n := range s.nodes {
		n.conn, err = ch.Open(s.options(silence, s.replicated(), n.address))
		if err != nil {
			return err
		}
		n.patient, err = ch.Open(s.options(longestStatement, s.replicated(), n.address))
		if err != nil {
			return err
		}
		if s.replicated() {
			addresses = append(addresses, n.address) // They stand in for the URL's node.
		}
	}
	if s.cluster == "" {
		s.conn = s.nodes[0].conn
		s.clock = s.conn
		return nil
	}
	var first []string
	for _, n := range s.replicas()[0] {
		first = append(first, n.address)
	}
	s.clock, err = ch.Open(s.options(silence, false, first...))
	if err != nil {
		return err
	}
	s.conn, err = ch.Open(s.options(silence, s.replicated(), addresses...))
	return err
}

func (s *Store) prepare(ctx context.Context) error {
	if s.cluster != "" {
		return s.prepareCluster(ctx)
	}
	if err := s.checkEngines(ctx, s.nodes[0]); err != nil {
		return err
	}
	return s.migrate(ctx, s.nodes[0])
}

// createDatabase looks first, since a user may have a database but no right to make one.
func (s *Store) createDatabase(ctx context.Context, conn driver.Conn) error {
	var exists uint8
	if err := conn.QueryRow(ctx, "EXISTS DATABASE `"+s.database+"`").Scan(&exists); err != nil || exists == 1 {
		return err
	}
	return conn.Exec(ctx, "CREATE DATABASE IF NOT EXISTS `"+s.database+"`")
}

// Close closes the connections.
func (s *Store) Close() (err error) {
	var conns []driver.Conn
	if s.cluster != "" {
		conns = append(conns, s.conn, s.clock)
	}
	for _, n := range s.nodes {
		conns = append(conns, n.conn, n.patient)
	}
	for _, conn := range conns {
		if conn != nil {
			err = errors.Join(err, conn.Close())
		}
	}
	return err
}
