package monitor

import (
	"context"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

// renameSources calls each repository by its current name, so that a renamed one is
// one source and its old name does not seem to have fallen silent.
func renameSources(ctx context.Context, notes store.Notes, snapshots []Snapshot) error {
	if notes == nil {
		return nil
	}
	names, err := store.ReadNames(ctx, notes)
	if err != nil || names.Version == 0 {
		return err
	}
	for i := range snapshots {
		sources := map[string]Source{}
		for name, source := range snapshots[i].Sources {
			name, tracked := strings.CutSuffix(name, TrackerSuffix)
			sharing := strings.Split(name, "+")
			for j := range sharing {
				sharing[j] = names.Current(sharing[j])
			}
			name = strings.Join(sharing, "+")
			if tracked {
				name += TrackerSuffix
			}
			// A process may know a repository under two names, of which one has the lines.
			other, twice := sources[name]
			if twice && len(other.Lines) > len(source.Lines) {
				source, other = other, source
			}
			if other.Newest.After(source.Newest) {
				source.Newest = other.Newest
				source.Live = other.Live
			}
			sources[name] = source
		}
		snapshots[i].Sources = sources
	}
	return nil
}
