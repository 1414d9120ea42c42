package counting

import (
	"context"
	"fmt"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	watchCountsEvery = 30 * time.Second
	maxCountsLag     = 30 * time.Minute
)

// WatchCounts shows a failure while stored events wait too long to be counted,
// whichever process should count them. It returns when ctx ends.
func (in *Counts) WatchCounts(ctx context.Context, mon *monitor.Monitor) {
	var waiting waitingMonths
	for {
		if months, err := in.Store.Months(ctx); err == nil {
			mon.Fail("counts behind the events", waiting.update(months, time.Now()))
		}
		if monitor.Pause(ctx, watchCountsEvery) != nil {
			return
		}
	}
}

// waitingMonths holds the uncounted months as they were when counting last got on.
type waitingMonths map[event.Month]waitingMonth

type waitingMonth struct {
	store.MonthState
	since time.Time
}

// progressed reports that a pass has ended since. A busy month is never seen
// counted, so progress is what tells.
func (w *waitingMonth) progressed(now store.MonthState) bool {
	for shard := range w.Stale.All() {
		if !now.Stale.Has(shard) {
			return true
		}
	}
	return now.Settled != w.Settled
}

func (w *waitingMonths) update(months []store.MonthState, now time.Time) (err error) {
	next := waitingMonths{}
	for _, m := range months {
		if m.Progress() != store.Waiting {
			continue
		}
		waiting, known := (*w)[m.Month]
		if !known || waiting.progressed(m) {
			waiting = waitingMonth{m, now}
		}
		next[m.Month] = waiting
		if now.Sub(waiting.since) > maxCountsLag {
			err = fmt.Errorf(`events of %s have waited for more than %.0f minutes. Run "footfall counts" to count them, or to see why that fails`, m.Month, maxCountsLag.Minutes())
		}
	}
	*w = next
	return err
}
