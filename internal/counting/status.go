package counting

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	watchCountsEvery = 30 * time.Second
	maxCountsLag     = 30 * time.Minute
)

// Status is the state of a store and of the processes that use it. It is for the
// operator: it names hosts and files.
type Status struct {
	TimeZone string        `json:"time_zone"`
	Key      string        `json:"key_fingerprint"` // empty for a new store
	Months   []MonthStatus `json:"months"`
	// SealedThrough is the last month that takes no more events, or empty.
	SealedThrough string        `json:"sealed_through"`
	Retention     string        `json:"retention"`
	RobotLists    []ListSummary `json:"robot_lists"` // the installed ones
	monitor.Report
}

// MonthStatus says whether all of a month's events are in the counts.
type MonthStatus struct {
	Month   string `json:"month"`
	Counted bool   `json:"counted"`
	Sealed  bool   `json:"sealed"`
}

// Uncounted lists the months whose counts lack events.
func (s *Status) Uncounted() (months []string) {
	for _, m := range s.Months {
		if !m.Counted {
			months = append(months, m.Month)
		}
	}
	return months
}

// boards returns the store's notes, joined with those of a shipper on this host.
func (in *Counts) boards() store.Notes {
	if _, err := os.Stat(filepath.Join(in.Dir, monitor.ShipperBoardFile)); err != nil {
		return in.Store
	}
	return joinedNotes{in.Store, monitor.ShipperBoard(in.Dir)}
}

// joinedNotes reads two sets of notes as one. A note is written where it stands, else to the first.
type joinedNotes struct{ first, second store.Notes }

func (j joinedNotes) Notes(ctx context.Context, prefix string) (map[string][]byte, error) {
	notes, err := j.first.Notes(ctx, prefix)
	if err != nil {
		return nil, err
	}
	more, err := j.second.Notes(ctx, prefix)
	maps.Copy(notes, more)
	return notes, err
}

func (j joinedNotes) SetNotes(ctx context.Context, notes map[string][]byte) error {
	held, err := j.second.Notes(ctx, "")
	if err != nil {
		return err
	}
	first, second := map[string][]byte{}, map[string][]byte{}
	for name, value := range notes {
		if _, ok := held[name]; ok {
			second[name] = value
		} else {
			first[name] = value
		}
	}
	return errors.Join(j.first.SetNotes(ctx, first), j.second.SetNotes(ctx, second))
}

// Status reads the state and changes nothing. Own is this process's monitor, or nil.
func (in *Counts) Status(ctx context.Context, own *monitor.Monitor) (*Status, error) {
	identity, err := in.Store.Identity(ctx)
	if err != nil {
		return nil, err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return nil, err
	}
	board, err := monitor.Read(ctx, in.boards(), own)
	if err != nil {
		return nil, err
	}
	installed, err := LoadLists(ctx, in.Store)
	if err != nil {
		return nil, err
	}
	s := &Status{TimeZone: in.Zone.String(), Key: identity.Key, RobotLists: installed.Summaries(), Months: []MonthStatus{}, Report: board.Report(in.Settings.Current().MaxSilence)}
	for _, m := range months {
		s.Months = append(s.Months, MonthStatus{m.Month.String(), m.Progress() != store.Waiting, m.Sealed()})
	}
	s.Retention = in.Settings.Current().Retention.String()
	if sealed, err := in.SealedThrough(ctx); err != nil {
		return nil, err
	} else if sealed != 0 {
		s.SealedThrough = sealed.String()
	}
	attended := slices.ContainsFunc(s.Processes, func(p monitor.Process) bool { return p.State == monitor.Running })
	if behind := s.Uncounted(); len(behind) > 0 && !attended {
		s.Problems = append(s.Problems, monitor.Problem{Kind: monitor.FailedRun, Part: "counts",
			Text: fmt.Sprintf(`%s has events that are not counted, and no process is running. Run "footfall counts".`, behind[0])})
	}
	cut, err := in.unfinishedSeal(ctx)
	if cut != 0 && !attended {
		s.Problems = append(s.Problems, monitor.Problem{Kind: monitor.FailedRun, Part: "seal",
			Text: fmt.Sprintf(`Sealing is not finished. Unless it is still running, run "footfall seal %s".`, cut)})
	}
	return s, err
}

// othersRun reports whether another process is running: one with a role, or any if that is empty.
func (in *Counts) othersRun(ctx context.Context, own *monitor.Monitor, role string) (bool, error) {
	board, err := monitor.Read(ctx, in.Store, nil)
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(board.Processes, func(p monitor.Process) bool {
		return p.State == monitor.Running && p.ID != own.Snapshot().ID && (role == "" || p.Role == role)
	}), nil
}

// Acknowledge clears the problems that will not clear themselves, and forgets the
// silent sources that no running process has read.
func (in *Counts) Acknowledge(ctx context.Context) error {
	board, err := monitor.Read(ctx, in.boards(), nil)
	if err != nil {
		return err
	}
	var silent []string
	for _, s := range board.Report(in.Settings.Current().MaxSilence).Sources {
		if s.Silent {
			silent = append(silent, s.Name)
		}
	}
	return board.Acknowledge(ctx, in.boards(), silent)
}

// WatchCounts shows a failure while stored events wait too long to be counted,
// whichever process should count them. It returns when ctx ends.
func (in *Counts) WatchCounts(ctx context.Context, mon *monitor.Monitor) {
	var waiting waitingMonths
	for {
		if months, err := in.Store.Months(ctx); err == nil {
			mon.Fail("counts behind the events", waiting.update(months, time.Now()))
		}
		if monitor.Pause(ctx, watchCountsEvery) != nil {
			return
		}
	}
}

// waitingMonths holds the uncounted months as they were when counting last got on.
type waitingMonths map[event.Month]waitingMonth

type waitingMonth struct {
	store.MonthState
	since time.Time
}

// overtaken reports that a pass has ended since. A busy month is never seen
// counted, so progress is what tells.
func (w *waitingMonth) overtaken(now store.MonthState) bool {
	for shard := range w.Stale.All() {
		if !now.Stale.Has(shard) {
			return true
		}
	}
	return now.Settled != w.Settled
}

func (w *waitingMonths) update(months []store.MonthState, now time.Time) (err error) {
	next := waitingMonths{}
	for _, m := range months {
		if m.Progress() != store.Waiting {
			continue
		}
		waiting, known := (*w)[m.Month]
		if !known || waiting.overtaken(m) {
			waiting = waitingMonth{m, now}
		}
		next[m.Month] = waiting
		if now.Sub(waiting.since) > maxCountsLag {
			err = fmt.Errorf(`events of %s have waited for more than %.0f minutes. Run "footfall counts" to count them, or to see why that fails`, m.Month, maxCountsLag.Minutes())
		}
	}
	*w = next
	return err
}
