package counting

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Share is a worker's part of the counting. The zero value is none.
type Share struct {
	Shards store.ShardSet
	// Behind is set while the worker has more events to store than one batch takes.
	Behind bool
	// Held ends when the shares are given out anew, as they are when any worker comes, goes or freezes.
	Held context.Context
}

const (
	// longestHold is how long a worker that is behind only stores. Whatever it counted meanwhile would soon be outdated.
	longestHold = 15 * time.Minute
	// smallestForTeam is the number of events below which one worker makes a whole pass sooner than it could ask the others.
	smallestForTeam = 5_000
	// jobPatience is how long a step waits for its whole pass, before it lets that go on beside the next steps.
	jobPatience = 3 * time.Second
)

// sharedCounter keeps a worker's part of the counts current, beside other workers. It judges the new
// events of its own shards without a lock, by the last survey that it had a part in. Whole passes run in
// the background. Ownership only spreads the work: the store keeps the counts right whoever judges what.
type sharedCounter struct {
	share    Share
	caughtUp time.Time // when the worker was last not behind
	months   map[event.Month]*sharedMonth
	job      *wholeJob // the one that is under way, or nil
	answered uint64    // the last pass whose call it has seen
	broken   int       // how many of the teams that it called have broken up, in a row
	failure  error     // of the last job
}

type sharedMonth struct {
	survey *survey
	due    time.Time // of the next whole pass
	// judged is the month's Changed when this worker last judged its shards. Until there are newer events it leaves them alone.
	judged int64
	// needsWhole is set if new events bore on the whole month.
	needsWhole bool
	// notBefore is when the worker may call a team again, after it was put off.
	notBefore time.Time
}

func (k *sharedCounter) own(share Share) {
	if share.Shards != k.share.Shards {
		for _, m := range k.months {
			m.judged = 0
		}
	}
	if !share.Behind || k.caughtUp.IsZero() {
		k.caughtUp = time.Now()
	}
	k.share = share
}

func (k *sharedCounter) holds() bool { return k.share.Behind && time.Since(k.caughtUp) < longestHold }

func (k *sharedCounter) month(month event.Month) *sharedMonth {
	if k.months == nil {
		k.months = map[event.Month]*sharedMonth{}
	}
	if k.months[month] == nil {
		k.months[month] = &sharedMonth{}
	}
	return k.months[month]
}

// Step does this worker's part of the months from first on, the newest first. It calls done after each month.
func (k *sharedCounter) Step(ctx context.Context, r *Rules, s store.Store, months []store.MonthState, first event.Month, done func()) error {
	k.follow()
	if err := k.answer(ctx, r, s); err != nil || k.holds() {
		return err
	}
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
			last.survey = nil
		}
	}
	if k.job != nil && time.Since(k.job.began) > longestMonth {
		return errors.New("a whole pass of " + k.job.month.String() + " has taken over an hour. Add workers, or see whether the store is overloaded")
	}
	return k.failure
}

func (k *sharedCounter) count(ctx context.Context, r *Rules, s store.Store, m store.MonthState) error {
	last := k.month(m.Month)
	var own store.ShardSet
	for shard := range m.Stale.All() {
		if k.share.Shards.Has(shard) {
			own.Add(shard)
		}
	}
	hasNews := !own.Empty() && m.Changed != last.judged
	// Any worker may need a survey. All would see that the rules have changed, so that is left to the one with the first shard.
	wanted := last.needsWhole || hasNews && last.survey == nil || last.survey != nil && time.Now().After(last.due)
	if k.share.Shards.Has(0) {
		wanted = wanted || m.Rules != r.digest || time.Now().After(last.due)
	}
	if wanted && k.job == nil && time.Now().After(last.notBefore) {
		k.lead(ctx, r, s, m)
		k.wait(jobPatience)
		if k.job == nil {
			return nil
		}
	}
	pass := store.Pass{State: m, Beside: k.job != nil && k.job.month == m.Month}
	if !hasNews || last.survey == nil || pass.Beside && k.job.covers(m) {
		return nil
	}
	pass.State.Stale = own
	err := r.judgeNews(ctx, s, pass, last.survey)
	if errors.Is(err, errDisplaced) {
		last.needsWhole = true
		if pass.Beside {
			k.job.mends = false
		}
		return nil
	}
	if err == nil && !pass.Beside {
		last.judged = m.Changed
	}
	return err
}

// answer looks for another worker's call. That worker holds the lock, so a job of this one can only be waiting for it.
func (k *sharedCounter) answer(ctx context.Context, r *Rules, s store.Store) error {
	if k.share.Shards.Full() || k.job != nil && k.job.holdsLock.Load() {
		return nil
	}
	notices, err := readNotices(ctx, s.Sharing())
	at := slices.IndexFunc(notices, func(n notice) bool { return n.Kind == callNotice && n.Pass != k.answered })
	if err != nil || at < 0 || k.job != nil && k.job.holdsLock.Load() {
		return err
	}
	call := notices[at]
	k.answered = call.Pass
	if slices.ContainsFunc(notices, func(n notice) bool { return n.Pass == call.Pass && n.Kind == planNotice }) {
		return nil
	}
	if k.holds() {
		return putOff(ctx, s.Sharing(), call, k.share.Shards)
	}
	k.stop()
	k.help(ctx, r, s, call)
	return nil
}
