package monitor

import (
	"context"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/store"
)

// Forget drops the warnings of the past runs that read a source, since they may be about
// lines that were forgotten. If the source is gone, it also drops what they say of it.
func Forget(ctx context.Context, notes store.Notes, source string, gone bool) error {
	b, err := Read(ctx, notes, nil)
	if err != nil {
		return err
	}
	changes := b.deletions()
	for _, p := range b.Processes {
		if !p.hasRead(source) || p.State == Running {
			continue
		}
		p.Warnings = nil
		if gone {
			delete(p.Sources, source)
		}
		changes[processNotes+p.ID] = encode(p.Snapshot)
	}
	if len(changes) == 0 {
		return nil
	}
	return notes.SetNotes(ctx, changes)
}

// hasRead reports whether a process read a repository's log, which others may share.
func (s *Snapshot) hasRead(repository string) bool {
	for name := range s.Sources {
		if slices.Contains(strings.Split(name, "+"), repository) {
			return true
		}
	}
	return false
}
