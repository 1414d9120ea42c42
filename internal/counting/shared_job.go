package counting

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"sync/atomic"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// mostBroken is after how many broken teams a worker makes a whole pass alone.
	mostBroken = 2
	// callPause is how long a worker waits after it was put off.
	callPause = 10 * time.Second
	// largeMonth is the number of events from which a whole pass is logged. Smaller ones come every few seconds.
	largeMonth = 100_000
	// farewell bounds the last write of a job that was ended.
	farewell = 5 * time.Second
)

// wholeJob is a worker's part in a whole pass, which runs beside the judging of new events.
type wholeJob struct {
	month  event.Month
	mends  bool // is set until new events bear on the whole month, which the pass may not have seen
	began  time.Time
	cancel context.CancelFunc
	done   chan struct{}

	holdsLock atomic.Bool  // is set once the job has got the lock, and so leads
	changed   atomic.Int64 // the month's Changed as the pass has it
	survey    atomic.Pointer[survey]

	// These may be read once done is closed.
	err    error
	size   int           // the month's events, if the job leads
	counts bool          // is set if there was a pass to make
	rest   time.Duration // how much work the next pass should wait for
}

// covers reports whether the pass will judge all events that a month has.
func (j *wholeJob) covers(m store.MonthState) bool { return m.Changed <= j.changed.Load() }

func (k *sharedCounter) start(ctx context.Context, m store.MonthState, run func(context.Context, *wholeJob) error) {
	ctx, cancel := context.WithCancel(ctx)
	j := &wholeJob{month: m.Month, mends: true, began: time.Now(), cancel: cancel, done: make(chan struct{})}
	j.changed.Store(m.Changed)
	k.job = j
	go func() {
		defer close(j.done)
		defer cancel()
		j.err = run(ctx, j)
		if j.err != nil && ctx.Err() != nil {
			j.err = errTeamBroke
		}
	}()
}

// lead begins a whole pass.
func (k *sharedCounter) lead(ctx context.Context, r *Rules, s store.Store, m store.MonthState) {
	share := k.share
	alone := share.Shards.Full() || k.broken >= mostBroken
	last := k.month(m.Month)
	needsOwn := last.survey == nil || last.needsWhole
	k.start(ctx, m, func(ctx context.Context, j *wholeJob) error {
		release, err := s.LockCounting(ctx)
		if err != nil {
			return err
		}
		defer release()
		j.holdsLock.Store(true)
		if superseded, err := r.Superseded(ctx, s); superseded || err != nil {
			return err
		}
		now, err := j.readState(ctx, s)
		// The lock's last holder may have just made the pass.
		justMade := now.Rules == r.digest && m.Rules != r.digest && !needsOwn
		if err != nil || r.settled(now) || justMade {
			return err
		}
		pass, err := r.newWholePass(ctx, s, now)
		if err != nil {
			return err
		}
		j.size, err = s.Sharing().Size(ctx, m.Month)
		if err != nil {
			return err
		}
		if !alone && j.size >= smallestForTeam {
			defer context.AfterFunc(share.Held, j.cancel)()
			defer clearBoard(ctx, s.Sharing())
			pass.call = func(ctx context.Context) error { return j.recruit(ctx, pass, share) }
		}
		return j.run(ctx, pass, pass.run, share)
	})
}

// readState returns the month's state, and notes that the pass covers it.
func (j *wholeJob) readState(ctx context.Context, s store.Store) (store.MonthState, error) {
	months, err := s.Months(ctx)
	if err != nil {
		return store.MonthState{}, err
	}
	for _, m := range months {
		if m.Month == j.month {
			j.changed.Store(m.Changed)
			return m, nil
		}
	}
	return store.MonthState{}, fmt.Errorf("the store no longer has the month %s", j.month)
}

// recruit gives a pass its team. It reads the month's state again, since a member may have stored its last batch meanwhile.
func (j *wholeJob) recruit(ctx context.Context, pass *wholePass, share Share) (err error) {
	pass.team, err = callTeam(ctx, pass.store.Sharing(), j.month, share.Shards, pass.agreement())
	if err != nil {
		return err
	}
	pass.state, err = j.readState(ctx, pass.store)
	if err != nil {
		return err
	}
	return pass.team.plan(ctx, pass.state.Changed)
}

// help answers another worker's call.
func (k *sharedCounter) help(ctx context.Context, r *Rules, s store.Store, call notice) {
	share := k.share
	m := store.MonthState{Month: call.Month, Changed: math.MaxInt64} // until the plan says how far the pass goes
	k.start(ctx, m, func(ctx context.Context, j *wholeJob) error {
		defer context.AfterFunc(share.Held, j.cancel)()
		pass, err := r.newWholePass(ctx, s, m)
		if err != nil {
			return err
		}
		pass.team, pass.state.Changed, err = joinTeam(ctx, s.Sharing(), call, share.Shards, pass.agreement())
		if err != nil {
			return err
		}
		j.changed.Store(pass.state.Changed)
		err = j.run(ctx, pass, pass.help, share)
		if err != nil && !errors.Is(err, errTeamBroke) {
			last, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
			defer cancel()
			_ = pass.team.tell(last, notice{Kind: failedNotice}) // Without it the others wait until their patience ends.
		}
		return err
	})
}

// clearBoard ends a team's pass. If it fails, the next leader clears the board.
func clearBoard(ctx context.Context, board store.Sharing) {
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
	defer cancel()
	_ = board.ClearBoard(last)
}

// run does the job's work on a pass, and notes how long that took.
func (j *wholeJob) run(ctx context.Context, pass *wholePass, work func(context.Context) error, share Share) error {
	pass.surveyed = j.survey.Store
	began := time.Now()
	err := work(ctx)
	j.counts = true
	took := time.Since(began)
	j.rest = took
	workers := 1
	if pass.team != nil {
		workers += len(pass.team.others)
		j.rest = max(j.rest-pass.team.recruiting, 0)
	} else {
		// Each worker makes such passes for its own survey, so each makes them that much less often.
		j.rest *= time.Duration(store.Shards / share.Shards.Len())
	}
	if err != nil {
		return fmt.Errorf("cannot count %s: %w", j.month, err)
	}
	if j.size >= largeMonth {
		slog.Info("Counted a month whole.", "month", j.month.String(), "workers", workers, "seconds", int(took.Seconds()), "judged_here", pass.judged.Load())
	}
	return nil
}

// wait gives the job some time to end.
func (k *sharedCounter) wait(patience time.Duration) {
	if k.job == nil {
		return
	}
	select {
	case <-k.job.done:
	case <-time.After(patience):
	}
	k.follow()
}

// stop ends the job, if there is one.
func (k *sharedCounter) stop() {
	if k.job != nil {
		k.job.cancel()
		<-k.job.done
		k.follow()
	}
}

// follow takes over the job's survey, and its result if it has ended.
func (k *sharedCounter) follow() {
	j := k.job
	if j == nil {
		return
	}
	ended := false
	select {
	case <-j.done:
		ended = true
	default:
	}
	last := k.month(j.month)
	if taken := j.survey.Load(); taken != nil {
		last.survey = taken
	}
	if !ended {
		return
	}
	k.job = nil
	k.failure = nil
	switch {
	case j.err == nil:
		k.broken = 0
		last.needsWhole = last.needsWhole && j.counts && !j.mends
		if j.counts {
			last.due = restUntil(j.rest)
			last.judged = j.changed.Load()
		}
	case errors.Is(j.err, errTeamBusy):
		last.notBefore = time.Now().Add(callPause)
	case errors.Is(j.err, errTeamBroke) && j.holdsLock.Load():
		k.broken++
	case errors.Is(j.err, errTeamBroke):
	default:
		k.failure = j.err
		last.notBefore = time.Now().Add(callPause)
	}
}
