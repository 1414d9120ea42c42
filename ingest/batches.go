package ingest

import (
	"context"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// A batch is full at this many events or withdrawals, at this many bytes of their text, or at
// this many chunks, so that a position is saved now and then in any log.
const (
	batchEvents      = 150_000
	batchBytes       = 48 << 20
	batchCheckpoints = 1024
)

// Sink takes events, as store.Events does.
type Sink interface {
	Add(ctx context.Context, events []event.Event) (event.Added, error)
}

// saved is what the sink did with the events.
type saved struct {
	event.Added
	withdrawn int
	unsaved   int
	newest    map[string]int64
}

func (r *Report) addSaved(s saved) {
	r.Stored += int64(s.Stored)
	r.Duplicate += int64(s.Duplicate)
	if s.Sealed > 0 {
		r.Ignored += int64(s.Sealed)
		r.IgnoredReasons[ReasonSealed] += int64(s.Sealed)
	}
	r.Assets += int64(s.Assets)
	r.Revised += int64(s.Revised)
	r.Withdrawn += int64(s.withdrawn)
	r.Unsaved += int64(s.unsaved)
	r.Lines -= int64(s.unsaved)
	for repository, newest := range s.newest {
		if at := time.Unix(newest, 0).UTC(); at.After(r.Newest[repository]) {
			r.Newest[repository] = at
		}
	}
}

// A batch holds events, and the checkpoints to call once they are stored.
type batch struct {
	events      []event.Event
	withdrawn   []event.Name
	repeated    int // assets that were left out of the events
	checkpoints []func()
}

// batches fills one batch while the sink takes the one before.
type batches struct {
	filling     batch
	bytes       int
	full, empty chan batch
	result      chan saved
}

// startBatches starts the goroutine that stores full batches. It calls stop if that fails.
func startBatches(ctx context.Context, sink Sink, commit func(context.Context) error, stop context.CancelCauseFunc) *batches {
	b := &batches{full: make(chan batch), empty: make(chan batch, 2), result: make(chan saved)}
	b.empty <- batch{}
	go func() {
		total := saved{newest: map[string]int64{}}
		for full := range b.full {
			err := total.save(ctx, sink, full.events, full.withdrawn)
			if err != nil {
				total.unsaved += len(full.events) + full.repeated
			} else {
				total.Duplicate += full.repeated
				total.Assets += full.repeated
			}
			if err == nil && len(full.checkpoints) > 0 {
				for _, checkpoint := range full.checkpoints {
					checkpoint()
				}
				err = commit(ctx)
			}
			if err != nil {
				stop(err)
			}
			clear(full.events)
			b.empty <- batch{events: full.events[:0], withdrawn: full.withdrawn[:0]}
		}
		b.result <- total
	}()
	return b
}

// save withdraws first, so that a crash never leaves a line in two repositories.
func (s *saved) save(ctx context.Context, sink Sink, events []event.Event, withdrawn []event.Name) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	found, err := withdrawFrom(ctx, sink, withdrawn)
	s.withdrawn += found
	if err != nil || len(events) == 0 {
		return err
	}
	added, err := sink.Add(ctx, events)
	if err != nil {
		return err
	}
	s.Stored += added.Stored
	s.Duplicate += added.Duplicate
	s.Sealed += added.Sealed
	s.Assets += added.Assets
	s.Revised += added.Revised
	noteNewest(s.newest, events)
	return nil
}

// noteNewest raises each repository's time in newest to that of its latest event.
func noteNewest(newest map[string]int64, events []event.Event) {
	var repository string
	var latest int64
	// The newest events are at the end of a log, so going backwards rarely touches the map.
	for i := len(events) - 1; i >= 0; i-- {
		if e := &events[i]; e.Time > latest || e.Link.Repository != repository {
			repository = e.Link.Repository
			latest = max(newest[repository], e.Time)
			newest[repository] = latest
		}
	}
}

func (b *batches) add(j *job) {
	f := &b.filling
	overflows := len(f.events)+len(j.events) > batchEvents || b.bytes+j.bytes > batchBytes
	if len(f.checkpoints) >= batchCheckpoints || len(f.withdrawn) >= batchEvents || len(f.events) > 0 && overflows {
		b.full <- b.filling
		b.filling = <-b.empty
		b.bytes = 0
	}
	// A batch that is getting large grows to its full size at once, which saves copying.
	if need := len(f.events) + len(j.events); need > cap(f.events) && need > batchEvents/16 {
		f.events = append(make([]event.Event, 0, batchEvents), f.events...)
	}
	f.events = append(f.events, j.events...)
	f.withdrawn = append(f.withdrawn, j.withdrawn...)
	f.repeated += j.repeated
	if j.checkpoint != nil {
		f.checkpoints = append(f.checkpoints, j.checkpoint)
	}
	b.bytes += j.bytes
}

func (b *batches) finish() saved {
	b.full <- b.filling
	close(b.full)
	return <-b.result
}
