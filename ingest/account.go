package ingest

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
)

const (
	// maxPrinted is how many unreadable lines a follower names.
	maxPrinted = 20
	// minFollowed is the number of lines in which a follower expects a document.
	minFollowed = 200
)

// An account tells the monitor and the operator how following goes.
type account struct {
	Following
	sink   Sink
	source string // the repositories' names

	behind         int64
	printed        int
	warned         map[string]bool
	streamProblems map[string]error
	suspect        map[string]error // the problems of the round before
}

func newAccount(f Following, repositories []platform.Repository, sink Sink) *account {
	var names []string
	for _, r := range repositories {
		names = append(names, r.Name)
	}
	slices.Sort(names)
	a := &account{
		Following: f, sink: sink, source: strings.Join(names, "+"),
		warned: map[string]bool{}, streamProblems: map[string]error{},
	}
	a.lag(0)
	return a
}

// Add is the sink's, but tries again.
func (a *account) Add(ctx context.Context, events []event.Event) (added event.Added, err error) {
	err = a.Monitor.RetrySink(ctx, func(ctx context.Context) (err error) {
		added, err = a.sink.Add(ctx, events)
		return err
	})
	if err != nil {
		return added, err
	}
	a.Monitor.Lines(a.source, "stored", "", int64(added.Stored))
	a.Monitor.Lines(a.source, "duplicate", "", int64(added.Duplicate))
	a.Monitor.Lines(a.source, "ignored", ReasonSealed, int64(added.Sealed))
	newest := map[string]int64{}
	noteNewest(newest, events)
	for repository, t := range newest {
		a.Monitor.Newest(repository, time.Unix(t, 0))
	}
	return added, nil
}

func (a *account) parsed(j *job) {
	a.Monitor.Lines(a.source, "duplicate", "", int64(j.repeated))
	for outcome, n := range j.tally.outcomes {
		kind := "ignored"
		if outcome.Unreadable {
			kind = "unreadable"
		}
		a.Monitor.Lines(a.source, kind, outcome.Reason, n)
	}
}

func (a *account) lag(change int64) {
	a.behind += change
	a.Monitor.Behind(a.source, a.behind)
}

// problems makes the monitor and Report.Errors show the present problems. Unless
// sure, it passes over one that is new, since rotation leaves a name free for a moment.
func (a *account) problems(r *Report, problems map[string]error, sure bool) {
	maps.Copy(problems, a.streamProblems)
	for path := range a.suspect {
		if problems[path] == nil {
			a.Monitor.Unreadable(path, nil)
		}
	}
	r.Errors = r.Errors[:0]
	for _, path := range slices.Sorted(maps.Keys(problems)) {
		problem := FileError{path, problems[path].Error()}
		r.Errors = append(r.Errors, problem)
		if a.Once || sure || a.suspect[path] != nil {
			a.Monitor.Unreadable(path, problem)
		}
	}
	a.suspect = problems
}

var amounts = regexp.MustCompile(`[\d,]+ \w+`)

// messages passes on the unreadable lines, and the warnings that are new.
func (a *account) messages(r *Report, c *conveyor) {
	for _, warning := range r.warnings(c.seen(), c.options, c.repositories, minFollowed) {
		a.Monitor.Warn(warning, warning)
		if wording := amounts.ReplaceAllString(warning, ""); !a.warned[wording] {
			a.warned[wording] = true
			r.Warnings = append(r.Warnings, warning)
		}
	}
	if a.Once {
		return
	}
	r.UnreadableLines = r.UnreadableLines[:min(len(r.UnreadableLines), maxPrinted-a.printed)]
	a.printed += len(r.UnreadableLines)
	_ = r.WriteMessages(a.Messages)
	if len(r.UnreadableLines) > 0 && a.printed == maxPrinted {
		fmt.Fprintln(a.Messages, "Further unreadable lines are counted, but not named.")
	}
	r.UnreadableLines = r.UnreadableLines[:0]
	r.Warnings = r.Warnings[:0]
}
