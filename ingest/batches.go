package ingest

import (
	"context"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// A batch is full at this many events, at this many bytes of their text, or at
// this many chunks, so that a position is saved now and then in any log.
const (
	batchEvents = 250_000
	batchWeight = 48 << 20
	batchMarks  = 1024
)

// Sink takes events, as store.Events does.
type Sink interface {
	Add(ctx context.Context, events []event.Event) (event.Added, error)
}

// saved is what the sink did with the events.
type saved struct {
	event.Added
	unsaved int
	newest  map[string]int64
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
	r.Unsaved += int64(s.unsaved)
	r.Lines -= int64(s.unsaved)
	for repository, newest := range s.newest {
		if at := time.Unix(newest, 0).UTC(); at.After(r.Newest[repository]) {
			r.Newest[repository] = at
		}
	}
}

// A batch holds events, and what is to be done once they are safe.
type batch struct {
	events   []event.Event
	repeated int // assets that were left out of the events
	marks    []func()
}

// batches fills one batch while the sink takes the one before.
type batches struct {
	filling     batch
	weight      int
	full, empty chan batch
	result      chan saved
}

func startBatches(ctx context.Context, sink Sink, commit func(context.Context) error, stop context.CancelCauseFunc) *batches {
	b := &batches{full: make(chan batch), empty: make(chan batch, 2), result: make(chan saved)}
	b.empty <- batch{}
	go func() {
		total := saved{newest: map[string]int64{}}
		for full := range b.full {
			err := total.save(ctx, sink, full.events)
			if err != nil {
				total.unsaved += len(full.events) + full.repeated
			} else {
				total.Duplicate = total.Duplicate + full.repeated
				total.Assets = total.Assets + full.repeated
			}
			if err == nil && len(full.marks) > 0 {
				for _, mark := range full.marks {
					mark()
				}
				err = commit(ctx)
			}
			if err != nil {
				stop(err)
			}
			clear(full.events)
			b.empty <- batch{events: full.events[:0]}
		}
		b.result <- total
	}()
	return b
}

func (s *saved) save(ctx context.Context, sink Sink, events []event.Event) error {
	if err := ctx.Err(); err != nil || len(events) == 0 {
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

func noteNewest(newest map[string]int64, events []event.Event) {
	var repository string
	var latest int64
	// Logs run forward, so from the end nearly every event is passed over at once.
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
	if len(f.marks) >= batchMarks || len(f.events) > 0 && (len(f.events)+len(j.events) > batchEvents || b.weight+j.weight > batchWeight) {
		b.full <- b.filling
		b.filling, b.weight = <-b.empty, 0
	}
	if need := len(f.events) + len(j.events); need > cap(f.events) && need > batchEvents/16 {
		f.events = append(make([]event.Event, 0, batchEvents), f.events...)
	}
	f.events = append(f.events, j.events...)
	f.repeated = f.repeated + j.repeated
	if j.mark != nil {
		f.marks = append(f.marks, j.mark)
	}
	b.weight += j.weight
}

func (b *batches) finish() saved {
	b.full <- b.filling
	close(b.full)
	return <-b.result
}
