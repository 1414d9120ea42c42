package counting

import (
	"context"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Replay makes a whole pass over a month, but hands each event with its decision
// to visit instead of storing that. The order is not set.
func (r *Rules) Replay(ctx context.Context, s store.Store, m store.MonthState, visit func(*event.Event, store.Judged) error) error {
	m.Rules = "" // No shard may be passed over.
	return r.countMonth(ctx, replay{s, visit}, m)
}

// replay stands in for the store, so that a replay and a real pass cannot differ.
type replay struct {
	store.Store
	visit func(*event.Event, store.Judged) error
}

// SetNotes drops the pass's notes, since a replay changes nothing.
func (replay) SetNotes(context.Context, map[string][]byte) error { return nil }

func (r replay) Recount(ctx context.Context, pass store.Pass) error {
	judge := pass.NewJudge()
	return r.Scan(ctx, pass.State.Month, func(events []event.Event) error {
		judged := make([]store.Judged, len(events))
		judge(events, judged)
		for i := range events {
			if err := r.visit(&events[i], judged[i]); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}
