// Package monitor keeps what a process has read and what ails it, for
// /healthz, /metrics and "footfall status".
package monitor

import (
	"crypto/rand"
	"log/slog"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
)

// Outcome is what became of a line.
type Outcome = string

// The outcomes. Sent is a shipper's Stored.
const (
	Stored     Outcome = "stored"
	Sent       Outcome = "sent"
	Duplicate  Outcome = "duplicate"
	Ignored    Outcome = "ignored"
	Unreadable Outcome = "unreadable"
)

// Unit is what a lag is measured in.
type Unit = string

// The units.
const (
	Bytes    Unit = "bytes"
	Messages Unit = "messages"
)

// Names may come from messages, so all that is kept by name is bounded. The
// surplus is kept under the name overflow.
const (
	maxSources  = 500
	maxReasons  = 24
	maxFailures = 100
	maxWarnings = 100
	maxLosses   = 100
	maxName     = 200
	maxText     = 2000
	overflow    = "(other)"
)

// liveWithin is the age up to which an event is news, and not history.
const liveWithin = 24 * time.Hour

// Monitor is safe for concurrent use, and all its methods work on a nil pointer.
//
// A part is a piece of the process that can fail, such as "store", "kafka" or
// "follow /var/log/access.log". Only its first word is public. Errors and texts
// are shown to the operator, and must hold no address, log line or secret.
type Monitor struct {
	mu       sync.Mutex
	state    Snapshot
	beats    map[string]beat
	losses   []heldLoss
	warnings []warning // the oldest first
}

type warning struct{ key, text string }

type beat struct {
	at     time.Time
	within time.Duration
}

type heldLoss struct {
	Loss
	published bool
}

// New returns the monitor of a process whose command is role.
func New(role string) *Monitor {
	host, _ := os.Hostname()
	return &Monitor{beats: map[string]beat{}, state: Snapshot{
		Version: version, ID: rand.Text()[:12], Role: role, Host: host, PID: os.Getpid(), PIDSpace: pidSpace(), Started: now(),
		Sources: map[string]Source{}, Failures: map[string]Failure{},
	}}
}

func now() time.Time { return time.Now().UTC() }

func (m *Monitor) locked(do func()) {
	if m != nil {
		m.mu.Lock()
		defer m.mu.Unlock()
		do()
	}
}

func (m *Monitor) source(name string, change func(*Source)) {
	m.locked(func() {
		name = bounded(m.state.Sources, name, maxSources)
		s := m.state.Sources[name]
		change(&s)
		m.state.Sources[name] = s
	})
}

// Lines accounts for n lines of a source, which is a repository's name where
// that is known. The reason may be empty.
func (m *Monitor) Lines(source string, outcome Outcome, reason string, n int64) {
	if n <= 0 {
		return
	}
	m.source(source, func(s *Source) {
		if s.Lines == nil {
			s.Lines = Lines{}
		}
		s.Lines.add(outcome, bounded(s.Lines[outcome], reason, maxReasons), n)
	})
}

// Newest notes the time of an event that is safe. An earlier time changes nothing.
func (m *Monitor) Newest(source string, t time.Time) {
	if t.IsZero() {
		return
	}
	m.source(source, func(s *Source) {
		if t.After(s.Newest) {
			s.Newest, s.Live = t.UTC(), s.Live || time.Since(t) < liveWithin
		}
	})
}

// Lag sets how much of a source waits to be read.
func (m *Monitor) Lag(source string, n int64, unit Unit) {
	m.source(source, func(s *Source) { s.Lag, s.LagUnit = max(n, 0), unit })
}

// Fail marks a part as failing until Clear. A nil error is Clear.
func (m *Monitor) Fail(part string, err error) {
	if err == nil {
		m.Clear(part)
		return
	}
	if m.fail(part, err) {
		slog.Error("failing", "part", part, "error", err)
	}
}

// Failed is Fail for an error that the command prints itself.
func (m *Monitor) Failed(part string, err error) { m.fail(part, err) }

func (m *Monitor) fail(part string, err error) (began bool) {
	m.locked(func() {
		part = clean(part, maxName)
		f, failing := m.state.Failures[part]
		began = !failing && len(m.state.Failures) < maxFailures
		if began {
			f.Since = now()
		}
		if began || failing {
			f.Error = clean(err.Error(), maxText)
			m.state.Failures[part] = f
		}
	})
	return began
}

// Clear marks a part as working.
func (m *Monitor) Clear(part string) {
	var failed bool
	m.locked(func() {
		part = clean(part, maxName)
		_, failed = m.state.Failures[part]
		delete(m.state.Failures, part)
	})
	if failed {
		slog.Info("working again", "part", part)
	}
}

// Warn keeps a warning, which names its remedy. The key says what it is about, such as
// "proxy site1": a later warning with the same key takes its place, and an empty text
// withdraws it. Warn logs nothing.
func (m *Monitor) Warn(key, text string) {
	m.locked(func() {
		m.warnings = slices.DeleteFunc(m.warnings, func(w warning) bool { return w.key == key })
		if text != "" {
			m.warnings = append(m.warnings, warning{key: key, text: clean(text, maxText)})
		}
		m.warnings = m.warnings[max(0, len(m.warnings)-maxWarnings):]
	})
}

// Lost logs that data is gone. It shows until the operator acknowledges it; in
// a process that publishes to no store, until the process ends.
func (m *Monitor) Lost(part, text string) {
	slog.Error("data was lost", "part", part, "what", text)
	m.locked(func() {
		loss := Loss{ID: rand.Text()[:12], Part: clean(part, maxName), Text: clean(text, maxText), At: now()}
		known := slices.ContainsFunc(m.losses, func(l heldLoss) bool { return l.Part == loss.Part && l.Text == loss.Text })
		if !known && len(m.losses) < maxLosses {
			m.losses = append(m.losses, heldLoss{Loss: loss})
		}
	})
}

// Beat promises the part's next Beat within the given time; if none comes, the
// part counts as stalled. Zero takes the promise back.
func (m *Monitor) Beat(part string, within time.Duration) {
	m.locked(func() { m.beats[clean(part, maxName)] = beat{now(), within} })
}

// SharesCounting says whether the process is one of the workers that count the store between them.
func (m *Monitor) SharesCounting(shares bool) {
	m.locked(func() { m.state.SharesCounting = shares })
}

// Snapshot returns a copy of the present state.
func (m *Monitor) Snapshot() (s Snapshot) {
	m.locked(func() {
		s = m.state
		s.Seen = now()
		s.Failures = maps.Clone(s.Failures)
		for _, w := range m.warnings {
			s.Warnings = append(s.Warnings, w.text)
		}
		s.Sources = make(map[string]Source, len(m.state.Sources))
		for name, source := range m.state.Sources {
			source.Lines = Lines{}.Plus(source.Lines)
			s.Sources[name] = source
		}
		for _, part := range slices.Sorted(maps.Keys(m.beats)) {
			b := m.beats[part]
			if b.within == 0 {
				continue
			}
			s.Parts = append(s.Parts, part)
			if _, failing := s.Failures[part]; !failing && s.Seen.Sub(b.at) > b.within {
				s.Failures[part] = Failure{Since: b.at, Error: "stalled: no progress for more than " + b.within.String()}
			}
		}
		for _, l := range m.losses {
			s.Losses = append(s.Losses, l.Loss)
		}
	})
	return s
}

func bounded[V any](known map[string]V, name string, most int) string {
	name = clean(name, maxName)
	if _, ok := known[name]; !ok && len(known) >= most {
		return overflow
	}
	return name
}

// clean makes a text fit for one line of a terminal, and for a metric's label.
func clean(text string, most int) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r >= 0x7f && r < 0xa0 {
			return ' '
		}
		return r
	}, text[:min(len(text), most)])
}
