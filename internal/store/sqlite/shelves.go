package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/footfall-stats/footfall/internal/store"
)

// CatalogVersions implements store.Catalog.
func (s *Store) CatalogVersions(ctx context.Context, after int64) (map[string]int64, error) {
	ctx = store.WithTask(ctx, "read the catalogs' versions")
	// The planner would rather read the whole table, which is in the order of the repositories.
	const query = "SELECT repository, max(version) FROM catalog INDEXED BY catalog_by_version WHERE version > ? AND source != '' GROUP BY repository"
	versions := map[string]int64{}
	err := eachRow(s.readers.QueryContext(ctx, query, after))(func(rows *sql.Rows) error {
		var repository string
		var version int64
		err := rows.Scan(&repository, &version)
		versions[repository] = version
		return err
	})
	return versions, s.explain(ctx, err)
}

// PutShelves implements store.Catalog.
func (s *Store) PutShelves(ctx context.Context, version int64, parts []store.ShelfPart) error {
	ctx = store.WithTask(ctx, "write the catalog's shelves")
	const put = `INSERT INTO shelves VALUES (?, ?, ?, ?)
		ON CONFLICT DO UPDATE SET version = excluded.version, value = excluded.value WHERE excluded.version >= version`
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, p := range parts {
			if _, err := tx.ExecContext(ctx, put, p.Repository, p.Name, version, p.Value); err != nil {
				return err
			}
		}
		return nil
	})
}

// Shelves implements store.Catalog.
func (s *Store) Shelves(ctx context.Context, name string, repositories []string, each func(store.ShelfPart) error) error {
	ctx = store.WithTask(ctx, "read the catalog's shelves")
	return s.read(ctx, func(tx *sql.Tx) error {
		// A store of the first release is not migrated while it is read-only.
		var hasTable bool
		err := tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'shelves')").Scan(&hasTable)
		if err != nil || !hasTable {
			return err
		}
		get, err := tx.PrepareContext(ctx, "SELECT value FROM shelves WHERE repository = ? AND part = ?")
		if err != nil {
			return err
		}
		defer get.Close()
		for _, repository := range repositories {
			p := store.ShelfPart{Repository: repository, Name: name}
			err := get.QueryRowContext(ctx, repository, name).Scan(&p.Value)
			if errors.Is(err, sql.ErrNoRows) {
				continue
			}
			if err != nil {
				return err
			}
			if err := each(p); err != nil {
				return err
			}
		}
		return nil
	})
}
