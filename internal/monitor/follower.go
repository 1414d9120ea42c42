package monitor

import (
	"context"
	"time"
)

// The parts that fail while the store is down.
const (
	StorePart     = "store"
	PositionsPart = "positions"
)

// oncePatience is how long a follower that reads only what is there waits for its sink.
const oncePatience = 20 * time.Second

// Follower is a monitor as a follower of logs sees it: an ingest.Monitor.
type Follower struct {
	*Monitor
	once     bool
	sinkPart string
	stored   Outcome
}

// Follower returns the monitor for a follower. With once, that follower reads what is
// there and ends, so it gives up on a sink that stays down and prints its failures itself.
func (m *Monitor) Follower(once bool) Follower {
	if m.Snapshot().Role == Ship {
		return Follower{Monitor: m, once: once, sinkPart: "kafka", stored: Sent}
	}
	return Follower{Monitor: m, once: once, sinkPart: StorePart, stored: Stored}
}

// Lines accounts for n lines. What a shipper has stored shows as sent.
func (f Follower) Lines(source string, outcome Outcome, reason string, n int64) {
	if outcome == Stored {
		outcome = f.stored
	}
	f.Monitor.Lines(source, outcome, reason, n)
}

// Behind sets how many bytes of a source wait to be read.
func (f Follower) Behind(source string, bytes int64) { f.Lag(source, bytes, Bytes) }

// Unreadable shows a file as failing, or as working if the problem is nil.
func (f Follower) Unreadable(path string, problem error) {
	if f.once && problem != nil {
		f.Failed("follow "+path, problem)
		return
	}
	f.Fail("follow "+path, problem)
}

// Lost shows that lines of a file may be gone.
func (f Follower) Lost(path, text string) { f.Monitor.Lost("follow "+path, text) }

// RetrySink is Retry for a write to the store or to Kafka.
func (f Follower) RetrySink(ctx context.Context, try func(context.Context) error) error {
	return f.Retry(ctx, f.sinkPart, f.patience(), try)
}

// RetryPositions is Retry for the positions in the followed files.
func (f Follower) RetryPositions(ctx context.Context, try func(context.Context) error) error {
	return f.Retry(ctx, PositionsPart, f.patience(), try)
}

func (f Follower) patience() time.Duration {
	if f.once {
		return oncePatience
	}
	return 0
}
