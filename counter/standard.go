// Package counter holds the counting standards as pure functions: no I/O, no
// clock. They judge one network's requests to one repository in one month.
package counter

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Standard is one set of counting rules.
type Standard struct {
	name     string
	slot     int // its row in slots; never changes
	statuses []uint16
	user     userRule
	// robots marks robots beyond those of the filter.
	robots       func(*network, []*click)
	repeats      repeatRule
	copies       copyRule
	uniques      bool
	robotColumns bool
	pixel        bool // takes pixel requests as views where the repository uses them
}

// counter5 follows the COUNTER Code of Practice, release 5.1.
var counter5 = &Standard{
	name:         "counter5",
	slot:         0,
	statuses:     []uint16{200, 304},
	user:         byVisitor,
	repeats:      lastWithin(30*time.Second, 30*time.Second),
	copies:       lastAcross(30*time.Second, 30*time.Second),
	uniques:      true,
	robotColumns: true,
}

// counter3 follows the COUNTER Code of Practice, releases 3 and 4.
var counter3 = &Standard{
	name:         "counter3",
	slot:         1,
	statuses:     []uint16{200, 304},
	user:         bySessionOrAddress,
	repeats:      lastWithin(10*time.Second, 30*time.Second),
	copies:       lastAcross(10*time.Second, 30*time.Second),
	robotColumns: true,
}

// logec follows LogEc's published rules.
var logec = &Standard{
	name:         "logec",
	slot:         2,
	statuses:     []uint16{200, 206, 301, 302, 304},
	user:         byAddress,
	robots:       logecRobots,
	repeats:      firstWithin(wholeMonth),
	copies:       firstAcross(wholeMonth),
	robotColumns: true,
}

// ifabc follows the International Federation of Audit Bureaux of Circulations.
var ifabc = &Standard{
	name:     "ifabc",
	slot:     3,
	statuses: []uint16{200, 206, 304},
	user:     byVisitor,
	repeats:  oncePerVisit(30 * time.Minute),
	copies:   firstAcross(30*time.Minute - time.Second),
	pixel:    true,
}

// irs follows Interoperable Repository Statistics.
var irs = &Standard{
	name:     "irs",
	slot:     4,
	statuses: []uint16{200},
	user:     byAddress,
	repeats:  firstWithin(24 * time.Hour),
	copies:   firstAcross(24 * time.Hour),
}

// awstats follows the one-hour window of AWStats.
var awstats = &Standard{
	name:         "awstats",
	slot:         5,
	statuses:     []uint16{200, 304},
	user:         byAddress,
	repeats:      firstWithin(time.Hour),
	copies:       firstAcross(time.Hour),
	robotColumns: true,
}

// standards is in order of slot. Only the first may have uniques, since a verdict
// has one pair of bits for them.
var standards = []*Standard{counter5, counter3, logec, ifabc, irs, awstats}

// Standards returns every standard in order of Slot, the default first.
func Standards() []*Standard { return slices.Clone(standards) }

// Default returns counter5.
func Default() *Standard { return counter5 }

// ByName finds a standard, whatever the case of its name.
func ByName(name string) (*Standard, error) {
	names := make([]string, len(standards))
	for i, s := range standards {
		if strings.EqualFold(s.name, name) {
			return s, nil
		}
		names[i] = s.name
	}
	return nil, fmt.Errorf("%q is not a standard; choose one of %s", name, strings.Join(names, ", "))
}

// Name returns the name by which users choose the standard.
func (s *Standard) Name() string { return s.name }

// Slot returns the standard's place in a Verdict.
func (s *Standard) Slot() int { return s.slot }

// HasUniques reports whether the standard defines unique investigations and requests.
func (s *Standard) HasUniques() bool { return s.uniques }

// HasRobots reports whether the standard publishes robots' requests.
func (s *Standard) HasRobots() bool { return s.robotColumns }
