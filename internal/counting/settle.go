package counting

import (
	"context"
	"errors"
	"fmt"

	"github.com/footfall-stats/footfall/internal/store"
)

// Settle brings all counts up to date with the events and the settings.
func (in *Counts) Settle(ctx context.Context) error {
	backlog, err := in.backlog(ctx)
	if err != nil {
		return err
	}
	return in.settle(ctx, backlog)
}

func (in *Counts) backlog(ctx context.Context) (Backlog, error) {
	rules, err := in.Rules(ctx)
	if err != nil {
		return Backlog{}, err
	}
	return rules.Backlog(ctx, in.Store)
}

func (in *Counts) settle(ctx context.Context, backlog Backlog) error {
	if len(backlog.Uncounted)+len(backlog.OtherRules) == 0 {
		return nil
	}
	if n := len(backlog.OtherRules); n > 0 {
		why := "The release, settings, lists or catalog have changed"
		remedy := ""
		if in.Settings.Current().Path == "" && backlog.OtherSettings {
			why = "No settings file is in use, but the counts were made with one"
			remedy = " If you forgot --config, run the command again with it."
		}
		fmt.Fprintf(in.Messages, "%s: counting %s to %s again.%s\n", why, backlog.OtherRules[0], backlog.OtherRules[n-1], remedy)
	}
	return in.whileLocked(ctx, func(rules *Rules) error { return rules.settleLocked(ctx, in.Store) })
}

// whileLocked holds the counting lock for do. It reads the rules after the wait for
// the lock, since its last holder may have changed them.
func (in *Counts) whileLocked(ctx context.Context, do func(*Rules) error) error {
	release, err := in.Store.LockCounting(ctx)
	if err != nil {
		return err
	}
	defer release()
	rules, err := in.Rules(ctx)
	if err != nil {
		return err
	}
	return do(rules)
}

// CatchUp is Settle for a command that only reads. Without a settings file it
// leaves alone the counts that were made with one: a forgotten --config must not
// change anyone's figures.
func (in *Counts) CatchUp(ctx context.Context) error {
	backlog, err := in.backlog(ctx)
	if err != nil {
		return err
	}
	if in.Settings.Current().Path != "" || !backlog.OtherSettings {
		err := in.settle(ctx, backlog)
		if errors.Is(err, store.ErrReadOnly) {
			fmt.Fprintf(in.Messages, "Warning: these are the counts as they were last made, and they are not up to date. %s.\n", err)
			return nil
		}
		return err
	}
	if len(backlog.Uncounted) > 0 {
		fmt.Fprintf(in.Messages, "Warning: the newest events of %s may not be counted yet. Pass the store's settings with --config to count them now.\n", backlog.Uncounted[0])
	}
	return nil
}

// CountedOtherwise reports whether the store was last counted under other settings than these.
func (in *Counts) CountedOtherwise(ctx context.Context) (bool, error) {
	rules, err := in.Rules(ctx)
	if err != nil {
		return false, err
	}
	backlog, err := rules.Backlog(ctx, in.Store)
	return backlog.OtherSettings, err
}
