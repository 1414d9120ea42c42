package monitor

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// usualSilence is long enough for a small repository over the holidays, since
// robots' requests are events too.
const usualSilence = 7 * 24 * time.Hour

// The roles that are treated apart.
const (
	Import = "import" // reads logs once, and follows none
	Ship   = "ship"   // sends events, and has no store
)

// TrackerSuffix follows a repository's name in the source of its tracker's messages.
// They are a source of their own, or they would hide that its log has stalled.
const TrackerSuffix = "/tracker"

// Report is a board, summed up for the operator.
type Report struct {
	Sources   []SourceReport `json:"sources"`
	Processes []Process      `json:"processes"`
	Problems  []Problem      `json:"problems"`
	Warnings  []string       `json:"warnings"`
}

// SourceReport is what all processes know of a source.
type SourceReport struct {
	Name   string    `json:"name"`
	Newest time.Time `json:"newest,omitzero"`
	Silent bool      `json:"silent"`
	// Readings holds for each role the lines of the processes that run, or else
	// those of its last run.
	Readings []Reading `json:"readings"`

	live bool
}

// Reading is one role's account of a source.
type Reading struct {
	Role    string `json:"role"`
	Running bool   `json:"running"`
	Lines   Lines  `json:"lines"`
	Lag     int64  `json:"lag"`
	LagUnit Unit   `json:"lag_unit,omitempty"`
}

// Kind sorts problems.
type Kind string

// The kinds of problem.
const (
	Failing   Kind = "failing"
	FailedRun Kind = "failed" // the last run of a command that has ended
	Died      Kind = "dead"
	Silent    Kind = "silent"
	LostData  Kind = "lost"
)

// Kinds lists every Kind.
var Kinds = []Kind{Failing, FailedRun, Died, Silent, LostData}

// Problem is something that needs the operator. Only Public may be shown to others.
type Problem struct {
	Kind  Kind      `json:"kind"`
	Part  string    `json:"part"`
	Since time.Time `json:"since,omitzero"`
	Text  string    `json:"text"`
}

// Public names the problem without a path, host or cause.
func (p Problem) Public() string { return PublicName(p.Part) + ": " + string(p.Kind) }

// PublicName returns a part's first word, unless that may be a path or a host.
func PublicName(part string) string {
	word, _, _ := strings.Cut(part, " ")
	word = strings.TrimSuffix(word, ":")
	if word == "" || strings.Trim(strings.ToLower(word), "abcdefghijklmnopqrstuvwxyz-_") != "" {
		return "source"
	}
	return word
}

// Report sums the board up. A source is silent if its newest event is older than
// maxSilence; a negative one allows any age. Zero allows a week, and asks that only
// of sources that gave events of the present to a role that is running.
func (b *Board) Report(maxSilence time.Duration) Report {
	r := Report{Sources: b.sources(), Processes: append([]Process{}, b.Processes...), Problems: []Problem{}, Warnings: []string{}}
	running := map[string]bool{}
	for _, p := range b.Processes {
		running[p.Role] = running[p.Role] || p.State == Running
	}
	r.addProcesses(running)
	for i, s := range r.Sources {
		followed := s.live && slices.ContainsFunc(s.Readings, func(g Reading) bool { return g.Role != Import && running[g.Role] })
		watched := maxSilence > 0 || maxSilence == 0 && followed
		if watched && !s.Newest.IsZero() && time.Since(s.Newest) > cmp.Or(maxSilence, usualSilence) {
			r.Sources[i].Silent = true
			check := "its log still grows and is read"
			if strings.HasSuffix(s.Name, TrackerSuffix) {
				check = `the platform still sends to the address that "footfall tracker" prints`
			}
			r.Problems = append(r.Problems, Problem{Silent, "source " + s.Name, s.Newest,
				`no newer event has come. Check that ` + check + `, or raise max_silence. If it is retired, run "footfall status --acknowledge".`})
		}
	}
	for _, l := range b.Losses {
		r.Problems = append(r.Problems, Problem{LostData, l.Part, l.At,
			strings.TrimSuffix(l.Text, ".") + `. Once that is dealt with, run "footfall status --acknowledge".`})
	}
	if b.Unread > 0 {
		r.Warnings = append(r.Warnings, "Some processes are not shown: they run another release of Footfall. Use the same release everywhere.")
	}
	return r
}

func (r *Report) addProcesses(running map[string]bool) {
	roleShown := map[string]bool{}
	type reader struct{ role, source string }
	read := map[reader]bool{}
	for _, p := range r.Processes {
		past := p.State == Ended && (roleShown[p.Role] || running[p.Role])
		roleShown[p.Role] = true
		// One site's warnings stand until that site is read again, whatever was read since.
		lastReader := false
		for source := range p.Sources {
			lastReader = lastReader || !read[reader{p.Role, source}]
			read[reader{p.Role, source}] = true
		}
		if past {
			if lastReader && !running[p.Role] {
				r.addWarnings(p.Warnings)
			}
			continue
		}
		who := fmt.Sprintf("%s on %s, process %d", p.Role, p.Host, p.PID)
		if p.State == Dead {
			r.Problems = append(r.Problems, Problem{Died, p.Role, p.Seen,
				who + `, stopped without a word, or cannot reach the store. Start it again, or run "footfall status --acknowledge".`})
			continue
		}
		kind := Failing
		if p.State == Ended {
			kind = FailedRun
		}
		for _, part := range slices.Sorted(maps.Keys(p.Failures)) {
			f := p.Failures[part]
			r.Problems = append(r.Problems, Problem{kind, part, f.Since, fmt.Sprintf("%s (%s)", f.Error, who)})
		}
		r.addWarnings(p.Warnings)
	}
}

func (r *Report) addWarnings(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

func (b *Board) sources() []SourceReport {
	byName := map[string]SourceReport{}
	for _, running := range []bool{true, false} {
		for _, p := range b.Processes {
			for name, s := range p.Sources {
				if running == (p.State == Running) {
					report := byName[name]
					report.Name = name
					report.add(p.Role, running, s)
					byName[name] = report
				}
			}
		}
	}
	sources := []SourceReport{}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		sources = append(sources, byName[name])
	}
	return sources
}

// add takes the running processes first, then the others, the last seen first.
func (r *SourceReport) add(role string, running bool, s Source) {
	if s.Newest.After(r.Newest) {
		r.Newest = s.Newest
	}
	r.live = r.live || s.Live
	i := slices.IndexFunc(r.Readings, func(g Reading) bool { return g.Role == role })
	if i < 0 {
		i = len(r.Readings)
		r.Readings = append(r.Readings, Reading{Role: role, Running: running, Lines: Lines{}})
	} else if !running {
		return
	}
	reading := &r.Readings[i]
	reading.Lines.Plus(s.Lines)
	if running && s.LagUnit != "" {
		reading.Lag, reading.LagUnit = reading.Lag+s.Lag, s.LagUnit
	}
}
