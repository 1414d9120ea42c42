package monitor

import (
	"context"
	"time"
)

// Pause returns nil after d, or the context's error if that ends first.
func Pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// Schedule says when a job runs again.
type Schedule struct {
	Interval time.Duration // after a success
	// After failures in a row the pause doubles from FirstRest up to LongestRest.
	// It is never longer than Interval.
	FirstRest, LongestRest time.Duration
}

// Repeat runs a job at once and then on schedule, until ctx ends.
func (s Schedule) Repeat(ctx context.Context, job func() (succeeded bool)) {
	backoff := Backoff{First: s.FirstRest, Longest: min(s.LongestRest, s.Interval)}
	for {
		next := s.Interval
		succeeded := job()
		if succeeded {
			backoff.Reset()
		} else {
			next = backoff.Next()
		}
		if ctx.Err() != nil || Pause(ctx, next) != nil {
			return
		}
	}
}
