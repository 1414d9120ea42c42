package testenv

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Cluster is some ClickHouse servers with a shard each. They want a user and a password, also of each other.
type Cluster struct {
	Nodes []*ClickHouseServer

	t testing.TB
}

const clusterLogin = "footfall:secret"

// PrivateCluster starts a cluster that ends with the test.
func PrivateCluster(t testing.TB, shards int) *Cluster {
	t.Helper()
	c := &Cluster{t: t}
	for range shards {
		c.Nodes = append(c.Nodes, newClickHouseServer(t))
	}
	for _, node := range c.Nodes {
		c.Define(node, c.Nodes...)
	}
	return c
}

// Define starts a node anew, and tells it the shards of the cluster "all".
func (c *Cluster) Define(node *ClickHouseServer, shards ...*ClickHouseServer) {
	c.t.Helper()
	user, password, _ := strings.Cut(clusterLogin, ":")
	var definition strings.Builder
	for _, shard := range shards {
		fmt.Fprintf(&definition, "<shard><replica><host>127.0.0.1</host><port>%d</port><user>%s</user><password>%s</password></replica></shard>", shard.tcp, user, password)
	}
	const rights = "<networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota>"
	path := filepath.Join(c.t.TempDir(), "config.xml")
	config := fmt.Sprintf(`<clickhouse><remote_servers><all>%s</all></remote_servers>
		<users_config>%s</users_config><profiles><default/></profiles><quotas><default/></quotas>
		<users><default><password/>%s</default><%s><password>%s</password>%[3]s</%[4]s></users></clickhouse>`, definition.String(), path, rights, user, password)
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		c.t.Fatal(err)
	}
	node.options = []string{"--config-file=" + path}
	node.Kill()
	node.Start()
}

// NewStore returns, for each node, the URL of one store that does not exist yet.
func (c *Cluster) NewStore() (urls []string) {
	database := "test_" + strings.ToLower(rand.Text()[:12])
	for _, node := range c.Nodes {
		urls = append(urls, fmt.Sprintf("clickhouse://%s@127.0.0.1:%d/%s?cluster=all", clusterLogin, node.tcp, database))
	}
	return urls
}
