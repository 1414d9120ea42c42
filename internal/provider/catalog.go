package provider

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxFeedDocuments bounds how many documents one harvest remembers to have stored.
const maxFeedDocuments = 100_000

// updateCatalog adds to the catalog what the records say of their documents, unless it holds that already.
func (r *run) updateCatalog(ctx context.Context, records []*record) error {
	if err := r.loadFeedDocuments(ctx, records); err != nil {
		return err
	}
	changed := map[store.Document]*document{}
	for _, read := range records {
		for _, d := range read.documents {
			old := r.feedDocuments[d.Ref()]
			if old == nil {
				r.feedDocuments[d.Ref()] = d
				changed[d.Ref()] = d
			} else if old != d && !r.covers(old, d) {
				merged := catalog.Merge(*old, *d)
				if r.server != nil {
					merged.Identifiers = d.Identifiers
				}
				r.feedDocuments[d.Ref()] = &merged
				changed[d.Ref()] = &merged
			}
		}
	}
	if len(changed) == 0 {
		return nil
	}
	entries := make([]store.CatalogEntry, 0, len(changed))
	for _, ref := range slices.SortedFunc(maps.Keys(changed), store.Document.Compare) {
		value, err := json.Marshal(changed[ref])
		if err != nil {
			return err
		}
		entries = append(entries, store.CatalogEntry{Document: ref, Source: catalog.FeedSource, Value: value})
	}
	return r.Store.PutCatalog(ctx, entries)
}

// covers reports whether d adds nothing to old. A Footfall names all identifiers of a
// document each time, so one fewer is a change too; those of other software add up.
func (r *run) covers(old, d *document) bool {
	isNewIdentifier := func(id string) bool { return !slices.Contains(old.Identifiers, id) }
	isNewFile := func(f catalog.File) bool {
		return !slices.ContainsFunc(old.Files, func(held catalog.File) bool { return held.Name == f.Name && held.Size == f.Size })
	}
	return (d.OAIIdentifier == "" || d.OAIIdentifier == old.OAIIdentifier) && (r.server == nil || len(d.Identifiers) == len(old.Identifiers)) &&
		!slices.ContainsFunc(d.Identifiers, isNewIdentifier) && !slices.ContainsFunc(d.Files, isNewFile)
}

// loadFeedDocuments reads what feeds have said of the records' documents before.
func (r *run) loadFeedDocuments(ctx context.Context, records []*record) error {
	if r.feedDocuments == nil || len(r.feedDocuments) > maxFeedDocuments {
		version, err := r.Store.CatalogVersion(ctx)
		r.feedDocuments = map[store.Document]*document{}
		r.cacheComplete = version == 0
		if err != nil {
			return err
		}
	}
	if r.cacheComplete {
		return nil
	}
	unknown := map[store.Document]bool{}
	for _, read := range records {
		for _, d := range read.documents {
			if r.feedDocuments[d.Ref()] == nil {
				unknown[d.Ref()] = true
			}
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	return r.Store.Catalog(ctx, store.CatalogQuery{Documents: slices.Collect(maps.Keys(unknown))}, func(e store.CatalogEntry) error {
		old := &document{Repository: e.Document.Repository, ID: e.Document.ID}
		if e.Source == catalog.FeedSource && json.Unmarshal(e.Value, old) == nil {
			r.feedDocuments[e.Document] = old
		}
		return nil
	})
}
