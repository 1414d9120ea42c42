package counting

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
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

	holdsLock atomic.Bool
	changed   atomic.Int64 // the month's Changed as the pass has it
	survey    atomic.Pointer[survey]

	// These may be read once done is closed.
	err    error
	leads  bool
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

// lead begins a whole pass. It reads the month's state again after the wait for the lock, since its last holder may have counted it.
func (k *sharedCounter) lead(ctx context.Context, r *Rules, s store.Store, m store.MonthState) {
	share := k.share
	alone := share.Shards.Full() || k.broken >= mostBroken
	k.start(ctx, m, func(ctx context.Context, j *wholeJob) error {
		release, err := s.LockCounting(ctx)
		if err != nil {
			return err
		}
		defer release()
		j.holdsLock.Store(true)
		j.leads = true
		if superseded, err := r.Superseded(ctx, s); superseded || err != nil {
			return err
		}
		months, err := s.Months(ctx)
		at := slices.IndexFunc(months, func(now store.MonthState) bool { return now.Month == m.Month && !r.settled(now) })
		if err != nil || at < 0 {
			return err
		}
		j.changed.Store(months[at].Changed)
		pass, err := r.newWholePass(ctx, s, months[at])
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
			pass.call = func(ctx context.Context, p *wholePass) (*team, error) {
				return callTeam(ctx, s.Sharing(), p.state, share.Shards, p.agreement())
			}
		}
		return j.run(ctx, pass, pass.run, share)
	})
}

// help answers another worker's call.
func (k *sharedCounter) help(ctx context.Context, r *Rules, s store.Store, call notice) {
	share := k.share
	m := store.MonthState{Month: call.Month, Changed: call.Changed}
	k.start(ctx, m, func(ctx context.Context, j *wholeJob) error {
		defer context.AfterFunc(share.Held, j.cancel)()
		pass, err := r.newWholePass(ctx, s, m)
		if err != nil {
			return err
		}
		pass.team, err = joinTeam(ctx, s.Sharing(), call, share.Shards, pass.agreement())
		if err != nil {
			return err
		}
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
	case errors.Is(j.err, errTeamBroke) && j.leads:
		k.broken++
	case errors.Is(j.err, errTeamBroke):
	default:
		k.failure = j.err
		last.notBefore = time.Now().Add(callPause)
	}
}
