package ingest

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
)

// Of the views and downloads that lie in other repositories' spans, a parser looks for the
// first ones all, and then for a sample. So a store of many repositories slows no import.
const (
	soughtAtFirst = 4096
	soughtEvery   = 128
)

// A holder is a Sink that can tell whether it has an event.
type holder interface {
	Holds(ctx context.Context, names []event.Name) ([]bool, error)
}

// suspects are the events that some lines would be in repositories that are not being read.
type suspects struct {
	names  []event.Name
	readAs []string // for each name, the repository that its line is read for now
}

// heldSpans sorts the sink's spans into those that a reading may withdraw from, and those of
// the repositories that are not being read. A renamed repository gets the name that it is read under.
func (o Options) heldSpans(repositories []platform.Repository) (own, others heldSpans) {
	spans := slices.Clone(o.Held)
	for i := range spans {
		span := &spans[i]
		span.Repository = o.firstName(span.Repository)
		index := slices.IndexFunc(repositories, func(r platform.Repository) bool { return o.firstName(r.Name) == span.Repository })
		switch {
		case index >= 0:
			span.Repository = repositories[index].Name
		case span.Repository != "":
			other := heldSpan{Span: o.Held[i]}
			if repositories[0].Implicit {
				other.segment = []byte("/" + span.Repository + "/")
			}
			others.all = append(others.all, other)
		}
	}
	return newHeldSpans(spans, repositories), others
}

// suspect notes what the last line's event would be in other repositories. Only views and downloads
// tell, because repositories that share a log also share its robots.txt and assets.
func (l *Lines) suspect(s *suspects, e *event.Event) {
	if len(l.others.all) == 0 || e.Link.Kind != event.View && e.Link.Kind != event.Download {
		return
	}
	spans := l.others.around(e.Time)
	if len(spans) == 0 {
		return
	}
	l.sought++
	if l.sought > soughtAtFirst && l.sought%soughtEvery != 0 {
		return
	}
	for _, span := range spans {
		// A line whose URL names the other repository is withdrawn from there, or belongs there.
		if span.Repository == e.Link.Repository || span.segment != nil && bytes.Contains(l.record.Target, span.segment) {
			continue
		}
		name, err := l.anonymizer.Name(span.Repository, &anonymize.Request{Line: l.record.Line, Time: e.Time})
		if err == nil && name.ID != e.ID {
			s.names = append(s.names, name)
			s.readAs = append(s.readAs, e.Link.Repository)
		}
	}
}

// refuseSecondName fails if the sink holds one of a job's lines in another repository.
func (c *importer) refuseSecondName(ctx context.Context, j *job) error {
	sink, ok := c.sink.(holder)
	if !ok || len(j.suspects.names) == 0 {
		return nil
	}
	held, err := sink.Holds(ctx, j.suspects.names)
	if err != nil {
		return fmt.Errorf("cannot tell whether %s was read under another name: %w", j.file, err)
	}
	i := slices.Index(held, true)
	if i < 0 {
		return nil
	}
	return fmt.Errorf(`%s: its lines are stored under the repository %s, and would count again under %s. To give that repository the new name, `+
		`run "footfall rename %[2]s %[3]s". To keep its name, pass --repository %[2]s. If the lines do not belong there, run "footfall forget" on the file first`,
		j.file, j.suspects.names[i].Repository, j.suspects.readAs[i])
}

// checkStarts looks at the start of every file before any line is stored, since new lines
// under a second name would put that name in use. Pipes are checked only as they are read.
func (c *importer) checkStarts(ctx context.Context, inputs []input) error {
	if len(c.lines[0].others.all) == 0 {
		return nil
	}
	options := c.options
	options.Observe = nil
	lines := newLines(options, c.repositories)
	var j job
	for _, in := range inputs {
		if isStream(in.Name()) {
			continue
		}
		if file, ok := in.(*wholeFile); ok && file.Stream {
			continue
		}
		next, done := in.preview(new(int))
		unreadable := next(&j.chunk) // The import meets this error again.
		done()
		if unreadable != nil {
			continue
		}
		j.file = in.Name()
		lines.sought = 0
		j.parse(lines)
		if err := c.refuseSecondName(ctx, &j); err != nil {
			return err
		}
	}
	return nil
}

// Holds asks the sink, trying again while it fails.
func (a *reporter) Holds(ctx context.Context, names []event.Name) (held []bool, err error) {
	sink, ok := a.sink.(holder)
	if !ok {
		return nil, nil
	}
	err = a.Monitor.RetrySink(ctx, func(ctx context.Context) (err error) {
		held, err = sink.Holds(ctx, names)
		return err
	})
	return held, err
}
