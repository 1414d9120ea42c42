package counting

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// sharedCounter keeps a worker's part of the counts current, beside other workers and without
// a lock. Each judges the stale shards of its own partitions by a survey of its own. The owner
// of the first partition also makes the whole passes. Ownership only spreads the work:
// the store keeps the counts right whoever judges what.
type sharedCounter struct {
	owned      []int // A shard's events are in the partition shard % partitions.
	partitions int
	months     map[event.Month]*sharedMonth
}

type sharedMonth struct {
	surveyed
	// judged is the month's Changed when this worker last judged its shards. Until there are newer
	// events it leaves them alone, or it would undo a whole pass that is under way by its older survey.
	judged int64
	// needsWhole is set if the stale shards bore on the whole month.
	needsWhole bool
}

func (k *sharedCounter) own(owned []int, partitions int) {
	if k.months == nil {
		k.months = map[event.Month]*sharedMonth{}
	}
	if partitions != k.partitions || !slices.Equal(owned, k.owned) {
		for _, m := range k.months {
			m.judged = 0
		}
	}
	k.owned = owned
	k.partitions = partitions
}

func (k *sharedCounter) leads() bool { return slices.Contains(k.owned, 0) }

// ownStale returns those of a month's stale shards that are this worker's.
func (k *sharedCounter) ownStale(m *store.MonthState) (own store.ShardSet) {
	for shard := range m.Stale.All() {
		if slices.Contains(k.owned, int(shard)%k.partitions) {
			own.Add(shard)
		}
	}
	return own
}

// Step does this worker's part of the months from first on, the newest first. It calls done after each month.
func (k *sharedCounter) Step(ctx context.Context, r *Rules, s store.Store, months []store.MonthState, first event.Month, done func()) error {
	start := time.Now()
	kept := 0
	for _, m := range slices.Backward(months) {
		if !r.settled(m) && m.Month >= first && time.Since(start) < longestStep {
			if err := k.count(ctx, r, s, m); err != nil {
				return err
			}
			done()
		}
		if last := k.months[m.Month]; last != nil && kept < keptSurveys {
			kept++
		} else if last != nil {
			last.surveyed = surveyed{}
		}
	}
	return nil
}

func (k *sharedCounter) count(ctx context.Context, r *Rules, s store.Store, m store.MonthState) error {
	if k.months[m.Month] == nil {
		k.months[m.Month] = &sharedMonth{}
	}
	last := k.months[m.Month]
	outdated := last.survey == nil || last.rules != r.digest || time.Now().After(last.due)
	if last.needsWhole || k.leads() && (outdated || m.Rules != r.digest) {
		return last.countWhole(ctx, r, s, m.Month)
	}
	m.Stale = k.ownStale(&m)
	if m.Rules != r.digest || m.Stale.Empty() || m.Changed == last.judged {
		return nil
	}
	if outdated {
		// Together, the workers spend as much time on surveys as a single one would.
		taken, err := r.surveyOnly(ctx, s, m.Month, k.partitions/len(k.owned))
		if err != nil {
			return err
		}
		last.surveyed = taken
	}
	_, err := r.passOver(ctx, s, m, last.survey)
	if errors.Is(err, errDisplaced) {
		last.needsWhole = true
		return nil
	}
	if err == nil {
		last.judged = m.Changed
	}
	return err
}

// countWhole reads the month's state again after the wait for the lock, since its last holder may have counted it.
func (last *sharedMonth) countWhole(ctx context.Context, r *Rules, s store.Store, month event.Month) error {
	release, err := s.LockCounting(ctx)
	if err != nil {
		return err
	}
	defer release()
	if superseded, err := r.Superseded(ctx, s); superseded || err != nil {
		return err
	}
	months, err := s.Months(ctx)
	if err != nil {
		return err
	}
	for _, m := range months {
		if m.Month != month || r.settled(m) {
			continue
		}
		began := time.Now()
		facts, err := r.countMonth(ctx, s, m, nil)
		if err != nil {
			return err
		}
		last.surveyed = surveyed{facts, r.digest, restUntil(time.Since(began))}
		last.judged = m.Changed
	}
	last.needsWhole = false
	return nil
}
