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
	"github.com/footfall-stats/footfall/internal/monitor"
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
	return in.counting(ctx, func(rules *Rules) error { return in.sealLocked(ctx, rules, through) })
}

func (in *Counts) sealLocked(ctx context.Context, rules *Rules, through event.Month) error {
	if backlog, err := rules.Backlog(ctx, in.Store); err != nil {
		return err
	} else if backlog.OtherSettings && in.Settings.Current().Path == "" {
		return errors.New("the counts were made with a settings file, and sealing without it would change them for ever. Name it with --config")
	}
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
	if err := rules.SettleLocked(ctx, in.Store); err != nil {
		return err
	}
	if err := in.dropEvents(ctx, through); err != nil {
		return err
	}
	if hasKey {
		if err := anonymize.AdvanceKey(in.Dir, through+1); err != nil {
			return err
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

// expired returns the months whose retention is over and that still hold events.
func (in *Counts) expired(months []store.MonthState) []store.MonthState {
	last := in.Settings.Current().Retention.Expired(in.today())
	return slices.DeleteFunc(slices.Clone(months), func(m store.MonthState) bool { return m.Month > last || m.Sealed() })
}

// Expire is expire for a command that has brought in all that it could find.
func (in *Counts) Expire(ctx context.Context, own *monitor.Monitor) error {
	return in.ExpireUnless(ctx, own, "")
}

// ExpireUnless seals what the retention asks for, unless another process, or one with the
// given role, is running: it may be in the middle of an old log.
func (in *Counts) ExpireUnless(ctx context.Context, own *monitor.Monitor, role string) error {
	if in.Settings.Current().Retention.Expired(in.today()) == 0 {
		return nil
	}
	if busy, err := in.othersRun(ctx, own, role); err != nil || busy {
		return err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	return in.sealExpired(ctx, in.expired(months))
}

func (in *Counts) sealExpired(ctx context.Context, months []store.MonthState) error {
	through, err := in.unfinishedSeal(ctx)
	if len(months) > 0 {
		through = max(through, months[len(months)-1].Month)
	}
	if err != nil || through == 0 {
		return err
	}
	fmt.Fprintf(in.Messages, "The retention is %s: sealing the months through %s.\n", in.Settings.Current().Retention, through)
	return in.Seal(ctx, through)
}

// quietTime is how long expired months must be without new events before a running process seals them.
const quietTime = time.Hour

// expiry watches the expired months.
type expiry struct {
	changes int64
	since   time.Time
}

func (e *expiry) sealQuiet(ctx context.Context, in *Counts, months []store.MonthState) error {
	if in.Settings.Current().Retention.Expired(in.today()) == 0 {
		return nil
	}
	months = in.expired(months)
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
	e.since = time.Now() // also after a failure, which a full disk would repeat at once
	return in.sealExpired(ctx, months)
}
