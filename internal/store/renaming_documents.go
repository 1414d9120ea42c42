package store

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// Sums implements Store.
func (r *Renaming) Sums(ctx context.Context, q Query, each func(Sum) error) error {
	return queryRenamed(ctx, r, q, r.Store.Sums, func(s *Sum) *Document { return &s.Document }, each)
}

// Cells implements Store.
func (r *Renaming) Cells(ctx context.Context, q Query, each func(Cell) error) error {
	q.Merge = false
	return queryRenamed(ctx, r, q, r.Store.Cells, func(c *Cell) *Document { return &c.Document }, each)
}

// queryRenamed answers a query in the order of the current names. Where the first names
// sort otherwise, it finds the repositories that have rows and asks for each in turn.
func queryRenamed[Row Sum | Cell](ctx context.Context, r *Renaming, q Query,
	query func(context.Context, Query, func(Row) error) error, document func(*Row) *Document, each func(Row) error,
) error {
	names := r.table()
	if names.Version == 0 {
		return query(ctx, q, each)
	}
	q.Repository = names.First(q.Repository)
	q.Documents = names.firstDocuments(q.Documents)
	report := func(row Row) error {
		d := document(&row)
		d.Repository = names.Current(d.Repository)
		return each(row)
	}
	if q.Merge || q.Repository != "" || len(q.Documents) == 1 && q.Documents[0].Repository != "" {
		return query(ctx, q, report)
	}
	byCurrent := func(a, b string) int { return strings.Compare(names.Current(a), names.Current(b)) }
	stored, err := r.Store.Repositories(ctx)
	if err != nil {
		return err
	}
	stored = slices.AppendSeq(stored, maps.Keys(names.Currents))
	slices.Sort(stored)
	if slices.IsSortedFunc(stored, byCurrent) {
		return query(ctx, q, report)
	}
	found := map[string]bool{}
	err = query(ctx, q, func(row Row) error {
		found[document(&row).Repository] = true
		return nil
	})
	if err != nil {
		return err
	}
	for _, repository := range slices.SortedFunc(maps.Keys(found), byCurrent) {
		q.Repository = repository
		if err := query(ctx, q, report); err != nil {
			return err
		}
	}
	return nil
}

// firstDocuments keeps the difference between no list and an empty one.
func (n Names) firstDocuments(documents []Document) []Document {
	documents = slices.Clone(documents)
	for i := range documents {
		documents[i].Repository = n.First(documents[i].Repository)
	}
	return documents
}

// CatalogVersion implements Catalog. A renaming raises the version, unless the catalog is
// empty. Whoever holds a catalog from before the renaming must read it anew.
func (r *Renaming) CatalogVersion(ctx context.Context) (int64, error) {
	names, err := r.refresh(ctx)
	if err != nil {
		return 0, err
	}
	version, err := r.Store.CatalogVersion(ctx)
	if err != nil || version == 0 {
		return 0, err
	}
	return version + names.Version, nil
}

// CatalogDropped implements Catalog, in the numbers that CatalogVersion gives.
func (r *Renaming) CatalogDropped(ctx context.Context) (int64, error) {
	version, err := r.Store.CatalogDropped(ctx)
	if err != nil || version == 0 {
		return 0, err
	}
	return version + r.table().Version, nil
}

// DropCatalog implements Forgetting.
func (r *Renaming) DropCatalog(ctx context.Context, repository string) error {
	return r.Store.DropCatalog(ctx, r.table().First(repository))
}

// DropSums implements Forgetting.
func (r *Renaming) DropSums(ctx context.Context, month event.Month, repository string) error {
	return r.Store.DropSums(ctx, month, r.table().First(repository))
}

// PutCatalog implements Catalog.
func (r *Renaming) PutCatalog(ctx context.Context, entries []CatalogEntry) error {
	names := r.table()
	entries = slices.Clone(entries)
	for i := range entries {
		entries[i].Document.Repository = names.First(entries[i].Document.Repository)
	}
	return r.Store.PutCatalog(ctx, entries)
}

// Catalog implements Catalog. The repositories come in the order of their first names.
func (r *Renaming) Catalog(ctx context.Context, q CatalogQuery, each func(CatalogEntry) error) error {
	names := r.table()
	asked := map[string]string{}
	for _, d := range q.Documents {
		asked[names.First(d.Repository)] = d.Repository
	}
	q.Documents = names.firstDocuments(q.Documents)
	q.Repository = names.First(q.Repository)
	q.After = max(0, q.After-names.Version)
	return r.Store.Catalog(ctx, q, func(e CatalogEntry) error {
		stored := e.Document.Repository
		if names.hides(stored) {
			return nil
		}
		e.Document.Repository = names.Current(stored)
		if name, ok := asked[stored]; ok { // The caller looks for the entry under the name that it gave.
			e.Document.Repository = name
		}
		return each(e)
	})
}

// CatalogVersions implements Catalog.
func (r *Renaming) CatalogVersions(ctx context.Context, after int64) (map[string]int64, error) {
	names := r.table()
	stored, err := r.Store.CatalogVersions(ctx, max(0, after-names.Version))
	versions := make(map[string]int64, len(stored))
	for repository, version := range stored {
		if !names.hides(repository) {
			versions[names.Current(repository)] = version
		}
	}
	return versions, err
}

// PutShelves implements Catalog.
func (r *Renaming) PutShelves(ctx context.Context, version int64, parts []ShelfPart) error {
	names := r.table()
	parts = slices.Clone(parts)
	for i := range parts {
		parts[i].Repository = names.First(parts[i].Repository)
	}
	return r.Store.PutShelves(ctx, version, parts)
}

// Shelves implements Catalog. A part comes under the name by which it was asked for.
func (r *Renaming) Shelves(ctx context.Context, name string, repositories []string, each func(ShelfPart) error) error {
	names := r.table()
	asked := make(map[string]string, len(repositories))
	for _, repository := range repositories {
		asked[names.First(repository)] = repository
	}
	return r.Store.Shelves(ctx, name, slices.Collect(maps.Keys(asked)), func(p ShelfPart) error {
		p.Repository = asked[p.Repository]
		return each(p)
	})
}
