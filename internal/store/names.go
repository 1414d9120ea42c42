package store

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/footfall-stats/footfall/event"
)

// namesNote holds the table of names, if a repository was ever renamed.
const namesNote = "names"

// Names says what the renamed repositories are and were called. A repository's events,
// sums, catalog and notes stay under its first name for ever, because the events' IDs and
// the feed's identifiers are made from that. The zero value renames nothing.
type Names struct {
	// Version rises with each renaming.
	Version int64 `json:"version"`
	// Firsts leads from each later name of a repository to its first one.
	Firsts map[string]string `json:"first"`
	// Currents leads from a first name to the one in use.
	Currents map[string]string `json:"current"`
}

// ReadNames returns the table of names as it is now.
func ReadNames(ctx context.Context, s Notes) (Names, error) {
	var names Names
	notes, err := s.Notes(ctx, namesNote)
	if err != nil || notes[namesNote] == nil {
		return names, err
	}
	if err := json.Unmarshal(notes[namesNote], &names); err != nil {
		return names, fmt.Errorf("the store's note %s is damaged: %w", namesNote, err)
	}
	return names, nil
}

// First returns the first name of the repository that has or had a name.
func (n Names) First(name string) string {
	if first, ok := n.Firsts[name]; ok {
		return first
	}
	return name
}

// Current returns today's name of the repository that has or had a name.
func (n Names) Current(name string) string {
	if current, ok := n.Currents[n.First(name)]; ok {
		return current
	}
	return name
}

// hides reports whether what is stored under a name is out of sight. That is so for
// the leftovers of a name that another repository has taken since.
func (n Names) hides(stored string) bool { return n.First(stored) != stored }

// with returns the table after one more renaming.
func (n Names) with(from, to string) Names {
	first := n.First(from)
	next := Names{Version: n.Version + 1, Firsts: map[string]string{}, Currents: map[string]string{}}
	maps.Copy(next.Firsts, n.Firsts)
	maps.Copy(next.Currents, n.Currents)
	if other := n.First(to); other != first { // A forgotten repository gives up all its later names.
		delete(next.Currents, other)
		maps.DeleteFunc(next.Firsts, func(_, itsFirst string) bool { return itsFirst == other })
	}
	next.Currents[first] = to
	if to != first {
		next.Firsts[to] = first
	}
	return next
}

// RenameEvents returns the events with other names for their repositories and sites.
// It changes nothing that it was given, and copies only if a name differs.
func RenameEvents(events []event.Event, rename func(string) string) []event.Event {
	var renamed []event.Event
	links := map[*event.Link]*event.Link{}
	for i := range events {
		old := events[i].Link
		repository := rename(old.Repository)
		site := rename(old.Site)
		if repository == old.Repository && site == old.Site {
			continue
		}
		if renamed == nil {
			renamed = append(renamed, events...)
		}
		if links[old] == nil {
			link := *old
			link.Repository = repository
			link.Site = site
			links[old] = &link
		}
		renamed[i].Link = links[old]
	}
	if renamed == nil {
		return events
	}
	return renamed
}

// RenameNames is RenameEvents for the names of events. It always copies.
func RenameNames(names []event.Name, rename func(string) string) []event.Name {
	renamed := make([]event.Name, len(names))
	for i, name := range names {
		name.Repository = rename(name.Repository)
		renamed[i] = name
	}
	return renamed
}
