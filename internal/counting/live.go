package counting

import (
	"context"
	"fmt"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// A month is surveyed again once the last whole pass is this many times as old as
// it was long, and at least hourly. Until then only its stale shards are judged.
const (
	restFactor  = 20
	longestRest = time.Hour
)

func restUntil(worked time.Duration) time.Time {
	return time.Now().Add(min(restFactor*worked, longestRest))
}

// keptSurveys is for the running month, and the one before for late lines.
const keptSurveys = 2

// longestStep ends a step, so that new rules for years of events do not hold up the running month.
const longestStep = 10 * time.Second

// liveCounter keeps counts current while events arrive. The zero value is ready.
type liveCounter struct {
	// First, if set, leaves the months before it alone.
	First    event.Month
	surveyed map[event.Month]surveyed
}

type surveyed struct {
	survey *survey
	rules  string
	due    time.Time
}

// start spares the first new events after a start the wait for a whole pass of the newest month.
func (k *liveCounter) start(ctx context.Context, r *Rules, s store.Store, newest store.MonthState) error {
	if k.surveyed != nil || newest.Rules != r.digest || newest.Progress() != store.Waiting || newest.Month < k.First {
		return nil
	}
	began := time.Now()
	reader, zone, err := r.readerOf(ctx, s, newest.Month)
	if err != nil {
		return err
	}
	facts, err := takeSurvey(ctx, s, newest.Month, reader, zone, nil)
	if err != nil {
		return fmt.Errorf("cannot survey %s: %w", newest.Month, err)
	}
	k.surveyed = map[event.Month]surveyed{newest.Month: {facts, r.digest, restUntil(time.Since(began))}}
	return nil
}

// Due reports whether a call of Step would do anything.
func (k *liveCounter) Due(r *Rules, months []store.MonthState) bool {
	for _, m := range months {
		if _, due := k.plan(r, m); due {
			return true
		}
	}
	return false
}

// plan says whether a month is due to be counted. It also returns the earlier survey that
// its stale shards may be judged by, or nil if the month needs a whole pass.
func (k *liveCounter) plan(r *Rules, m store.MonthState) (known *survey, due bool) {
	if r.settled(m) || m.Month < k.First {
		return nil, false
	}
	last := k.surveyed[m.Month]
	if last.survey == nil || last.rules != r.digest || m.Rules != r.digest || time.Now().After(last.due) {
		return nil, true
	}
	return last.survey, m.Progress() == store.Waiting
}

// Step counts what is due, the newest month first. It calls done after each month.
func (k *liveCounter) Step(ctx context.Context, r *Rules, s store.Store, done func()) error {
	release, err := s.LockCounting(ctx)
	if err != nil {
		return err
	}
	defer release()
	// Whoever held the lock may have installed a list, and counted by it.
	if superseded, err := r.Superseded(ctx, s); superseded || err != nil {
		return err
	}
	months, err := s.Months(ctx)
	if err == nil && len(months) > 0 {
		err = k.start(ctx, r, s, months[len(months)-1])
	}
	if err != nil {
		return err
	}
	kept := map[event.Month]surveyed{}
	start := time.Now()
	for i := len(months) - 1; i >= 0; i-- {
		m, last := months[i], k.surveyed[months[i].Month]
		if known, due := k.plan(r, m); due && time.Since(start) < longestStep {
			began := time.Now()
			facts, err := r.countMonth(ctx, s, m, known)
			if err != nil {
				return err
			}
			if facts != known {
				last = surveyed{facts, r.digest, restUntil(time.Since(began))}
			}
			done()
		}
		if last.survey != nil && len(kept) < keptSurveys {
			kept[m.Month] = last
		}
	}
	k.surveyed = kept
	return nil
}
