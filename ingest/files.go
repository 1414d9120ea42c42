package ingest

import (
	"cmp"
	"context"
	"slices"

	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
)

const (
	// The number of parsers is fixed, because each adds to the caches' memory and two
	// are faster than any store.
	parsers      = 2
	jobsInFlight = 8
)

// An input is a file, or a part of one.
type input interface {
	Name() string
	next(*logfile.Chunk) error
	// checkpoint returns a function to call once the chunks given so far are stored, or nil.
	checkpoint() func()
	// resumed reports that the file has earlier lines.
	resumed() bool
	// other says whether the file is no access log. It is known after the first chunk.
	other() otherLog
	close()
	// preview reads the same lines as next without using them up. A pipe must keep
	// them in memory for that, and adds the number of its chunks to held.
	preview(held *int) (next func(*logfile.Chunk) error, done func())
}

// Files reads files, directories and "-" into sink. A file that cannot be read
// stops nothing and shows in Report.Err. The error is that of the options, the
// sink or ctx; the Report is never nil, and holds what was done until then.
func Files(ctx context.Context, o Options, paths []string, sink Sink) (*Report, error) {
	report := newReport()
	c, err := newImporter(o, sink)
	if err != nil {
		return report, err
	}
	c.options.Held, err = spansOf(ctx, sink)
	if err != nil {
		return report, err
	}
	inputs := newWholeFiles(o, paths)
	if _, err := c.detect(ctx, inputs, report); err != nil {
		return report, err
	}
	if err := c.run(ctx, inputs, report); err != nil {
		return report, err
	}
	if len(paths) > 1 && len(report.Formats) == 0 { // Without any access log, the others are the mistake.
		report.Errors = append(report.Errors, report.Skipped...)
		report.Skipped = nil
	}
	for _, w := range c.warnings(report, 1) {
		report.addWarning(w)
	}
	report.Warnings = append(report.Warnings, report.answers.warnings()...)
	return report, nil
}

// An importer reads chunks of lines from inputs, parses them in parallel, and gives
// the events to a sink in the order of the input. After an error it cannot be used again.
type importer struct {
	options      Options
	repositories []platform.Repository
	detector     *platform.Detector
	findings     map[string][]platform.Finding // by repository, where a platform was detected
	lines        []*Lines                      // one for each parser
	free         chan *job                     // jobs that are not in use

	sink Sink
	// commit saves the positions, after the checkpoints of a batch have moved them.
	commit func(context.Context) error
	// parsed, if set, is told of each chunk in turn.
	parsed func(*job)
}

func newImporter(o Options, sink Sink) (*importer, error) {
	repositories, err := o.repositories()
	if err != nil {
		return nil, err
	}
	c := &importer{
		options: o, repositories: repositories, sink: sink,
		detector: platform.NewDetector(repositories),
		findings: map[string][]platform.Finding{},
		free:     make(chan *job, jobsInFlight),
	}
	for range jobsInFlight {
		c.free <- &job{done: make(chan struct{}, 1)}
	}
	return c, nil
}

// detect seeks the platforms that are not yet known, and reports whether it found one.
func (c *importer) detect(ctx context.Context, inputs []input, report *Report) (found bool, err error) {
	// Nothing waits for a goroutine that reads, since a pipe may block it for ever.
	done := make(chan struct{})
	onlyRecords := false
	go func() {
		defer close(done)
		if slices.ContainsFunc(c.repositories, func(r platform.Repository) bool { return r.Platform == "" }) {
			onlyRecords = previewPlatforms(ctx, c.detector, c.options.parser(c.repositories), inputs)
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
			c.findings[r.Name] = c.detector.Findings(r.Name)
		}
		if r.Platform != "" || !onlyRecords {
			report.Platforms[r.Name] = cmp.Or(r.Platform, platform.Generic)
		}
	}
	if found || c.lines == nil {
		c.lines = make([]*Lines, parsers)
		for i := range c.lines {
			c.lines[i] = newLines(c.options, c.repositories)
			if i > 0 {
				c.lines[i].matcher = c.lines[0].matcher.Fork()
			}
		}
	}
	return found, nil
}

// run reads the inputs to their ends. The caller must have called detect.
func (c *importer) run(ctx context.Context, inputs []input, report *Report) error {
	if err := c.checkStarts(ctx, inputs); err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	ordered := make(chan *job, jobsInFlight)
	go c.read(ctx, inputs, ordered)
	b := startBatches(ctx, c.sink, c.commit, stop)
	if err := c.collect(ctx, ordered, b, report); err != nil {
		stop(err)
	}
	report.addSaved(b.finish())
	return context.Cause(ctx)
}

// read hands each chunk to a parser, and to ordered in the order of the input.
func (c *importer) read(ctx context.Context, inputs []input, ordered chan<- *job) {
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
				j.file = in.Name()
				j.end = in.next(&j.chunk)
				j.checkpoint = in.checkpoint()
				j.resumed = in.resumed()
				j.other = in.other()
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

// collect waits for each job in turn, and adds its events to the batch and its
// lines to the report.
func (c *importer) collect(ctx context.Context, ordered <-chan *job, b *batches, r *Report) error {
	var name string
	var file lineCounts
	defer func() { r.addFile(name, file, nil) }()
	for ctx.Err() == nil {
		select {
		case j, ok := <-ordered:
			if !ok {
				return nil
			}
			<-j.done
			if err := c.refuseSecondName(ctx, j); err != nil {
				return err
			}
			name = j.file
			file.resumed = j.resumed
			file.other = j.other
			file.add(j.counts)
			if c.parsed != nil {
				c.parsed(j)
			}
			b.add(j)
			if j.end != nil {
				r.addFile(name, file, j.end)
				file = lineCounts{}
			}
			c.free <- j
		case <-ctx.Done():
		}
	}
	return nil
}
