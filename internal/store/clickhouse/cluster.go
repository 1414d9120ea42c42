package clickhouse

import (
	"context"
	"errors"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

// On a cluster, each table is a Distributed one over tables with this suffix.
const localSuffix = "_local"

// clockSlack is how many seconds the clocks of a cluster's nodes may be apart. Each dates the notes that pass through it.
const clockSlack = 2

// errSetUp marks a set-up in which the counts could not be kept exact.
var errSetUp = errors.New("this set-up is refused, since counts could be lost or doubled in it")

const moveAdvice = `To change the layout, write a backup under the old one, and restore it into a new database`

// findNodes reads the cluster's definition from the node that the URL names.
func (s *Store) findNodes(ctx context.Context, conn driver.Conn) error {
	rows, err := conn.Query(ctx, `SELECT shard_num, shard_weight, toBool(internal_replication), host_name, port
		FROM system.clusters WHERE cluster = ? ORDER BY shard_num, replica_num`, s.cluster)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var shard, weight uint32
		var replicates bool
		var host string
		var port uint16
		if err := rows.Scan(&shard, &weight, &replicates, &host, &port); err != nil {
			return err
		}
		if weight != 1 {
			return fmt.Errorf("%w: shard %d of the cluster %s has the weight %d. Give each shard the weight 1", errSetUp, shard, s.cluster, weight)
		}
		if n := len(s.nodes); n > 0 && s.nodes[n-1].shard == shard && !replicates {
			return fmt.Errorf("%w: shard %d of the cluster %s has replicas. Set its internal_replication to true", errSetUp, shard, s.cluster)
		}
		address := net.JoinHostPort(host, strconv.Itoa(int(port)))
		if slices.ContainsFunc(s.nodes, func(n *node) bool { return n.address == address }) {
			return fmt.Errorf("%w: the cluster %s names %s twice. Give each server one place", errSetUp, s.cluster, address)
		}
		s.nodes = append(s.nodes, &node{address: address, shard: shard})
	}
	if rows.Err() == nil && len(s.nodes) == 0 {
		return fmt.Errorf("%w: the server knows no cluster %q. Name one of those in its table system.clusters", errSetUp, s.cluster)
	}
	return rows.Err()
}

var clusterOfTable = regexp.MustCompile(`^Distributed\('([^']*)'`)

// checkEngines refuses a node's tables unless they are of the kind that the URL asks for.
func (s *Store) checkEngines(ctx context.Context, n *node) error {
	var names, engines []string
	var database string
	const query = `SELECT groupArray(name), groupArray(engine_full), (SELECT any(engine) FROM system.databases WHERE name = ?)::String
		FROM system.tables WHERE database = ?`
	if err := n.conn.QueryRow(ctx, query, s.database, s.database).Scan(&names, &engines, &database); err != nil {
		return err
	}
	if database == "Replicated" || database == "Shared" {
		return fmt.Errorf("%w: the database has the engine %s. Use an ordinary one, with cluster=NAME in --store", errSetUp, database)
	}
	for i, name := range names {
		if !slices.Contains(neededTables, name) {
			continue
		}
		cluster := ""
		if found := clusterOfTable.FindStringSubmatch(engines[i]); found != nil {
			cluster = found[1]
		}
		shared := strings.HasPrefix(engines[i], "Replicated") || strings.HasPrefix(engines[i], "Shared")
		switch {
		case shared || cluster != "" && !slices.Contains(names, placeTable+localSuffix):
			return fmt.Errorf("%w: the table %s is shared between servers, but Footfall did not make it so. Use a new database, with cluster=NAME in --store", errSetUp, name)
		case cluster == s.cluster:
		case cluster == "":
			return fmt.Errorf("%w: the store was made for one server. Leave out cluster= in --store. %s", errSetUp, moveAdvice)
		default:
			return fmt.Errorf("%w: the store was made for the cluster %[2]s. Put cluster=%[2]s into --store", errSetUp, cluster)
		}
	}
	return nil
}

// placeTable holds, on each shard, the place in the cluster that the shard had when the store was made.
const placeTable = "place"

// prepareCluster makes or migrates the tables on every node that is up, and checks the layout.
func (s *Store) prepareCluster(ctx context.Context) error {
	for _, replicas := range s.replicas() {
		var lead *node
		up, err := s.byVersion(ctx, replicas)
		if err != nil {
			return err
		}
		for _, n := range up {
			if lead == nil {
				lead = n
				err = s.migrate(ctx, n)
			} else {
				err = s.copyTables(ctx, lead, n)
			}
			if err == nil {
				err = s.distribute(ctx, n)
			}
			if err != nil {
				return s.explainAt(ctx, n, err)
			}
		}
	}
	return s.checkPlaces(ctx)
}

// byVersion returns the replicas that are up, with one of the highest version first.
func (s *Store) byVersion(ctx context.Context, replicas []*node) (up []*node, err error) {
	var highest uint32
	for _, n := range replicas {
		var version uint32
		version, err = s.prepareNode(ctx, n)
		err = s.explainAt(ctx, n, err)
		switch {
		case errors.Is(err, store.ErrUnreachable):
		case err != nil:
			return nil, err
		case version > highest:
			highest = version
			up = slices.Insert(up, 0, n)
		default:
			up = append(up, n)
		}
	}
	if len(up) == 0 {
		return nil, err
	}
	return up, nil
}

func (s *Store) prepareNode(ctx context.Context, n *node) (version uint32, err error) {
	if err := s.withoutDatabase(ctx, n.address, s.createDatabase); err != nil {
		return 0, err
	}
	if err := s.checkEngines(ctx, n); err != nil {
		return 0, err
	}
	return schemaVersion(ctx, n)
}

var (
	tableName   = regexp.MustCompile(`(?m)^((?:CREATE|ALTER|DROP) TABLE (?:IF (?:NOT )?EXISTS )?)(\w+)`)
	tableEngine = regexp.MustCompile(`ENGINE = (\w*MergeTree)(?:\((\w+)\))?`)
	movesRows   = regexp.MustCompile(`(?m)^INSERT `)
)

// forNode turns a migration's statement into the one for a node's own tables. It returns "" for
// one that moves the rows of an older release, since no such release could fill a cluster.
func (s *Store) forNode(n *node, statement string) string {
	if s.cluster == "" {
		return statement
	}
	table := tableName.FindStringSubmatch(statement)
	if table == nil || movesRows.MatchString(statement) {
		return ""
	}
	statement = tableName.ReplaceAllString(statement, "${1}${2}"+localSuffix)
	engine := tableEngine.FindStringSubmatch(statement)
	if engine == nil || !s.replicated() {
		return statement
	}
	arguments := fmt.Sprintf("'/footfall/%s/%s/%d/%s', '%s'", s.cluster, s.database, n.shard, table[2], n.address)
	if engine[2] != "" {
		arguments += ", " + engine[2]
	}
	return strings.Replace(statement, engine[0], "ENGINE = Replicated"+engine[1]+"("+arguments+")", 1)
}

// tables returns the statements that made a node's tables, by name.
func (s *Store) tables(ctx context.Context, n *node) (map[string]string, error) {
	var tables map[string]string
	const query = "SELECT mapFromArrays(groupArray(name), groupArray(create_table_query)) FROM system.tables WHERE database = ?"
	err := n.conn.QueryRow(ctx, query, s.database).Scan(&tables)
	return tables, err
}

// copyTables makes a node a replica of another's tables. The server itself carries later changes over.
func (s *Store) copyTables(ctx context.Context, from, to *node) error {
	version, err := schemaVersion(ctx, to)
	if err != nil || int(version) == len(migrationFiles) {
		return err
	}
	tables, err := s.tables(ctx, from)
	if err != nil {
		return err
	}
	if !strings.Contains(tables["events"+localSuffix], "ENGINE = Replicated") {
		return fmt.Errorf("%w: the store was made for a cluster without replicas. %s", errSetUp, moveAdvice)
	}
	for name, statement := range tables {
		if !strings.HasSuffix(name, localSuffix) {
			continue
		}
		statement = strings.Replace(statement, "CREATE TABLE ", "CREATE TABLE IF NOT EXISTS ", 1)
		if err := to.patient.Exec(ctx, strings.Replace(statement, "'"+from.address+"'", "'"+to.address+"'", 1)); err != nil {
			return err
		}
	}
	return setSchemaVersion(ctx, to, len(migrationFiles))
}

// distribute makes a node's Distributed tables. Events and verdicts are spread by network,
// and the small tables lie on the first shard.
func (s *Store) distribute(ctx context.Context, n *node) error {
	tables, err := s.tables(ctx, n)
	if err != nil {
		return err
	}
	if tables[placeTable+localSuffix] == "" {
		statement := "CREATE TABLE IF NOT EXISTS " + placeTable + " (shard UInt32, shards UInt32) ENGINE = ReplacingMergeTree ORDER BY (shard, shards)"
		if err := n.patient.Exec(ctx, s.forNode(n, statement)); err != nil {
			return err
		}
	}
	for _, table := range append([]string{placeTable}, neededTables...) {
		key := "0"
		if table == "events" || table == "verdicts" {
			key = "shard"
		}
		if tables[table] != "" {
			continue
		}
		statement := fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s AS %[2]s ENGINE = Distributed('%s', '%s', '%[2]s', %[5]s)", table, s.local(table), s.cluster, s.database, key)
		if err := n.patient.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// checkPlaces refuses a cluster whose shards were added to, reordered or emptied since the store
// was filled. A verdict would no longer lie on the same node as the one that it replaces.
func (s *Store) checkPlaces(ctx context.Context) error {
	shards := uint64(len(s.replicas()))
	var right, wrong uint64
	var clocksApart int32
	query := sql(`SELECT uniqExactIf(shard, fits), countIf(NOT fits), toInt32(max(clock) - min(clock))
		FROM (SELECT shard, shard = _shard_num AND shards = ? AS fits, nowInBlock() AS clock FROM place)`, shards)
	if err := s.one(ctx, query, &right, &wrong, &clocksApart); err != nil {
		return err
	}
	if clocksApart > clockSlack {
		return fmt.Errorf("%w: the clocks of the cluster's nodes are %d seconds apart. Let NTP set them", errSetUp, clocksApart)
	}
	if right == shards && wrong == 0 {
		return nil
	}
	var rows uint64
	if err := s.one(ctx, sql("SELECT sum(n) FROM (SELECT count() AS n FROM events UNION ALL SELECT count() FROM verdicts)"), &rows); err != nil {
		return err
	}
	// Another process may have finished the store, and begun to fill it, since the first query.
	if err := s.one(ctx, query, &right, &wrong, &clocksApart); err != nil || right == shards && wrong == 0 {
		return err
	}
	if wrong > 0 || rows > 0 {
		return fmt.Errorf("%w: the shards of the cluster %s are not those that the store was made on. Put them back in their number and order. %s", errSetUp, s.cluster, moveAdvice)
	}
	return s.onEachShard(ctx, func(n *node) error {
		return n.conn.Exec(ctx, "INSERT INTO "+s.local(placeTable)+" SELECT ?, ?", n.shard, shards)
	})
}
