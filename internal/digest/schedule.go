package digest

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/text"
)

// role names the runs in the status, also those of "serve". So any run that succeeds
// clears a failure, and a mail server that is down does not fail the site's health check.
const role = "digest"

var schedule = monitor.Schedule{Interval: 3 * time.Hour, FirstRest: 15 * time.Second, LongestRest: 3 * time.Hour}

// Send sends last month's letters that are still due. An error has ended the run early, and the
// result says how far it came. The status shows errors and faults until a run has none.
func Send(ctx context.Context, counts *counting.Counts) (result Result, err error) {
	const remedy = `The letters that are left go with the next run of "footfall digest" or, if day is set, of "serve".`
	_ = monitor.Run(ctx, counts.Store, role, remedy, func() error { // It returns what the function does.
		result, err = send(ctx, counts, false)
		if err != nil {
			return err
		}
		return result.fault()
	})
	return result, err
}

// fault sums up the faults, or returns nil.
func (r *Result) fault() error {
	switch len(r.Faults) {
	case 0:
		return nil
	case 1:
		return r.Faults[0]
	}
	return fmt.Errorf("%s got no letter. The first: %w", text.Plural(int64(len(r.Faults)), "row"), r.Faults[0])
}

// Keep sends each month's letters from the day that the settings name, until ctx ends.
func Keep(ctx context.Context, counts *counting.Counts) {
	day := counts.Settings.Current().Digest.Day
	if day == 0 {
		return
	}
	schedule.Repeat(ctx, func() bool {
		if counts.Today().Time().Day() < day {
			return true
		}
		result, err := Send(ctx, counts)
		result.log()
		if err != nil && ctx.Err() == nil {
			slog.Error("the letters go later", "error", err)
		}
		// A wrong row does not mend itself, so it is no reason to hurry.
		return err == nil
	})
}

func (r *Result) log() {
	if len(r.Letters) > 0 {
		slog.Info("letters were sent", "month", r.Month.String(), "letters", len(r.Letters))
	}
	for _, warning := range r.Warnings {
		slog.Warn(warning)
	}
	for _, fault := range r.Faults {
		slog.Error("a row got no letter", "error", fault)
	}
}
