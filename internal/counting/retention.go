package counting

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// expired returns the months whose retention is over and that still hold events.
func (in *Counts) expired(settings *config.Settings, months []store.MonthState) []store.MonthState {
	last := settings.Retention.Expired(in.today())
	return slices.DeleteFunc(slices.Clone(months), func(m store.MonthState) bool { return m.Month > last || m.Sealed() })
}

// Expire seals what the retention asks for, unless any other process is running. It is for
// a command that has brought in all that it could find.
func (in *Counts) Expire(ctx context.Context, own *monitor.Monitor) error {
	return in.ExpireUnless(ctx, own, "")
}

// ExpireUnless seals what the retention asks for, unless another process with the given
// role is running, or with any role if that is empty. That process may be in the middle of an old log.
func (in *Counts) ExpireUnless(ctx context.Context, own *monitor.Monitor, role string) error {
	if in.Settings.Current().Retention.Expired(in.today()) == 0 {
		return nil
	}
	others, err := in.others(ctx, own)
	if err != nil || slices.ContainsFunc(others, func(p monitor.Process) bool { return role == "" || p.Role == role }) {
		return err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	return in.sealExpired(ctx, in.expired(in.Settings.Current(), months))
}

// sealExpired seals those of some months that are still expired at the last moment, and
// finishes a sealing that was cut off.
func (in *Counts) sealExpired(ctx context.Context, months []store.MonthState) error {
	unfinished, err := in.unfinishedSeal(ctx)
	if err != nil || unfinished == 0 && len(months) == 0 {
		return err
	}
	return in.seal(ctx, func(settings *config.Settings) event.Month {
		var through event.Month
		if unfinished <= settings.Retention.Expired(in.today()) {
			through = unfinished
		}
		for _, m := range in.expired(settings, months) {
			through = max(through, m.Month)
		}
		if through != 0 {
			fmt.Fprintf(in.Messages, "The retention is %s: sealing the months through %s.\n", settings.Retention, through)
		}
		return through
	})
}

// quietTime is how long expired months must be without new events before a running process seals them.
const quietTime = time.Hour

// expiry watches the expired months.
type expiry struct {
	changes int64
	since   time.Time
}

func (e *expiry) sealWhenQuiet(ctx context.Context, in *Counts, months []store.MonthState) error {
	if in.Settings.Current().Retention.Expired(in.today()) == 0 {
		*e = expiry{}
		return nil
	}
	months = in.expired(in.Settings.Current(), months)
	var changes int64
	for _, m := range months {
		changes += m.Changed
	}
	if changes != e.changes || e.since.IsZero() {
		e.changes = changes
		e.since = time.Now()
	}
	if time.Since(e.since) < quietTime {
		return nil
	}
	// The wait starts anew even if sealing fails, or a full disk would be tried again at once.
	e.since = time.Now()
	return in.sealExpired(ctx, months)
}
