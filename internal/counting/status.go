package counting

import (
	"context"
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/internal/geoip"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// Status is the state of a store and of the processes that use it. It is for the
// operator: it names hosts and files.
type Status struct {
	TimeZone string        `json:"time_zone"`
	Key      string        `json:"key_fingerprint"` // empty for a new store
	Months   []MonthStatus `json:"months"`
	// SealedThrough is the last month that takes no more events, or empty.
	SealedThrough string          `json:"sealed_through"`
	Retention     string          `json:"retention"`
	RobotLists    []ListSummary   `json:"robot_lists"` // the installed ones
	GeoIP         geoip.Summaries `json:"geoip"`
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

// Outdated lists the months that CatchUp would count again, because a release, a list, the catalog
// or the settings have changed since they were counted. It changes nothing.
func (in *Counts) Outdated(ctx context.Context) ([]string, error) {
	backlog, err := in.backlog(ctx)
	if err != nil || backlog.OtherSettings && in.Settings.Current().Path == "" {
		return nil, err
	}
	var months []string
	for _, month := range backlog.OtherRules {
		months = append(months, month.String())
	}
	return months, nil
}

// Status reads the state and changes nothing. Own is this process's monitor, or nil.
func (in *Counts) Status(ctx context.Context, own *monitor.Monitor) (_ *Status, err error) {
	var faults []monitor.Problem
	if in.Faults != nil {
		faults, err = in.Faults(ctx)
		if err != nil {
			return nil, err
		}
	}
	identity, err := in.Store.Identity(ctx)
	if err != nil {
		return nil, err
	}
	months, err := in.Store.Months(ctx)
	if err != nil {
		return nil, err
	}
	board, err := monitor.Read(ctx, monitor.Boards(in.Dir, in.Store), own)
	if err != nil {
		return nil, err
	}
	installed, err := LoadLists(ctx, in.Store)
	if err != nil {
		return nil, err
	}
	s := &Status{TimeZone: in.Zone.String(), Key: identity.Key, RobotLists: installed.Summaries(), Months: []MonthStatus{}, Report: board.Report(in.Settings.Current().MaxSilence)}
	s.Problems = append(s.Problems, faults...)
	s.GeoIP, err = geoip.InUse(in.Dir, in.Settings.Current().GeoIP)
	if err != nil {
		s.Problems = append(s.Problems, monitor.Problem{Kind: monitor.Failing, Part: "geoip", Text: err.Error() + "."})
	}
	for _, m := range months {
		s.Months = append(s.Months, MonthStatus{m.Month.String(), m.Progress() != store.Waiting, m.Sealed()})
	}
	s.Retention = in.Settings.Current().Retention.String()
	if sealed, err := in.SealedThrough(ctx); err != nil {
		return nil, err
	} else if sealed != 0 {
		s.SealedThrough = sealed.String()
	}
	doubts, err := in.Doubts(ctx, months, nil)
	if err != nil {
		return nil, err
	}
	s.Warnings = append(s.Warnings, doubts...)
	attended := slices.ContainsFunc(s.Processes, func(p monitor.Process) bool { return p.State == monitor.Running })
	if behind := s.Uncounted(); len(behind) > 0 && !attended {
		s.Problems = append(s.Problems, monitor.Problem{Kind: monitor.FailedRun, Part: "counts",
			Text: fmt.Sprintf(`%s has events that are not counted, and no process is running. Run "footfall counts".`, behind[0])})
	}
	forgetting, err := in.Store.Notes(ctx, UnfinishedForgetNotes)
	if err != nil {
		return nil, err
	}
	if len(forgetting) > 0 {
		s.Warnings = append(s.Warnings, `A "footfall forget" or "footfall catalog remove" is not finished. Unless it is still running, run it again.`)
	}
	cut, err := in.unfinishedSeal(ctx)
	if cut != 0 && !attended {
		s.Problems = append(s.Problems, monitor.Problem{Kind: monitor.FailedRun, Part: "seal",
			Text: fmt.Sprintf(`Sealing is not finished. Unless it is still running, run "footfall seal %s".`, cut)})
	}
	return s, err
}

// others returns the other processes that are running.
func (in *Counts) others(ctx context.Context, own *monitor.Monitor) ([]monitor.Process, error) {
	board, err := monitor.Read(ctx, in.Store, nil)
	if err != nil {
		return nil, err
	}
	self := own.Snapshot().ID
	return slices.DeleteFunc(board.Processes, func(p monitor.Process) bool { return p.State != monitor.Running || p.ID == self }), nil
}

// Acknowledge clears the problems that will not clear themselves, and forgets the
// silent sources that no running process has read.
func (in *Counts) Acknowledge(ctx context.Context) error {
	board, err := monitor.Read(ctx, monitor.Boards(in.Dir, in.Store), nil)
	if err != nil {
		return err
	}
	var silent []string
	for _, s := range board.Report(in.Settings.Current().MaxSilence).Sources {
		if s.Silent {
			silent = append(silent, s.Name)
		}
	}
	return board.Acknowledge(ctx, monitor.Boards(in.Dir, in.Store), silent)
}
