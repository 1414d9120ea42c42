package monitor

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/store"
)

// State says whether a process is there.
type State string

// The states.
const (
	Running State = "running"
	Ended   State = "ended"
	// Dead is a process that fell silent, and whose place no other has taken.
	Dead State = "dead"
)

// Process is a snapshot with the state that it implies.
type Process struct {
	Snapshot
	State State `json:"state"`
}

// Board is what the processes of a store have published.
type Board struct {
	// Processes are those that still tell something, the last seen first.
	Processes []Process
	Losses    []Loss
	// Unread counts the snapshots that only another release can read.
	Unread int

	obsolete []string // names of notes
}

// Read returns the board of a store. The state of own, which may be nil, is taken
// from memory. Notes is nil for a process that has no store.
func Read(ctx context.Context, notes store.Notes, own *Monitor) (b Board, err error) {
	var stored map[string][]byte
	if notes != nil {
		stored, err = notes.Notes(ctx, NotePrefix)
	}
	self := own.Snapshot()
	var snapshots []Snapshot
	if own != nil {
		snapshots = append(snapshots, self)
		b.Losses = self.Losses
	}
	for name, text := range stored {
		var s Snapshot
		var l Loss
		switch {
		case strings.HasPrefix(name, lossNotes) && json.Unmarshal(text, &l) == nil:
			if !slices.ContainsFunc(self.Losses, func(held Loss) bool { return held.ID == l.ID }) {
				b.Losses = append(b.Losses, l)
			}
		case json.Unmarshal(text, &s) != nil || s.Version != version:
			b.Unread++
		case s.ID != self.ID:
			snapshots = append(snapshots, s)
		}
	}
	slices.SortFunc(b.Losses, func(x, y Loss) int { return cmp.Or(x.At.Compare(y.At), cmp.Compare(x.ID, y.ID)) })
	if err == nil {
		err = renameSources(ctx, notes, snapshots)
	}
	b.dropObsolete(withStates(snapshots, now()))
	return b, err
}

// withStates gives each snapshot its state, and sorts them.
func withStates(snapshots []Snapshot, at time.Time) []Process {
	slices.SortFunc(snapshots, func(x, y Snapshot) int { return cmp.Or(y.Seen.Compare(x.Seen), cmp.Compare(x.ID, y.ID)) })
	processes := make([]Process, len(snapshots))
	for i, s := range snapshots {
		// Any host will do, since a container comes back under a new name.
		replaced := slices.ContainsFunc(snapshots, func(other Snapshot) bool { return other.Role == s.Role && other.Started.After(s.Seen) })
		silence := at.Sub(s.Seen)
		state := Running
		switch {
		case s.Ended, replaced && (silence > deadAfter || s.gone()):
			state = Ended
		case silence > deadAfter || s.gone():
			state = Dead
		}
		processes[i] = Process{s, state}
	}
	return processes
}

// dropObsolete keeps the processes that have not ended, each role's last one, the last
// to read each source in each role, and those that hold a source's newest event.
// So their number does not grow with time.
func (b *Board) dropObsolete(processes []Process) {
	type reader struct{ role, source string }
	type holder struct {
		id string
		Source
	}
	holders := map[string]holder{}
	for _, p := range processes {
		for name, s := range p.Sources {
			if h := holders[name]; s.Newest.After(h.Newest) || s.Newest.Equal(h.Newest) && s.Live && !h.Live {
				holders[name] = holder{p.ID, s}
			}
		}
	}
	seen := map[reader]bool{}
	for _, p := range processes {
		keep := p.State != Ended || !seen[reader{role: p.Role}]
		seen[reader{role: p.Role}] = true
		for name, s := range p.Sources {
			if len(s.Lines) > 0 {
				keep = keep || !seen[reader{p.Role, name}]
				seen[reader{p.Role, name}] = true
			}
			keep = keep || holders[name].id == p.ID
		}
		if keep {
			b.Processes = append(b.Processes, p)
		} else {
			b.obsolete = append(b.obsolete, processNotes+p.ID)
		}
	}
}

func prune(ctx context.Context, notes store.Notes) error {
	b, err := Read(ctx, notes, nil)
	if err != nil || len(b.obsolete) == 0 {
		return err
	}
	return notes.SetNotes(ctx, b.deletions())
}

func (b *Board) deletions() map[string][]byte {
	changes := map[string][]byte{}
	for _, name := range b.obsolete {
		changes[name] = nil
	}
	return changes
}

// Acknowledge clears what will not clear itself: lost data, dead processes, the
// failures of past runs, and what past runs say about the sources named.
func (b *Board) Acknowledge(ctx context.Context, notes store.Notes, sources []string) error {
	changes := b.deletions()
	for _, l := range b.Losses {
		changes[lossNotes+l.ID] = nil
	}
	for _, p := range b.Processes {
		if p.State != Running {
			p.Ended, p.Failures, p.Sources = true, nil, maps.Clone(p.Sources)
			maps.DeleteFunc(p.Sources, func(name string, _ Source) bool { return slices.Contains(sources, name) })
			changes[processNotes+p.ID] = encode(p.Snapshot)
		}
	}
	if len(changes) == 0 {
		return nil
	}
	return notes.SetNotes(ctx, changes)
}
