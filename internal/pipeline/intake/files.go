package intake

import (
	"cmp"
	"context"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// parsers is fixed: each has caches of its own, and two outrun any store.
	parsers      = 2
	jobsInFlight = 8
	// A batch is full at this many events, or at this many bytes of their text.
	batchEvents = 250_000
	batchWeight = 48 << 20
)

// Sink takes events, as store.Events does.
type Sink interface {
	Add(ctx context.Context, events []event.Event) (store.Added, error)
}

// Files reads files, directories and "-" into sink. A file that cannot be read
// stops nothing and shows in Report.Err. The error is that of the options, the
// sink or ctx; the Report is never nil, and holds what was done until then.
func Files(ctx context.Context, o Options, paths []string, sink Sink) (*Report, error) {
	report := newReport()
	repositories, err := o.repositories()
	if err != nil {
		return report, err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	// Only this goroutine reads. Nothing waits for it, since a pipe may block it
	// for ever.
	ready := make(chan struct{})
	free, ordered := make(chan *job, jobsInFlight), make(chan *job, jobsInFlight)
	lines := make([]*Lines, parsers)
	detected := map[string]string{}
	go func() {
		sources := newSources(o, paths)
		detector := detect(ctx, sources, repositories)
		for i, r := range repositories {
			if found := detector.Platform(r.Name); found != "" {
				repositories[i].Platform, detected[r.Name] = found, found
			}
		}
		for i := range lines {
			lines[i] = newLines(o, repositories)
		}
		close(ready)
		read(ctx, sources, lines, free, ordered)
	}()
	select {
	case <-ready:
	case <-ctx.Done():
		return report, context.Cause(ctx)
	}
	report.Detected = detected
	for _, r := range repositories {
		report.Platforms[r.Name] = cmp.Or(r.Platform, platform.Generic)
	}

	b := startBatches(ctx, sink, stop)
	report.collect(ctx, ordered, free, b)
	report.addSaved(b.finish())
	if err := context.Cause(ctx); err != nil {
		return report, err
	}
	var seen observations
	for _, l := range lines {
		seen.add(l.seen)
	}
	report.warn(&seen, o, repositories)
	return report, nil
}

// read hands each chunk to a parser, and to ordered in the order of the input.
func read(ctx context.Context, sources []*source, lines []*Lines, free chan *job, ordered chan<- *job) {
	work := make(chan *job, jobsInFlight)
	defer func() {
		close(work)
		close(ordered)
		for _, s := range sources {
			s.close()
		}
	}()
	for range jobsInFlight {
		free <- &job{done: make(chan struct{}, 1)}
	}
	for _, l := range lines {
		go func() {
			for j := range work {
				j.parse(l)
				j.done <- struct{}{}
			}
		}()
	}
	for _, s := range sources {
		for ended := false; !ended; {
			select {
			case j := <-free:
				j.file, j.end = s.Name(), s.next(&j.chunk)
				ended = j.end != nil
				work <- j
				ordered <- j
			case <-ctx.Done():
				return
			}
		}
		s.close()
	}
}

func (r *Report) collect(ctx context.Context, ordered <-chan *job, free chan<- *job, b *batches) {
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
			name = j.file
			file.add(j.tally)
			b.add(j.events, j.weight)
			if j.end != nil {
				r.addFile(name, file, j.end)
				file = tally{}
			}
			free <- j
		case <-ctx.Done():
		}
	}
}

// saved is what the sink did with the events.
type saved struct {
	store.Added
	unsaved int
	newest  map[string]int64
}

func (r *Report) addSaved(s saved) {
	r.Stored, r.Duplicate, r.Assets, r.Revised = int64(s.Stored), int64(s.Duplicate), int64(s.Assets), int64(s.Revised)
	r.Unsaved = int64(s.unsaved)
	r.Lines -= r.Unsaved
	for repository, newest := range s.newest {
		r.Newest[repository] = time.Unix(newest, 0).UTC()
	}
}

// batches fills one batch while the sink takes the one before.
type batches struct {
	filling     []event.Event
	weight      int
	full, empty chan []event.Event
	result      chan saved
}

func startBatches(ctx context.Context, sink Sink, stop context.CancelCauseFunc) *batches {
	b := &batches{full: make(chan []event.Event), empty: make(chan []event.Event, 2), result: make(chan saved)}
	b.empty <- nil
	go func() {
		total := saved{newest: map[string]int64{}}
		for events := range b.full {
			if err := total.save(ctx, sink, events); err != nil {
				total.unsaved += len(events)
				stop(err)
			}
			clear(events)
			b.empty <- events[:0]
		}
		b.result <- total
	}()
	return b
}

func (s *saved) save(ctx context.Context, sink Sink, events []event.Event) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	added, err := sink.Add(ctx, events)
	if err != nil {
		return err
	}
	s.Stored += added.Stored
	s.Duplicate += added.Duplicate
	s.Assets += added.Assets
	s.Revised += added.Revised
	for i := range events {
		if e := &events[i]; e.Time > s.newest[e.Link.Repository] {
			s.newest[e.Link.Repository] = e.Time
		}
	}
	return nil
}

func (b *batches) add(events []event.Event, weight int) {
	if len(b.filling) > 0 && (len(b.filling)+len(events) > batchEvents || b.weight+weight > batchWeight) {
		b.full <- b.filling
		b.filling, b.weight = <-b.empty, 0
	}
	if need := len(b.filling) + len(events); need > cap(b.filling) && need > batchEvents/16 {
		b.filling = append(make([]event.Event, 0, batchEvents), b.filling...)
	}
	b.filling = append(b.filling, events...)
	b.weight += weight
}

func (b *batches) finish() saved {
	if len(b.filling) > 0 {
		b.full <- b.filling
	}
	close(b.full)
	return <-b.result
}
