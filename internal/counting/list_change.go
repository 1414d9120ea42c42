package counting

import (
	"context"
	"fmt"
	"io"
)

// ListUpdate is what installing or removing lists did.
type ListUpdate struct {
	Installed []InstalledList `json:"installed"`
	Removed   []ListKind      `json:"removed"`
	*Changes
}

// InstalledList is a list, compared with the one that it replaced.
type InstalledList struct {
	ListSummary
	Added   int `json:"entries_added"`
	Dropped int `json:"entries_dropped"`
	earlier ListSummary
}

// ChangeLists installs and removes lists of robots, and corrects the past.
func (in *Counts) ChangeLists(ctx context.Context, install []List, remove []ListKind) (*ListUpdate, error) {
	u := &ListUpdate{Installed: []InstalledList{}, Removed: append([]ListKind{}, remove...)}
	return u, in.whileRevising(ctx, func(*Rules) error {
		held, err := LoadLists(ctx, in.Store)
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
			u.Installed = append(u.Installed, InstalledList{l.ListSummary, earlier.Lacks(l), l.Lacks(earlier), earlier.ListSummary})
		}
		// A list that the filter refused would stop every later command.
		if _, err := (InstalledLists{Lists: install}).Filter(nil, nil); err != nil {
			return err
		}
		if err := saveLists(ctx, in.Store, install, remove); err != nil {
			return err
		}
		rules, err := in.Rules(ctx)
		if err == nil {
			u.Changes, err = rules.recountLocked(ctx, in.Store, Scope{})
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
			fmt.Fprintf(w, "New: %s.\n", l.ListSummary)
		case l.earlier.Version == l.Version:
			fmt.Fprintf(w, "Unchanged: %s.\n", l.ListSummary)
		default:
			fmt.Fprintf(w, "Updated: %s; %d added, %d dropped.\n", l.ListSummary, l.Added, l.Dropped)
		}
	}
	for _, kind := range u.Removed {
		fmt.Fprintf(w, "Removed: %s.\n", kind)
	}
	return u.Changes.WriteText(w)
}
