package clickhouse

import (
	"context"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

// CatalogVersion implements store.Catalog.
func (s *Store) CatalogVersion(ctx context.Context) (version int64, err error) {
	ctx = store.WithTask(ctx, "read the catalog's version")
	// Every page asks. The last answer spares the server the older rows, unless the store was replaced since.
	for _, least := range []int64{s.catalogVersion.Load(), 0} {
		err = s.one(ctx, sql("SELECT max(version) FROM catalog WHERE version >= ?", least), &version)
		if err != nil || version > 0 || least == 0 {
			break
		}
	}
	s.catalogVersion.Store(version)
	return version, err
}

// PutCatalog implements store.Catalog.
func (s *Store) PutCatalog(ctx context.Context, entries []store.CatalogEntry) error {
	ctx = store.WithTask(ctx, "write the catalog")
	release, err := s.cataloging.take(ctx)
	if err != nil {
		return err
	}
	defer release()
	version, err := s.CatalogVersion(ctx)
	if err != nil {
		return err
	}
	return s.cataloging.insert(ctx, "catalog", eachOf(entries, func(b driver.Batch, e *store.CatalogEntry) error {
		return b.Append(e.Document.Repository, e.Document.ID, e.Source, version+1, string(e.Value))
	}))
}

// Catalog implements store.Catalog.
func (s *Store) Catalog(ctx context.Context, q store.CatalogQuery, each func(store.CatalogEntry) error) (err error) {
	ctx = store.WithTask(ctx, "read the catalog")
	var query statement
	switch {
	case q.Documents != nil:
		ctx, err = withAsked(ctx, q.Documents)
		if err != nil {
			return err
		}
		query = sql("(repository, document) IN (SELECT place, name FROM asked)")
	case q.Repository != "":
		query = sql("repository = ?", q.Repository)
	default:
		query = sql("(repository, document) IN (SELECT repository, document FROM catalog WHERE version > ?)", q.After)
	}
	query.text = "SELECT repository, document, source, value FROM catalog FINAL WHERE source != '' AND " + query.text + " ORDER BY repository, document, source"
	var e store.CatalogEntry
	var value string
	return s.each(ctx, query, func() error {
		e.Value = []byte(value)
		return each(e)
	}, &e.Document.Repository, &e.Document.ID, &e.Source, &value)
}
