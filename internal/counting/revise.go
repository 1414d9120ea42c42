package counting

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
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

// TrimSealedNotes drops what the notes of a sealed month say of sums that were forgotten.
// Such a month is never counted again, so no pass would write them anew.
func TrimSealedNotes(ctx context.Context, s store.Store, month event.Month) error {
	sites, err := CommonSites(ctx, s, month)
	if err != nil {
		return err
	}
	gone := map[string]bool{}
	for _, site := range sites {
		gone[site] = true
	}
	err = s.Cells(ctx, store.Query{From: month.First(), Until: month.Last()}, func(c store.Cell) error {
		site, _ := store.SplitSite(c.ReferringSite)
		delete(gone, site)
		return nil
	})
	if err != nil {
		return err
	}
	sites = slices.DeleteFunc(sites, func(site string) bool { return gone[site] })
	var note []byte
	if len(sites) > 0 {
		note, _ = json.Marshal(sites) // Strings can always be encoded.
	}
	return s.SetNotes(ctx, map[string][]byte{referrerNotes + month.String(): note, doubtNotes + month.String(): nil})
}
