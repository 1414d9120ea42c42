package app

import (
	"context"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
)

// Follow reads the logs that the patterns name, if any, and keeps the counts
// current until ctx ends. It calls ready once: when what was there at the start
// is counted, or as soon as the store turns out to be down.
func (in *Instance) Follow(ctx context.Context, o ingest.Options, patterns []string, mon *monitor.Monitor, ready func()) error {
	ready = sync.OnceFunc(ready)
	group, ctx := errgroup.WithContext(ctx)
	// Counting waits for the first reading, whose months it would only count twice.
	count := func(settle func(context.Context) error) {
		group.Go(func() error {
			err := settle(ctx)
			if err == nil {
				err = in.ExpireUnless(ctx, mon, "")
			}
			if ctx.Err() == nil {
				mon.Fail(counting.Part, err)
				ready()
			}
			return in.KeepCounting(ctx, mon)
		})
	}
	if len(patterns) == 0 {
		count(in.CatchUp)
		return group.Wait()
	}
	for _, note := range in.OldNames(o.Repository) {
		fmt.Fprintln(in.Messages, "Warning:", note)
	}
	o, err := in.Reading(ctx, o)
	if err != nil {
		return err
	}
	reading, caughtUp := context.WithCancel(ctx)
	defer caughtUp()
	group.Go(func() error {
		if storeFails(reading, mon) {
			ready()
		}
		return nil
	})
	group.Go(func() error {
		_, err := ingest.Follow(ctx, o, ingest.Following{
			Patterns: patterns, Positions: in.Store, Monitor: mon.Follower(false), Messages: in.Messages,
			CaughtUp: func(report *ingest.Report) {
				caughtUp()
				_ = report.WriteSummary(in.Messages)
				count(in.settleAndWarn)
			},
		}, in.Store)
		return err
	})
	return group.Wait()
}

// storeFails waits until following has trouble with the store, or ctx ends.
func storeFails(ctx context.Context, mon *monitor.Monitor) bool {
	for {
		if monitor.Pause(ctx, time.Second) != nil {
			return false
		}
		failures := mon.Snapshot().Failures
		if failures[monitor.StorePart].Error != "" || failures[monitor.PositionsPart].Error != "" {
			return true
		}
	}
}

// settleAndWarn brings the counts up to date, and prints what makes no sense in them.
func (in *Instance) settleAndWarn(ctx context.Context) error {
	if err := in.Settle(ctx); err != nil {
		return err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	doubts, err := in.Doubts(ctx, months, nil)
	for _, doubt := range doubts {
		fmt.Fprintln(in.Messages, "Warning:", doubt)
	}
	return err
}
