package counting

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	// Part names counting in the monitor.
	Part = "counting"
	// Between rounds the counter rests twice as long as it worked, within these bounds.
	shortestPause = time.Second
	longestPause  = 5 * time.Second
	// longestMonth is how long one month may take before counting shows as stalled.
	longestMonth = time.Hour
	// othersPatience is how long months may wait for a process with other settings.
	othersPatience = 5 * time.Minute
	// sharePatience is how long a worker without partitions waits for some, before it counts as any other process would.
	sharePatience = 30 * time.Second
)

var errOtherSettings = errors.New("new events are not counted, because the store was last counted under other settings than this process has. " +
	"Give every process the same settings file, and restart this one")

func pauseAfter(worked time.Duration) time.Duration {
	return min(max(2*worked, shortestPause), longestPause)
}

// KeepCounting keeps the counts current until ctx ends. It tries again after a
// failure, which shows in the monitor, and follows changes of the settings file.
func (in *Counts) KeepCounting(ctx context.Context, mon *monitor.Monitor) error {
	return in.KeepCountingShare(ctx, mon, nil)
}

// KeepCountingShare is KeepCounting for a worker. Where the store allows it, the worker counts only its share.
func (in *Counts) KeepCountingShare(ctx context.Context, mon *monitor.Monitor, share func() Share) error {
	k := &countingJob{Counts: in, monitor: mon, share: share, owned: time.Now()}
	defer k.shared.stop()
	for {
		began := time.Now()
		mon.Beat(Part, longestMonth)
		mon.Warn("restart", in.Settings.Restart(mon.Snapshot().Role))
		err := k.round(ctx)
		if ctx.Err() != nil {
			return nil // Being stopped is no failure.
		}
		mon.Fail(Part, cmp.Or(err, in.Settings.Fault()))
		if monitor.Pause(ctx, pauseAfter(time.Since(began))) != nil {
			return nil // Being stopped is no failure.
		}
	}
}

// countingJob is what KeepCounting remembers from one round to the next.
type countingJob struct {
	*Counts
	monitor *monitor.Monitor
	keeper  liveCounter
	share   func() Share // nil unless the process is a worker
	owned   time.Time    // when it last had a share
	shared  sharedCounter
	expiry  expiry
	adopted string    // the digest of the settings that this process last gave the store
	waiting time.Time // since when it has left new events to others
}

func (k *countingJob) round(ctx context.Context) error {
	rules, err := k.Rules(ctx)
	if err != nil {
		return err
	}
	if k.Settings.Current().Path != "" && k.adopted != rules.SettingsDigest() {
		if err := rules.Adopt(ctx, k.Store); err != nil {
			return err
		}
		k.adopted = rules.SettingsDigest()
	}
	months, err := k.Store.Months(ctx)
	if err == nil {
		err = k.expiry.sealWhenQuiet(ctx, k.Counts, months)
	}
	sharing, between := k.findShare()
	k.keeper.First = 0
	if err != nil || between || !k.keeper.Due(rules, months) {
		return err
	}
	others, err := k.others(ctx, k.monitor)
	if err != nil {
		return err
	}
	// An import counts its months itself, once, when it has read them all.
	if slices.ContainsFunc(others, func(p monitor.Process) bool { return p.Role == monitor.Import }) {
		k.keeper.First = k.today().Month() - 1
	}
	// Workers count all months between them, whoever has added the events.
	leftToWorkers := !sharing && slices.ContainsFunc(others, func(p monitor.Process) bool { return p.SharesCounting })
	if leftToWorkers || !k.keeper.Due(rules, months) {
		return nil
	}
	// Two processes with different settings must not undo each other's work for ever.
	backlog, err := rules.Backlog(ctx, k.Store)
	if err != nil {
		return err
	}
	if !backlog.OtherSettings || len(backlog.Uncounted) == 0 {
		k.waiting = time.Time{}
	} else if k.waiting.IsZero() {
		k.waiting = time.Now()
	} else if time.Since(k.waiting) > othersPatience {
		return errOtherSettings
	}
	if backlog.OtherSettings {
		return nil
	}
	done := func() { k.monitor.Beat(Part, longestMonth) }
	if !sharing {
		k.shared.stop()
		k.shared = sharedCounter{}
		return k.keeper.Step(ctx, rules, k.Store, done)
	}
	return k.shared.Step(ctx, rules, k.Store, months, k.keeper.First, done)
}

// findShare reports whether the process has a share of the counting, or else is a worker that should soon get one.
func (k *countingJob) findShare() (sharing, between bool) {
	if k.share == nil || k.Store.Sharing() == nil {
		return false, false
	}
	k.shared.follow()
	share := k.share()
	sharing = !share.Shards.Empty()
	if sharing {
		k.owned = time.Now()
		k.keeper.surveyed = nil
		k.shared.own(share)
	}
	between = !sharing && time.Since(k.owned) < sharePatience
	k.monitor.SharesCounting(sharing || between)
	return sharing, between
}
