package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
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

// A reporter tells the monitor and the operator how following goes.
type reporter struct {
	Following
	sink   Sink
	source string // the repositories' names

	behind         int64           // bytes that wait to be read
	printed        int             // unreadable lines
	warned         map[string]bool // by the warning's key
	streamProblems map[string]error
	lastProblems   map[string]error
}

func newReporter(f Following, repositories []platform.Repository, sink Sink) *reporter {
	a := &reporter{
		Following: f, sink: sink, source: sourceName(repositories),
		warned: map[string]bool{}, streamProblems: map[string]error{},
	}
	a.addLag(0)
	return a
}

// Add gives events to the sink, trying again while it fails, and tells the monitor the outcome.
func (a *reporter) Add(ctx context.Context, events []event.Event) (added event.Added, err error) {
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

// Spans asks the sink, trying again while it fails.
func (a *reporter) Spans(ctx context.Context) (spans []event.Span, err error) {
	err = a.Monitor.RetrySink(ctx, func(ctx context.Context) (err error) {
		spans, err = spansOf(ctx, a.sink)
		return err
	})
	return spans, err
}

// Withdraw takes events out of the sink, trying again while it fails.
func (a *reporter) Withdraw(ctx context.Context, names []event.Name) (found int, err error) {
	err = a.Monitor.RetrySink(ctx, func(ctx context.Context) (err error) {
		found, err = withdrawFrom(ctx, a.sink, names)
		return err
	})
	return found, err
}

func (a *reporter) parsed(j *job) {
	a.Monitor.Lines(a.source, "duplicate", "", int64(j.repeated))
	for outcome, n := range j.counts.outcomes {
		kind := "ignored"
		if outcome.Unreadable {
			kind = "unreadable"
		}
		a.Monitor.Lines(a.source, kind, outcome.Reason, n)
	}
}

func (a *reporter) addLag(change int64) {
	a.behind += change
	a.Monitor.Behind(a.source, a.behind)
}

// showProblems makes the monitor and Report.Errors show which files cannot be read.
// Unless sure is set, the monitor hears of a problem only the second time in a row,
// because a file is missing for a moment while it is rotated.
func (a *reporter) showProblems(r *Report, problems map[string]error, sure bool) {
	maps.Copy(problems, a.streamProblems)
	for path := range a.lastProblems {
		if problems[path] == nil {
			a.Monitor.Unreadable(path, nil)
		}
	}
	r.Errors = r.Errors[:0]
	for _, path := range slices.Sorted(maps.Keys(problems)) {
		problem := FileError{path, problems[path].Error()}
		r.Errors = append(r.Errors, problem)
		if a.Once || sure || a.lastProblems[path] != nil {
			a.Monitor.Unreadable(path, problem)
		}
	}
	a.lastProblems = problems
}

// showMessages gives the warnings to the monitor, and prints the first unreadable
// lines and the first warning of each key. With Once it leaves them in the report.
func (a *reporter) showMessages(r *Report, c *importer) {
	for _, w := range c.warnings(r, minFollowed) {
		a.Monitor.Warn(w.key, w.text)
		if a.Once || !a.warned[w.key] {
			r.addWarning(w)
		}
		a.warned[w.key] = true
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
	r.clearMessages()
}
