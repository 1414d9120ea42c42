package load

import (
	"cmp"
	"context"
	"reflect"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// recall notes the OAI identifiers and withdrawals that a repository's catalog had before the run.
func (r *run) recall(repository string) {
	if r.recalled[repository] {
		return
	}
	r.recalled[repository] = true
	for d := range r.before.Documents(repository) {
		id := strings.Clone(d.ID) // A part of the record would keep all of it in memory.
		r.ids[store.Document{Repository: d.Repository, ID: strings.Clone(d.OAIIdentifier)}] = id
		if d.Deleted {
			r.withdrawn[store.Document{Repository: d.Repository, ID: id}] = true
		}
	}
}

// idOf returns the id of a repository's document with an OAI identifier, or "".
func (r *run) idOf(repository, oaiIdentifier string) string {
	r.recall(repository)
	return r.ids[store.Document{Repository: repository, ID: oaiIdentifier}]
}

// holdBefore must be called before documents are stored. It keeps their repositories' catalogs as they were, for the report.
func (r *run) holdBefore(ctx context.Context, documents []catalog.Document) error {
	for i, d := range documents {
		if i > 0 && d.Repository == documents[i-1].Repository {
			continue
		}
		if err := r.before.Hold(ctx, d.Repository); err != nil {
			return err
		}
		r.written[d.Repository] = true
	}
	return r.before.Err()
}

// compare reports what the run has changed.
func (r *run) compare(after *catalog.Catalog) error {
	r.report.Held = after.Size() - after.Withdrawn()
	for repository := range r.written {
		if after.Content(repository) == r.before.Content(repository) {
			continue
		}
		for d := range after.Documents(repository) {
			old := r.before.Get(repository, d.ID)
			if !reflect.DeepEqual(old, d) {
				r.report.Changed++
			}
			if d.Deleted && (old == nil || !old.Deleted) {
				r.report.Withdrawn++
			}
		}
	}
	return cmp.Or(r.before.Err(), after.Err())
}
