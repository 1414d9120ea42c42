package pipeline

import (
	"context"
	"fmt"
	"io"

	"github.com/footfall-stats/footfall/internal/pipeline/count"
	"github.com/footfall-stats/footfall/internal/robotlist"
)

// ListUpdate is what installing or removing lists did.
type ListUpdate struct {
	Installed []InstalledList  `json:"installed"`
	Removed   []robotlist.Kind `json:"removed"`
	*count.Changes
}

// InstalledList is a list, compared with the one that it replaced.
type InstalledList struct {
	robotlist.Summary
	Added   int `json:"entries_added"`
	Dropped int `json:"entries_dropped"`
	earlier robotlist.Summary
}

// ChangeLists installs and removes lists of robots, and corrects the past.
func (in *Counts) ChangeLists(ctx context.Context, install []robotlist.List, remove []robotlist.Kind) (*ListUpdate, error) {
	u := &ListUpdate{Installed: []InstalledList{}, Removed: append([]robotlist.Kind{}, remove...)}
	return u, in.revising(ctx, func(*count.Rules) error {
		held, err := robotlist.Load(ctx, in.Store)
		if err != nil {
			return err
		}
		for _, kind := range remove {
			if held.Of(kind).Size == 0 {
				return fmt.Errorf(`no list %s is installed. "footfall status" names those that are`, kind)
			}
		}
		for _, l := range install {
			if l.Warning != "" {
				fmt.Fprintf(in.Messages, "Warning: %s: %s.\n", l.Source, l.Warning)
			}
			earlier := held.Of(l.Kind)
			if l.Date != "" && l.Date < earlier.Date {
				fmt.Fprintf(in.Messages, "Warning: %s is of %s, and replaces a newer list, of %s.\n", l.Kind, l.Date, earlier.Date)
			}
			u.Installed = append(u.Installed, InstalledList{l.Summary, earlier.Lacks(l), l.Lacks(earlier), earlier.Summary})
		}
		// A list that the filter refused would stop every later command.
		if _, err := (robotlist.Installed{Lists: install}).Filter(nil, nil); err != nil {
			return err
		}
		if err := robotlist.Save(ctx, in.Store, install, remove); err != nil {
			return err
		}
		rules, err := in.Rules(ctx)
		if err == nil {
			u.Changes, err = rules.RecountLocked(ctx, in.Store, count.Scope{})
		}
		if err != nil {
			return fmt.Errorf(`the lists are changed, but the past is not yet corrected: %w. Run "footfall recount"`, err)
		}
		return nil
	})
}

// WriteText prints the update for a terminal.
func (u *ListUpdate) WriteText(w io.Writer) error {
	for _, l := range u.Installed {
		switch {
		case l.earlier.Size == 0:
			fmt.Fprintf(w, "New: %s.\n", l.Summary)
		case l.earlier.Version == l.Version:
			fmt.Fprintf(w, "Unchanged: %s.\n", l.Summary)
		default:
			fmt.Fprintf(w, "Updated: %s; %d added, %d dropped.\n", l.Summary, l.Added, l.Dropped)
		}
	}
	for _, kind := range u.Removed {
		fmt.Fprintf(w, "Removed: %s.\n", kind)
	}
	return u.Changes.WriteText(w)
}
