package monitor

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	firstPause   = 100 * time.Millisecond
	longestPause = 5 * time.Second
)

type permanent struct{ error }

func (p permanent) Unwrap() error { return p.error }

// Permanent marks an error that trying again cannot mend. Nil stays nil.
func Permanent(err error) error {
	if err == nil {
		return nil
	}
	return permanent{err}
}

// Retry calls try until it succeeds, with growing pauses, and shows the part as
// failing meanwhile. It gives up on a Permanent error, when ctx ends, and after
// patience unless that is zero; an attempt still under way is then cut off.
func (m *Monitor) Retry(ctx context.Context, part string, patience time.Duration, try func(context.Context) error) error {
	attempts := ctx
	if patience > 0 {
		var cancel context.CancelFunc
		attempts, cancel = context.WithTimeout(ctx, patience)
		defer cancel()
	}
	var cause error
	backoff := Backoff{First: firstPause, Longest: longestPause, Jitter: true}
	for attempts.Err() == nil {
		err := try(attempts)
		if err == nil {
			m.Clear(part)
			return nil
		}
		if _, ok := errors.AsType[permanent](err); ok {
			m.Failed(part, err)
			return err
		}
		// An attempt that was cut off says less than the one before it.
		if cause == nil || attempts.Err() == nil {
			cause = err
		}
		if ctx.Err() == nil {
			m.Fail(part, cause)
		}
		if backoff.Wait(attempts) != nil {
			break
		}
	}
	if ctx.Err() != nil || cause == nil {
		return attempts.Err()
	}
	return fmt.Errorf("%s: gave up after %s: %w", part, patience, cause)
}
