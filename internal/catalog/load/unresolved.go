package load

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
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
			d := s.Document
			if strings.HasPrefix(held.Resolve(&event.Link{Repository: d.Repository, Document: d.ID, Kind: event.View}).ID, event.Unresolved) {
				open[d] = true
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return slices.SortedFunc(maps.Keys(open), store.Document.Compare), held.Err()
}

// splitKey takes unresolved:item:UUID apart.
func splitKey(document string) (kind, id string) {
	kind, id, _ = strings.Cut(strings.TrimPrefix(document, event.Unresolved), ":")
	return kind, id
}

// maxConflictsShown bounds the keys in a warning, and the documents named for each.
const maxConflictsShown = 5

// warnOfConflicts reports the keys that several documents claim.
func (r *run) warnOfConflicts(held *catalog.Catalog) {
	conflicts := held.Conflicts()
	if len(conflicts) == 0 {
		return
	}
	var examples []string
	for _, c := range conflicts[:min(len(conflicts), maxConflictsShown)] {
		claimants := c.Documents[:min(len(c.Documents), maxConflictsShown)]
		examples = append(examples, fmt.Sprintf("%.100q in %s, by %.100q", c.Key, c.Repository, claimants))
	}
	r.warn("ambiguous keys", fmt.Sprintf(
		"more than one document claims %s, so the catalog gives that use to none of them: %s. "+
			"Correct the records or the table so that each key is one document's, then harvest or import again",
		plural(len(conflicts), "ambiguous key"), strings.Join(examples, "; ")))
}
