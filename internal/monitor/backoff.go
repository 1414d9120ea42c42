package monitor

import (
	"context"
	"math/rand/v2"
	"time"
)

// Backoff gives the pauses after failures in a row: First, and then twice the
// last one, up to Longest. Each loop needs a Backoff of its own.
type Backoff struct {
	First, Longest time.Duration
	// Jitter shortens each pause by up to a half, so that processes that failed
	// together do not all return together.
	Jitter bool

	last time.Duration
}

// Next returns the pause after one more failure.
func (b *Backoff) Next() time.Duration {
	b.last = min(max(2*b.last, b.First), b.Longest)
	if !b.Jitter {
		return b.last
	}
	return b.last - rand.N(b.last/2+1) //nolint:gosec // jitter is no secret
}

// Wait returns nil after the next pause, or the context's error if that ends first.
func (b *Backoff) Wait(ctx context.Context) error { return Pause(ctx, b.Next()) }

// Reset makes the next pause the first again. Call it after a success.
func (b *Backoff) Reset() { b.last = 0 }
