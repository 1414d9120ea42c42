package kafka

import (
	"context"
	"slices"
)

// A share is the partitions of a topic that one member of a group holds.
type share struct {
	owned      []int
	partitions int
	member     context.Context // ends with the generation
}

// Share returns the partitions of the events topic that this worker owns, in rising order, and how many
// the topic has. A shard's events are in the partition shard % partitions. Between two generations
// of its group, and with Once, a worker owns nothing. Share is safe for concurrent use.
func (w *Worker) Share() (owned []int, partitions int) {
	s := w.share.Load()
	if s == nil {
		return nil, 0
	}
	if s.member.Err() != nil {
		return nil, s.partitions
	}
	return slices.Clone(s.owned), s.partitions
}

// announce publishes a generation's share. The topic is looked up each time, since it may get more partitions.
func (c Consumer) announce(ctx, member context.Context, cursors []*cursor) error {
	if c.share == nil {
		return nil
	}
	partitions, err := c.Cluster.Partitions(ctx, c.Topic)
	if err != nil {
		return err
	}
	var owned []int
	for _, at := range cursors {
		owned = append(owned, at.partition)
	}
	slices.Sort(owned)
	c.share.Store(&share{owned, partitions, member})
	return nil
}
