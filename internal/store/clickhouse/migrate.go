package clickhouse

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

// Migration n takes a store from version n-1 to n. A released one never changes.
//
//go:embed migrations/*.sql
var migrations embed.FS

// The pattern is well-formed, which is all that Glob can complain of.
var migrationFiles, _ = fs.Glob(migrations, "migrations/*.sql")

// schemaVersion returns the number of migrations that a node's tables have had.
func schemaVersion(ctx context.Context, n *node) (version uint32, err error) {
	err = n.conn.QueryRow(ctx, "SELECT max(version) FROM versions").Scan(&version)
	if code(err) == unknownTable {
		err = n.conn.Exec(ctx, "CREATE TABLE IF NOT EXISTS versions (version UInt32) ENGINE = MergeTree ORDER BY version")
	}
	if err == nil && int(version) > len(migrationFiles) {
		err = fmt.Errorf("%w (version %d; this one reads up to %d). Upgrade Footfall", store.ErrNewer, version, len(migrationFiles))
	}
	return version, err
}

func setSchemaVersion(ctx context.Context, n *node, version int) error {
	return n.conn.Exec(ctx, "INSERT INTO versions SELECT ?", version)
}

// migrate needs no lock, since every statement of a migration can be run twice.
func (s *Store) migrate(ctx context.Context, n *node) error {
	version, err := schemaVersion(ctx, n)
	for err == nil && int(version) < len(migrationFiles) {
		failure := s.applyMigration(ctx, n, int(version)+1)
		// A process that is further on may have dropped a table that this migration reads.
		before := version
		version, err = schemaVersion(ctx, n)
		if err == nil && version == before {
			return failure
		}
	}
	return err
}

func (s *Store) applyMigration(ctx context.Context, n *node, number int) error {
	script, err := migrations.ReadFile(migrationFiles[number-1])
	if err != nil {
		return err
	}
	for statement := range strings.SplitSeq(strings.TrimSuffix(string(script), ";\n"), ";\n") {
		statement = s.forNode(n, statement)
		if statement == "" {
			continue
		}
		if err := n.patient.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return setSchemaVersion(ctx, n, number)
}
