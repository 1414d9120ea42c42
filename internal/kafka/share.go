package kafka

import (
	"context"
	"slices"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

// Share returns the shards whose events are in this worker's partitions. Between two
// generations of its group, and with Once, a worker has none. Share is safe for concurrent use.
func (w *Worker) Share() counting.Share {
	s := w.share.Load()
	if s == nil || s.Held.Err() != nil {
		return counting.Share{}
	}
	return *s
}

// announce publishes a generation's share. The topic is looked up each time, since it may get more partitions.
func (c Consumer) announce(ctx, member context.Context, cursors []*cursor, behind bool) error {
	if c.share == nil {
		return nil
	}
	partitions, err := c.Cluster.Partitions(ctx, c.Topic)
	if err != nil {
		return err
	}
	s := &counting.Share{Behind: behind, Held: member}
	for partition := range partitions {
		if !slices.ContainsFunc(cursors, func(at *cursor) bool { return at.partition == partition }) {
			continue
		}
		for shard := partition; shard < store.Shards; shard += partitions {
			s.Shards.Add(store.Shard(shard))
		}
	}
	c.share.Store(s)
	return nil
}
