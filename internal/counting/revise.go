package counting

import (
	"context"
	"errors"
)

var errSettingsMissing = errors.New("the counts were made with a settings file, and counting again without it would drop its rules. " +
	"Name it with --config, or name an empty file to drop them")

// whileRevising runs a command that corrects the past, under the counting lock. It refuses to
// run without the settings file that the counts were made with, since a forgotten
// --config must not change anyone's figures.
func (in *Counts) whileRevising(ctx context.Context, do func(*Rules) error) error {
	return in.whileLocked(ctx, func(rules *Rules) error {
		backlog, err := rules.Backlog(ctx, in.Store)
		if err != nil {
			return err
		}
		if backlog.OtherSettings && in.Settings.Current().Path == "" {
			return errSettingsMissing
		}
		return do(rules)
	})
}

// Recount counts months again and tells what changed.
func (in *Counts) Recount(ctx context.Context, scope Scope) (changes *Changes, err error) {
	err = in.whileRevising(ctx, func(rules *Rules) (err error) {
		changes, err = rules.recountLocked(ctx, in.Store, scope)
		return err
	})
	return changes, err
}

// Revise runs a change of the past under the counting lock. The change calls settle to
// bring the counts up to date with what it has done.
func (in *Counts) Revise(ctx context.Context, change func(settle func() error) error) error {
	return in.whileRevising(ctx, func(*Rules) error {
		return change(func() error {
			rules, err := in.Rules(ctx)
			if err != nil {
				return err
			}
			return rules.settleLocked(ctx, in.Store)
		})
	})
}

// UnfinishedForgetNotes starts the notes on what "forget" and "catalog remove" have yet to do.
const UnfinishedForgetNotes = "forget/unfinished/"
