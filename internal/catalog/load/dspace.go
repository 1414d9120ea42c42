package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	lookupsAtOnce  = 4
	lookupsPerSave = 500
	// maxLookupFailures tells a broken server from a few broken items.
	maxLookupFailures = 8
	maxMisses         = 40 // in a row
)

// lookUp asks DSpace's REST API about the UUIDs, handles and names that are still unresolved. It
// passes over those in unknown, and adds those that the server does not show.
func (r *run) lookUp(ctx context.Context, t Target, unknown map[store.Document]bool) error {
	open, err := r.unresolved(ctx, t.Repository)
	if err != nil {
		return err
	}
	isDSpace := r.isDSpace7(t)
	open = slices.DeleteFunc(open, func(d store.Document) bool {
		kind, id := splitKey(d.ID)
		byUUID := (kind == "item" || kind == "bitstream") && catalog.IsUUID(id)
		byName := isDSpace && (kind == "handle" || kind == "urlpath") // OJS has named pages too
		return unknown[d] || !byUUID && !byName
	})
	api := restOf(t.Client)
	var failures []error
	for batch := range slices.Chunk(open, lookupsPerSave) {
		found := map[store.Document]catalog.Document{}
		for group := range slices.Chunk(batch, lookupsAtOnce) {
			if len(failures) >= maxLookupFailures {
				break
			}
			r.alive()
			for i, answer := range api.traceAll(ctx, group) {
				switch d := answer.document; {
				case isHidden(answer.err), answer.err == nil && d.ID == "":
					unknown[group[i]] = true
				case answer.err != nil:
					failures = append(failures, answer.err)
				default:
					d.Repository = t.Repository
					found[d.Ref()] = catalog.Merge(found[d.Ref()], d)
					if !d.NotDocument {
						r.read[d.Ref()] = true
					}
				}
			}
		}
		if err := r.amend(ctx, restSource, found, catalog.Merge); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(failures, func(err error) bool { return !errors.Is(err, errNoREST) }); i >= 0 {
		return failures[i]
	}
	if failures != nil {
		r.warn("no REST API", fmt.Sprintf(
			`%s. Harvest from the host that has /server/api, or give DSpace's metadata export to "footfall catalog import"`, failures[0]))
	}
	return nil
}

func (r *run) isDSpace7(t Target) bool {
	return r.describe(t.Repository).Platform == "dspace7" || strings.Contains(t.Client.URL().Path, "/server/oai")
}

// lookAhead asks DSpace 7 for the UUIDs of the items that no log has named yet, so
// that a log may come after its harvest. It is a convenience, and gives up early.
func (r *run) lookAhead(ctx context.Context, t Target) error {
	if !r.isDSpace7(t) {
		return nil
	}
	held, err := r.Catalog(ctx)
	if err != nil {
		return err
	}
	var open, older []store.Document // the older ones may have failed before, so they come last
	for d := range held.Documents(t.Repository) {
		switch {
		case d.Deleted || !strings.Contains(d.ID, "/"):
		case slices.ContainsFunc(d.Keys, func(key string) bool { return strings.HasPrefix(key, "item:") }):
		case r.read[d.Ref()]:
			open = append(open, d.Ref())
		default:
			older = append(older, d.Ref())
		}
	}
	if err := held.Err(); err != nil {
		return err
	}
	if len(open)+len(older) > lookupsPerSave {
		fmt.Fprintf(r.Messages, "Asking DSpace for the UUIDs of %d items. This is done once, and may be interrupted.\n", len(open)+len(older))
	}
	api := restOf(t.Client)
	misses := 0
	for batch := range slices.Chunk(append(open, older...), lookupsPerSave) {
		found := map[store.Document]catalog.Document{}
		for group := range slices.Chunk(batch, lookupsAtOnce) {
			if misses >= maxMisses {
				break
			}
			r.alive()
			for i, answer := range api.traceAll(ctx, group) {
				switch d := answer.document; {
				case answer.err != nil && !isHidden(answer.err):
					misses = maxMisses
				case d.ID == "":
					misses++
				case misses < maxMisses:
					d.Repository = t.Repository
					found[group[i]], misses = d, 0
				}
			}
		}
		if err := r.amend(ctx, restSource, found, catalog.Merge); err != nil {
			return err
		}
	}
	return nil
}
