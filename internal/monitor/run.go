package monitor

import (
	"context"
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/internal/store"
)

// Run does a command's work under a role. If the work fails or the process is killed, that
// shows until a later run in that role succeeds. The remedy is added to the failure.
func Run(ctx context.Context, notes store.Notes, role, remedy string, work func() error) error {
	m := New(role)
	// A run that is killed at its very start must have left its note already.
	first := publisher{Monitor: m, notes: notes}
	_ = first.write(ctx, lastWithin, false) // Publishing tries again.
	defer m.Publishing(ctx, notes)()
	err := work()
	if err != nil {
		m.Failed(role, fmt.Errorf("%w. %s", err, remedy))
	}
	return err
}

// Unhealthy reports whether the problem makes /healthz fail. Other commands that failed and
// ended do not: the counts go on, and a source that stops shows as silent.
func (p Problem) Unhealthy() bool {
	return p.Kind != FailedRun || slices.Contains([]string{"backup", "catalog"}, PublicName(p.Part))
}

// SetLoss keeps a loss in the store until it is acknowledged. It replaces one with the same ID.
func SetLoss(ctx context.Context, notes store.Notes, loss Loss) error {
	return notes.SetNotes(ctx, map[string][]byte{lossNotes + loss.ID: encode(loss)})
}

// ClearLoss takes back a loss that has been made good.
func ClearLoss(ctx context.Context, notes store.Notes, id string) error {
	return notes.SetNotes(ctx, map[string][]byte{lossNotes + id: nil})
}
