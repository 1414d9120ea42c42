package monitor

import (
	"context"

	"github.com/footfall-stats/footfall/internal/store"
)

// ShareLosses writes the losses to the store now, for a caller that is about to
// destroy the evidence of them.
func (m *Monitor) ShareLosses(ctx context.Context, notes store.Notes) error {
	changes := map[string][]byte{}
	for _, l := range m.Snapshot().Losses {
		changes[lossNotes+l.ID] = encode(l)
	}
	if len(changes) == 0 {
		return nil
	}
	return notes.SetNotes(ctx, changes)
}
