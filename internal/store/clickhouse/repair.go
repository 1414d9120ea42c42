package clickhouse

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Revoking the change of a living writer only makes it try again, so these times are no promise.
const (
	// abandoned is the age at which any process repairs a change that it comes across.
	abandoned = 15 * time.Second
	// courtesy is how long a process that needs changes to be closed leaves that to their writers.
	courtesy    = 500 * time.Millisecond
	repairPause = 50 * time.Millisecond
)

// openChanges returns the changes that are announced and not closed.
func (s *Store) openChanges(ctx context.Context) (open []*change, err error) {
	const query = "SELECT id, max(opened), max(effect) FROM pending WHERE id > 0 GROUP BY id HAVING sum(open) > 0"
	var id, opened int64
	var text string
	err = s.each(ctx, sql(query), func() error {
		var announced effect
		if err := json.Unmarshal([]byte(text), &announced); err != nil {
			return s.explain(ctx, fmt.Errorf("%w: the pending change %d cannot be read", store.ErrDamaged, id))
		}
		c := s.newChange()
		c.id = id
		c.opened = opened
		c.ofVerdicts = announced.OfVerdicts
		for month, shards := range announced.Shards {
			c.shards[month] = &store.ShardSet{}
			c.shards[month].Join(shards)
		}
		for _, stream := range announced.Streams {
			c.streams[stream.streamName] = stream
		}
		open = append(open, c)
		return nil
	}, &id, &opened, &text)
	return open, err
}

// addsTo reports whether the change writes events of any of some months.
func (c *change) addsTo(months []int32) bool {
	return !c.ofVerdicts && slices.ContainsFunc(months, func(month int32) bool { return c.shards[event.Month(month)] != nil })
}

// repair finishes another process's change, unless the server is still taking its rows.
func (c *change) repair(ctx context.Context) error {
	s := c.store
	running, err := s.isRunning(ctx, c.queryID())
	if err != nil || running {
		return err
	}
	if err := s.addPending(ctx, 1, -c.id); err != nil {
		return err
	}
	// From here on the writer cannot begin its insert, but it may have done so meanwhile.
	running, err = s.isRunning(ctx, c.queryID())
	if err != nil || running {
		return err
	}
	if err := c.publish(ctx); err != nil {
		return err
	}
	return s.addPending(ctx, -1, c.id, -c.id)
}

// repairAbandoned looks for abandoned changes, at most once in the time that it takes to become one.
func (s *Store) repairAbandoned(ctx context.Context) error {
	last := s.lastRepair.Load()
	if last != nil && time.Since(*last) < abandoned || !s.lastRepair.CompareAndSwap(last, new(time.Now())) {
		return nil
	}
	open, err := s.openChanges(ctx)
	if err != nil || len(open) == 0 {
		return err
	}
	now, err := s.now(ctx)
	for _, c := range open {
		if err == nil && now.Sub(time.Unix(0, c.opened)) > abandoned {
			err = c.repair(ctx)
		}
	}
	return err
}

// finishing says which of the open changes a caller needs closed.
type finishing struct {
	verdicts bool // those of verdicts too, not only those of events
	// running takes in those whose rows the server is still taking. A frozen
	// writer can draw that out to twice insertSilence.
	running bool
}

// finishChanges sees to it that changes which are open now get closed.
func (s *Store) finishChanges(ctx context.Context, which finishing) error {
	left, err := s.openChanges(ctx)
	left = slices.DeleteFunc(left, func(c *change) bool { return c.ofVerdicts && !which.verdicts })
	for began := time.Now(); err == nil && len(left) > 0; {
		if time.Since(began) > courtesy {
			for _, c := range left {
				if err := c.repair(ctx); err != nil {
					return err
				}
			}
			if !which.running {
				return nil
			}
		}
		if err := pause(ctx, repairPause); err != nil {
			return err
		}
		var open []*change
		open, err = s.openChanges(ctx)
		left = slices.DeleteFunc(left, func(c *change) bool {
			return !slices.ContainsFunc(open, func(other *change) bool { return other.id == c.id })
		})
	}
	return err
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(length):
		return nil
	}
}
