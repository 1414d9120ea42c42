package monitor

import "time"

// version is that of a Snapshot in the store. Added fields do not change it.
const version = 1

// Snapshot is the state of one process at one time.
type Snapshot struct {
	Version  int       `json:"version"`
	ID       string    `json:"id"`
	Role     string    `json:"role"`
	Host     string    `json:"host"`
	PID      int       `json:"pid"`
	PIDSpace string    `json:"pid_space,omitempty"`
	Started  time.Time `json:"started"`
	Seen     time.Time `json:"seen"`
	Ended    bool      `json:"ended"`

	Sources  map[string]Source  `json:"sources"`
	Parts    []string           `json:"parts,omitempty"` // those that beat
	Failures map[string]Failure `json:"failures"`        // by part
	Warnings []string           `json:"warnings,omitempty"`
	// SharesCounting is set for one of the workers that count the store between them.
	SharesCounting bool `json:"shares_counting,omitempty"`
	// Losses outlive the process, so the store keeps them apart.
	Losses []Loss `json:"-"`
}

// Source is what a process has read from one source since it started.
type Source struct {
	Lines  Lines     `json:"lines,omitempty"`
	Newest time.Time `json:"newest,omitzero"`
	// Live is set once the source has given an event of the present.
	Live    bool  `json:"live,omitempty"`
	Lag     int64 `json:"lag"`
	LagUnit Unit  `json:"lag_unit,omitempty"` // empty if no lag is known
}

// Lines counts lines by outcome, then by reason.
type Lines map[Outcome]map[string]int64

func (l Lines) add(outcome Outcome, reason string, n int64) {
	if l[outcome] == nil {
		l[outcome] = map[string]int64{}
	}
	l[outcome][reason] += n
}

// Plus adds other to l, and returns l.
func (l Lines) Plus(other Lines) Lines {
	for outcome, reasons := range other {
		for reason, n := range reasons {
			l.add(outcome, reason, n)
		}
	}
	return l
}

// Total returns the lines of an outcome, whatever their reason.
func (l Lines) Total(outcome Outcome) (total int64) {
	for _, n := range l[outcome] {
		total += n
	}
	return total
}

// Failure says why a part does not work.
type Failure struct {
	Since time.Time `json:"since"`
	Error string    `json:"error"`
}

// Loss tells of data that is gone.
type Loss struct {
	ID   string    `json:"id"`
	Part string    `json:"part"`
	Text string    `json:"text"`
	At   time.Time `json:"at"`
}
