package clickhouse

import (
	"context"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

// CatalogVersions implements store.Catalog.
func (s *Store) CatalogVersions(ctx context.Context, after int64) (map[string]int64, error) {
	ctx = store.WithTask(ctx, "read the catalogs' versions")
	query := sql("SELECT repository, max(version) FROM catalog WHERE version > ? AND source != '' GROUP BY repository", after)
	versions := map[string]int64{}
	var repository string
	var version int64
	return versions, s.each(ctx, query, func() error {
		versions[repository] = version
		return nil
	}, &repository, &version)
}

// PutShelves implements store.Catalog.
func (s *Store) PutShelves(ctx context.Context, version int64, parts []store.ShelfPart) error {
	ctx = store.WithTask(ctx, "write the catalog's shelves")
	return s.insert(ctx, "shelves", eachOf(parts, func(b driver.Batch, p *store.ShelfPart) error {
		return b.Append(p.Name, p.Repository, version, string(p.Value))
	}))
}

// Shelves implements store.Catalog.
func (s *Store) Shelves(ctx context.Context, name string, repositories []string, each func(store.ShelfPart) error) error {
	ctx = store.WithTask(ctx, "read the catalog's shelves")
	asked := make([]store.Document, len(repositories))
	for i, repository := range repositories {
		asked[i].Repository = repository
	}
	ctx, err := withAsked(ctx, asked)
	if err != nil {
		return err
	}
	// A block of the usual size would bring all shelves into memory at once.
	query := sql("SELECT repository, value FROM shelves FINAL WHERE part = ? AND repository IN (SELECT place FROM asked) SETTINGS max_block_size = 16", name)
	var repository, value string
	return s.each(ctx, query, func() error {
		return each(store.ShelfPart{Repository: repository, Name: name, Value: []byte(value)})
	}, &repository, &value)
}
