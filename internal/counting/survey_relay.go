package counting

import "github.com/footfall-stats/footfall/event"

// relayedShards is how many shards may wait in a relay.
const relayedShards = 16

// A relay passes shards on to a goroutine of its own. A store's scan visits one shard at a
// time, so without it the other cores would wait for the slowest part of the survey.
type relay struct {
	full, empty chan []event.Event
	visit       func([]event.Event)
}

func startRelay(visit func([]event.Event)) *relay {
	r := &relay{full: make(chan []event.Event, relayedShards), empty: make(chan []event.Event, relayedShards), visit: visit}
	for range relayedShards {
		r.empty <- nil
	}
	go func() {
		for events := range r.full {
			visit(events)
			r.empty <- events[:0]
		}
	}()
	return r
}

// pass hands on a copy of a shard. One that is too large to copy is visited at once.
func (r *relay) pass(events []event.Event) {
	if len(events) <= keptEvents/4 {
		r.full <- append(<-r.empty, events...)
		return
	}
	r.wait()
	r.visit(events)
}

// wait returns when all shards so far have been visited.
func (r *relay) wait() {
	var idle [relayedShards][]event.Event
	for i := range idle {
		idle[i] = <-r.empty
	}
	for _, events := range idle {
		r.empty <- events
	}
}

// finish waits, and ends the goroutine.
func (r *relay) finish() {
	r.wait()
	close(r.full)
}
