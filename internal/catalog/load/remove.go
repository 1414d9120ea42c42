package load

import (
	"context"
	"fmt"

	"github.com/footfall-stats/footfall/internal/store"
)

// Remove deletes a repository's catalog, and all that says how far it was read, so that
// the next harvest starts afresh. The caller holds the counting lock, and counts afterwards.
func Remove(ctx context.Context, s store.Store, repository string) error {
	notes, err := s.Notes(ctx, stateNotes+repository+"/")
	if err != nil {
		return fmt.Errorf("reading how far the catalog was harvested: %w", err)
	}
	deletions := map[string][]byte{namedNote + repository: nil, setNotes + repository: nil}
	for name := range notes {
		deletions[name] = nil
	}
	if err := s.SetNotes(ctx, deletions); err != nil {
		return fmt.Errorf("deleting how far the catalog was harvested: %w", err)
	}
	return s.DropCatalog(ctx, repository)
}
