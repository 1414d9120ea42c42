package receiver

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/monitor"
)

// writeWithin ends a write to a store that hangs.
const writeWithin = time.Minute

var errNoRoom = errors.New("too many messages wait for the store")

// A batch holds the events that are written together.
type batch struct {
	events  []event.Event
	sources map[string]share
	bytes   int
	done    chan struct{}
	err     error // It may be read once done is closed.
}

// A share is one source's part of a batch.
type share struct {
	events int
	newest int64
}

// committer writes at once what arrives alone, and in one batch what arrives during a
// write. So a lone sender waits for one commit, and many senders share one.
type committer struct {
	ctx  context.Context
	sink ingest.Sink
	mon  monitor.Follower
	room int

	writer  sync.WaitGroup
	mu      sync.Mutex
	waiting *batch // nil if no event waits
	held    int    // bytes of the events that wait or are being written
	writing bool
}

// join puts an event into the next batch.
func (c *committer) join(source string, e event.Event) (*batch, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	size := eventBytes(&e)
	if c.held+size > c.room {
		return nil, errNoRoom
	}
	if c.waiting == nil {
		c.waiting = &batch{sources: map[string]share{}, done: make(chan struct{})}
	}
	b := c.waiting
	b.events = append(b.events, e)
	b.sources[source] = share{events: b.sources[source].events + 1, newest: max(b.sources[source].newest, e.Time)}
	b.bytes += size
	c.held += size
	if !c.writing {
		c.writing = true
		c.writer.Go(c.writeAll)
	}
	return b, nil
}

func (c *committer) writeAll() {
	for b := c.next(0); b != nil; b = c.next(b.bytes) {
		b.err = c.write(b)
		close(b.done)
	}
}

// next frees the room of the batch before, and takes the one that waits, if any.
func (c *committer) next(freed int) *batch {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.held -= freed
	b := c.waiting
	c.waiting = nil
	c.writing = b != nil
	return b
}

// write tries once. A reader may be waiting, and the sender keeps what is refused.
func (c *committer) write(b *batch) error {
	ctx, cancel := context.WithTimeout(c.ctx, writeWithin)
	defer cancel()
	added, err := c.sink.Add(ctx, b.events)
	if c.ctx.Err() == nil {
		c.mon.Fail(trackerPart, err)
	}
	if err != nil {
		for source, s := range b.sources {
			c.mon.Lines(source, monitor.Ignored, reasonRefused, int64(s.events))
		}
		return err
	}
	all := len(b.events)
	for source, s := range b.sources {
		c.mon.Newest(source, time.Unix(s.newest, 0))
		switch all {
		case s.events:
			c.account(source, added)
			return nil
		case added.Stored:
			c.account(source, event.Added{Stored: s.events})
		case added.Duplicate:
			c.account(source, event.Added{Duplicate: s.events})
		}
	}
	if added.Stored != all && added.Duplicate != all {
		// A sink says how many events were duplicates, but not whose.
		c.account(anyRepository, added)
	}
	return nil
}

func (c *committer) account(source string, added event.Added) {
	c.mon.Lines(source, monitor.Stored, "", int64(added.Stored))
	c.mon.Lines(source, monitor.Duplicate, "", int64(added.Duplicate))
	c.mon.Lines(source, monitor.Ignored, ingest.ReasonSealed, int64(added.Sealed))
}

// close refuses further events, and returns once nothing is being written.
func (c *committer) close() {
	c.mu.Lock()
	c.room = 0
	c.mu.Unlock()
	c.writer.Wait()
}
