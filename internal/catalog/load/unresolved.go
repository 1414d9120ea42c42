package load

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Unresolved lists the keys in the counts that the catalog cannot trace to a document.
func Unresolved(ctx context.Context, in *Home) ([]store.Document, error) {
	return (&run{Home: in}).unresolved(ctx, "")
}

// unresolved lists what the counts of a repository, or of all, name by a key
// that the catalog does not know.
func (r *run) unresolved(ctx context.Context, repository string) ([]store.Document, error) {
	held, err := r.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	open := map[store.Document]bool{}
	// Between them, these two show every status that any standard counts, robots' requests too.
	for _, name := range []string{"counter5", "logec"} {
		standard, err := counter.ByName(name)
		if err != nil {
			return nil, err
		}
		err = r.Store.Sums(ctx, store.Query{Standard: standard, Repository: repository}, func(s store.Sum) error {
			if d := s.Document; strings.HasPrefix(d.ID, event.Unresolved) &&
				held.Resolve(&event.Link{Repository: d.Repository, Document: d.ID, Kind: event.View}).Document == nil {
				open[d] = true
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return slices.SortedFunc(maps.Keys(open), store.Document.Compare), nil
}

// splitKey takes unresolved:item:UUID apart.
func splitKey(document string) (kind, id string) {
	kind, id, _ = strings.Cut(strings.TrimPrefix(document, event.Unresolved), ":")
	return kind, id
}
