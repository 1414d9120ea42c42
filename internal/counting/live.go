package counting

import (
	"context"
	"errors"
	"fmt"
	"slices"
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

// mostUrgent is the most stale shards that are judged ahead of a whole pass or during one.
// More are a backlog, which would take about as long as the pass.
const mostUrgent = store.Shards / 4

// liveCounter keeps counts current while events arrive. The zero value is ready.
type liveCounter struct {
	// First, if set, leaves the months before it alone.
	First    event.Month
	surveyed map[event.Month]*surveyed
	// rest, if set, replaces pauseAfter between the interludes of a whole pass.
	rest func(worked time.Duration) time.Duration
}

type surveyed struct {
	survey *survey
	rules  string
	due    time.Time // of the next whole pass
	// displaced is set if new events bore on the whole month.
	displaced bool
}

// start spares the first new events after a start the wait for a whole pass of the newest month.
func (k *liveCounter) start(ctx context.Context, r *Rules, s store.Store) error {
	if k.surveyed != nil {
		return nil
	}
	months, err := s.Months(ctx)
	if err != nil {
		return err
	}
	k.surveyed = map[event.Month]*surveyed{}
	if len(months) == 0 {
		return nil
	}
	newest := months[len(months)-1]
	if newest.Rules != r.digest || newest.Progress() != store.Waiting || newest.Month < k.First {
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
	k.surveyed[newest.Month] = &surveyed{survey: facts, rules: r.digest, due: restUntil(time.Since(began))}
	return nil
}

// Due reports whether a call of Step would do anything.
func (k *liveCounter) Due(r *Rules, months []store.MonthState) bool {
	return slices.ContainsFunc(months, func(m store.MonthState) bool { return k.needsWhole(r, m) || k.hasNews(m) })
}

// needsWhole reports whether a month is due for a whole pass.
func (k *liveCounter) needsWhole(r *Rules, m store.MonthState) bool {
	if r.settled(m) || m.Month < k.First {
		return false
	}
	last := k.surveyed[m.Month]
	return last == nil || last.displaced || last.rules != r.digest || m.Rules != r.digest || time.Now().After(last.due)
}

// hasNews reports whether a month has stale shards, and a survey to judge them by.
func (k *liveCounter) hasNews(m store.MonthState) bool {
	return m.Progress() == store.Waiting && !m.Stale.Empty() && m.Month >= k.First && k.surveyed[m.Month] != nil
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
	if err := k.start(ctx, r, s); err != nil {
		return err
	}
	if err := k.judgeNews(ctx, r, s, nil); err != nil {
		return err
	}
	months, err := s.Months(ctx)
	if err != nil {
		return err
	}
	start := time.Now()
	kept := 0
	for _, m := range slices.Backward(months) {
		if k.needsWhole(r, m) && time.Since(start) < longestStep {
			if err := k.countWhole(ctx, r, s, m); err != nil {
				return err
			}
			done()
		}
		if k.surveyed[m.Month] != nil && kept < keptSurveys {
			kept++
		} else {
			delete(k.surveyed, m.Month)
		}
	}
	return nil
}

// judgeNews judges the stale shards of each month by its last survey. Passing is the state
// from which a whole pass is under way, or nil.
func (k *liveCounter) judgeNews(ctx context.Context, r *Rules, s store.Store, passing *store.MonthState) error {
	months, err := s.Months(ctx)
	if err != nil {
		return err
	}
	for _, m := range slices.Backward(months) {
		if !k.hasNews(m) {
			continue
		}
		// A pass calls its month exact unless that has newer events, so until then the verdicts are left to it.
		covered := passing != nil && m.Month == passing.Month && m.Changed == passing.Changed
		backlog := m.Stale.Len() > mostUrgent && (passing != nil || k.needsWhole(r, m))
		if covered || backlog {
			continue
		}
		last := k.surveyed[m.Month]
		err := r.judgeNews(ctx, s, store.Pass{State: m}, last.survey)
		if errors.Is(err, errDisplaced) {
			last.displaced = true
		} else if err != nil {
			return err
		}
	}
	return nil
}

// countWhole makes a whole pass that gives way to new events.
func (k *liveCounter) countWhole(ctx context.Context, r *Rules, s store.Store, m store.MonthState) error {
	began := time.Now()
	whole, err := r.newWholePass(ctx, s, m)
	if err != nil {
		return err
	}
	rest := pauseAfter
	if k.rest != nil {
		rest = k.rest
	}
	whole.interlude = &store.Interlude{Due: began.Add(rest(0)), Work: func() (time.Duration, error) {
		began := time.Now()
		err := k.judgeNews(ctx, r, s, &m)
		return rest(time.Since(began)), err
	}}
	earlier := k.surveyed[m.Month]
	if earlier != nil {
		earlier.displaced = false
		earlier.due = time.Time{} // A pass that fails is made again.
	}
	whole.surveyed = func(facts *survey) {
		// The survey may have missed what displaced a source while it was taken.
		k.surveyed[m.Month] = &surveyed{survey: facts, rules: r.digest, displaced: earlier != nil && earlier.displaced}
		earlier = nil // Its memory is needed for the judging.
	}
	if err := whole.run(ctx); err != nil {
		return fmt.Errorf("cannot count %s: %w", m.Month, err)
	}
	if whole.survey != nil {
		k.surveyed[m.Month].due = restUntil(time.Since(began))
	}
	return nil
}
