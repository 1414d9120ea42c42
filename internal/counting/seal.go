package counting

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/store"
)

// sealedNote holds the last month whose sealing went all the way.
const sealedNote = "seal/finished"

// SealedThrough returns the last month that takes no more events, or 0.
func (in *Counts) SealedThrough(ctx context.Context) (event.Month, error) {
	return store.NotedMonth(ctx, in.Store, store.ClosedNote)
}

func (in *Counts) today() event.Day {
	calendar := event.NewCalendar(in.Zone)
	return calendar.Day(time.Now().Unix())
}

// Sealing is what sealing through a month would do.
type Sealing struct {
	Months     []event.Month // those whose events would go
	Unresolved int           // their files and items that the catalog cannot trace, and then never will
	// Already is the last sealed month, if that is the one asked for or a later one.
	Already event.Month
}

// PlanSeal checks that a month may be sealed, and changes nothing.
func (in *Counts) PlanSeal(ctx context.Context, through event.Month) (plan Sealing, err error) {
	if running := in.today().Month(); through >= running {
		return plan, fmt.Errorf("%s is not over: the running month is %s. Seal %s or an earlier month", through, running, running-1)
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return plan, err
	}
	if len(months) == 0 {
		return plan, fmt.Errorf("the store holds no events, so there is nothing to seal (data directory: %s)", in.Dir)
	}
	for _, m := range months {
		if m.Month <= through && !m.Sealed() {
			plan.Months = append(plan.Months, m.Month)
		}
	}
	if len(plan.Months) == 0 {
		closed, err := in.SealedThrough(ctx)
		if closed >= through {
			plan.Already = closed
		}
		return plan, err
	}
	err = in.Store.Sums(ctx, store.Query{Standard: counter.Default(), From: plan.Months[0].First(), Until: through.Last()}, func(sum store.Sum) error {
		if strings.HasPrefix(sum.Document.ID, event.Unresolved) {
			plan.Unresolved++
		}
		return nil
	})
	return plan, err
}

// Seal makes the counts of a month and all before it final, deletes their events
// and moves the key file past them. It also finishes a sealing that was cut off.
func (in *Counts) Seal(ctx context.Context, through event.Month) error {
	return in.seal(ctx, func(*config.Settings) event.Month { return through })
}

// seal seals through the month that last chooses by the settings, or nothing if that is 0.
// The wait for the lock and the counting may take hours, so the settings file is read
// again after both.
func (in *Counts) seal(ctx context.Context, last func(*config.Settings) event.Month) error {
	return in.whileLocked(ctx, func(rules *Rules) error {
		backlog, err := rules.Backlog(ctx, in.Store)
		if err != nil {
			return err
		}
		if backlog.OtherSettings && rules.settings.Path == "" {
			return errors.New("the counts were made with a settings file, and sealing without it would change them for ever. Name it with --config")
		}
		if err := rules.settleLocked(ctx, in.Store); err != nil {
			return err
		}
		settings, err := in.Settings.Confirmed(ctx)
		if err != nil {
			return fmt.Errorf("nothing is sealed until the settings can be read: %w", err)
		}
		through := last(settings)
		if through == 0 {
			return nil
		}
		rules, err = in.Rules(ctx)
		if err != nil {
			return err
		}
		return in.sealLocked(ctx, rules, through)
	})
}

func (in *Counts) sealLocked(ctx context.Context, rules *Rules, through event.Month) error {
	// A worker may have no key. One that is there must be the store's.
	_, err := anonymize.ReadKey(in.Dir)
	hasKey := !errors.Is(err, fs.ErrNotExist)
	if hasKey {
		if _, err := in.Key(ctx); err != nil {
			return err
		}
	}
	if err := in.Store.CloseMonths(ctx, through); err != nil {
		return err
	}
	through, err = in.SealedThrough(ctx)
	if err != nil {
		return err
	}
	if err := rules.settleLocked(ctx, in.Store); err != nil {
		return err
	}
	if err := in.dropEvents(ctx, through); err != nil {
		return err
	}
	if hasKey {
		if err := anonymize.AdvanceKey(in.Dir, through+1); err != nil {
			return fmt.Errorf("cannot move the key past %s: %w", through, err)
		}
	}
	return in.Store.SetNotes(ctx, map[string][]byte{sealedNote: []byte(through.String())})
}

func (in *Counts) dropEvents(ctx context.Context, through event.Month) error {
	finished, err := store.NotedMonth(ctx, in.Store, sealedNote)
	if err != nil || finished >= through {
		return err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	months = slices.DeleteFunc(months, func(m store.MonthState) bool { return m.Month <= finished || m.Month > through })
	_, task := progress.StartParts(ctx, "Sealing", progress.Months, len(months)+1)
	defer task.End()
	for _, m := range months {
		task.Next(m.Month.String())
		if err := in.Store.SetNotes(ctx, map[string][]byte{BasisNotes + m.Month.String(): nil}); err != nil {
			return fmt.Errorf("cannot seal %s: %w", m.Month, err)
		}
		if err := in.Store.Seal(ctx, m.Month); err != nil {
			return fmt.Errorf("cannot seal %s: %w", m.Month, err)
		}
		task.Advance(1, 1)
	}
	task.Next("(erasing)")
	return in.Store.Scrub(ctx)
}

// unfinishedSeal returns the month of a sealing that was begun but not finished, or 0.
func (in *Counts) unfinishedSeal(ctx context.Context) (event.Month, error) {
	closed, err := in.SealedThrough(ctx)
	if err != nil || closed == 0 {
		return 0, err
	}
	finished, err := store.NotedMonth(ctx, in.Store, sealedNote)
	if finished >= closed {
		closed = 0
	}
	return closed, err
}
