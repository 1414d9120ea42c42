package ingest

import (
	"cmp"
	"context"
	"slices"

	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
)

const (
	// parsers is fixed: each has caches of its own, and two outrun any store.
	parsers      = 2
	jobsInFlight = 8
)

// An input is a file, or a part of one.
type input interface {
	Name() string
	next(*logfile.Chunk) error
	// mark returns what to do once the chunks given so far are safe, or nil.
	mark() func()
	// resumed reports that the file has earlier lines.
	resumed() bool
	close()
	// preview reads ahead. Held counts the chunks that pipes keep in memory for it.
	preview(held *int) (next func(*logfile.Chunk) error, done func())
}

// Files reads files, directories and "-" into sink. A file that cannot be read
// stops nothing and shows in Report.Err. The error is that of the options, the
// sink or ctx; the Report is never nil, and holds what was done until then.
func Files(ctx context.Context, o Options, paths []string, sink Sink) (*Report, error) {
	report := newReport()
	c, err := newConveyor(o, sink)
	if err != nil {
		return report, err
	}
	inputs := newSources(o, paths)
	if _, err := c.detect(ctx, inputs, report); err != nil {
		return report, err
	}
	if err := c.run(ctx, inputs, report); err != nil {
		return report, err
	}
	report.Warnings = append(report.Warnings, report.warnings(c.seen(), o, c.repositories, 1)...)
	return report, nil
}

// A conveyor takes chunks from inputs over the parsers to a sink. After an error
// it cannot be used again.
type conveyor struct {
	options      Options
	repositories []platform.Repository
	detector     *platform.Detector
	lines        []*Lines
	free         chan *job

	sink Sink
	// commit is called after the marks of each batch.
	commit func(context.Context) error
	// parsed, if set, is told of each chunk in turn.
	parsed func(*job)
}

func newConveyor(o Options, sink Sink) (*conveyor, error) {
	repositories, err := o.repositories()
	if err != nil {
		return nil, err
	}
	c := &conveyor{options: o, repositories: repositories, detector: platform.NewDetector(repositories), sink: sink, free: make(chan *job, jobsInFlight)}
	for range jobsInFlight {
		c.free <- &job{done: make(chan struct{}, 1)}
	}
	return c, nil
}

// detect seeks the platforms that are not yet known, and reports whether it found one.
func (c *conveyor) detect(ctx context.Context, inputs []input, report *Report) (found bool, err error) {
	// Nothing waits for a goroutine that reads, since a pipe may block it for ever.
	done := make(chan struct{})
	go func() {
		defer close(done)
		if slices.ContainsFunc(c.repositories, func(r platform.Repository) bool { return r.Platform == "" }) {
			detect(ctx, c.detector, c.options.parser(c.repositories), inputs)
		}
	}()
	select {
	case <-done:
	case <-ctx.Done():
		return false, context.Cause(ctx)
	}
	for i := range c.repositories {
		r := &c.repositories[i]
		if name := c.detector.Platform(r.Name); r.Platform == "" && name != "" {
			r.Platform = name
			report.Detected[r.Name] = name
			found = true
			report.Warnings = append(report.Warnings, rivals(r.Name, c.detector.Findings(r.Name))...)
		}
		report.Platforms[r.Name] = cmp.Or(r.Platform, platform.Generic)
	}
	if found || c.lines == nil {
		c.lines = make([]*Lines, parsers)
		for i := range c.lines {
			c.lines[i] = newLines(c.options, c.repositories)
		}
	}
	return found, nil
}

// run reads the inputs to their ends. Detect comes first.
func (c *conveyor) run(ctx context.Context, inputs []input, report *Report) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	ordered := make(chan *job, jobsInFlight)
	go c.read(ctx, inputs, ordered)
	b := startBatches(ctx, c.sink, c.commit, stop)
	c.collect(ctx, ordered, b, report)
	report.addSaved(b.finish())
	return context.Cause(ctx)
}

func (c *conveyor) seen() *observations {
	var seen observations
	for _, l := range c.lines {
		seen.add(l.seen)
	}
	return &seen
}

// read hands each chunk to a parser, and to ordered in the order of the input.
func (c *conveyor) read(ctx context.Context, inputs []input, ordered chan<- *job) {
	work := make(chan *job, jobsInFlight)
	defer func() {
		close(work)
		for _, in := range inputs {
			in.close()
		}
		close(ordered)
	}()
	for _, l := range c.lines {
		go func() {
			for j := range work {
				j.parse(l)
				j.done <- struct{}{}
			}
		}()
	}
	for _, in := range inputs {
		for ended := false; !ended; {
			select {
			case j := <-c.free:
				j.file, j.end = in.Name(), in.next(&j.chunk)
				j.mark = in.mark()
				j.resumed = in.resumed()
				ended = j.end != nil
				work <- j
				ordered <- j
			case <-ctx.Done():
				return
			}
		}
		in.close()
	}
}

func (c *conveyor) collect(ctx context.Context, ordered <-chan *job, b *batches, r *Report) {
	var name string
	var file tally
	defer func() { r.addFile(name, file, nil) }()
	for ctx.Err() == nil {
		select {
		case j, ok := <-ordered:
			if !ok {
				return
			}
			<-j.done
			name, file.resumed = j.file, j.resumed
			file.add(j.tally)
			if c.parsed != nil {
				c.parsed(j)
			}
			b.add(j)
			if j.end != nil {
				r.addFile(name, file, j.end)
				file = tally{}
			}
			c.free <- j
		case <-ctx.Done():
		}
	}
}
