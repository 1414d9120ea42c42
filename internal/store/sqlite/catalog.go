package sqlite

import (
	"context"
	"database/sql"
	"slices"

	"github.com/footfall-stats/footfall/internal/store"
)

const catalogVersion = "SELECT coalesce(max(version), 0) FROM catalog"

// CatalogVersion implements store.Catalog.
func (s *Store) CatalogVersion(ctx context.Context) (version int64, err error) {
	ctx = store.WithTask(ctx, "read the catalog's version")
	err = s.prepared[catalogVersion].QueryRowContext(context.WithoutCancel(ctx)).Scan(&version)
	return version, s.explain(ctx, err)
}

// PutCatalog implements store.Catalog.
func (s *Store) PutCatalog(ctx context.Context, entries []store.CatalogEntry) error {
	ctx = store.WithTask(ctx, "write the catalog")
	return s.write(ctx, func(tx *sql.Tx) error {
		var version int64
		if err := tx.QueryRowContext(ctx, catalogVersion).Scan(&version); err != nil {
			return err
		}
		put, err := tx.PrepareContext(ctx, "REPLACE INTO catalog VALUES (?, ?, ?, ?, ?)")
		if err != nil {
			return err
		}
		defer put.Close()
		for _, e := range entries {
			if _, err := put.ExecContext(ctx, e.Document.Repository, e.Document.ID, e.Source, version+1, e.Value); err != nil {
				return err
			}
		}
		return nil
	})
}

// Catalog implements store.Catalog.
func (s *Store) Catalog(ctx context.Context, q store.CatalogQuery, each func(store.CatalogEntry) error) error {
	ctx = store.WithTask(ctx, "read the catalog")
	const entries, inOrder = "SELECT repository, document, source, value FROM catalog ", " ORDER BY repository, document, source"
	report := func(rows *sql.Rows) error {
		var e store.CatalogEntry
		if err := rows.Scan(&e.Document.Repository, &e.Document.ID, &e.Source, &e.Value); err != nil {
			return err
		}
		if e.Source == "" { // This is the row that DropCatalog leaves.
			return nil
		}
		return each(e)
	}
	return s.read(ctx, func(tx *sql.Tx) error {
		switch {
		case q.Documents != nil:
		case q.Repository != "":
			return eachRow(tx.QueryContext(ctx, entries+"WHERE repository = ?"+inOrder, q.Repository))(report)
		case q.After == 0:
			return eachRow(tx.QueryContext(ctx, entries+inOrder))(report)
		default:
			const changed = "WHERE (repository, document) IN (SELECT repository, document FROM catalog WHERE version > ?)"
			return eachRow(tx.QueryContext(ctx, entries+changed+inOrder, q.After))(report)
		}
		get, err := tx.PrepareContext(ctx, entries+"WHERE repository = ? AND document = ?"+inOrder)
		if err != nil {
			return err
		}
		defer get.Close()
		for _, d := range slices.Compact(slices.SortedFunc(slices.Values(q.Documents), store.Document.Compare)) {
			if err := eachRow(get.QueryContext(ctx, d.Repository, d.ID))(report); err != nil {
				return err
			}
		}
		return nil
	})
}
