package kafka

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	// sessionTimeout is how long a killed member keeps its partitions: the least that brokers allow by default.
	sessionTimeout = 6 * time.Second
	heartbeat      = 500 * time.Millisecond
	idlePause      = 300 * time.Millisecond
	// maxUnflushed bounds the wait of a message while the topic never runs dry.
	maxUnflushed = 5 * time.Second
)

// Stage does the work on a topic's messages. It must be safe to give it a message twice.
type Stage interface {
	// Begin drops what was taken and not flushed, which will come again.
	Begin()
	// Take is given messages of one partition, in order. It returns the index of
	// the first that must stay in the topic, or -1; no offset past that one is committed.
	Take(ctx context.Context, messages []Message) (keep int, err error)
	// Full asks for a Flush.
	Full() bool
	// Flush returns once the next place has all that was taken.
	Flush(ctx context.Context) error
	// Gone is told of the pages before which Kafka has deleted messages, before the group moves past them.
	Gone(ctx context.Context, pages []page) error
	// Alive follows each fetch that was dealt with.
	Alive()
	// Progress follows each round that went well. Lag is the number of messages not yet read.
	Progress(lag int64)
}

// Consumer feeds a stage with what a consumer group has not committed.
type Consumer struct {
	Cluster *Cluster
	Topic   Topic
	Group   string
	Stage   Stage

	bookmarks *bookmarks
	share     *atomic.Pointer[counting.Share] // is told what this member holds, unless it is nil
}

// Run works as a member of the group until ctx ends or something fails.
func (c Consumer) Run(ctx context.Context) error {
	// A group that joins before its topic exists gets no partitions.
	if _, err := c.Cluster.Partitions(ctx, c.Topic); err != nil {
		return err
	}
	brokers, err := c.Cluster.groupBrokers(ctx)
	if err != nil {
		return err
	}
	group, err := kafkago.NewConsumerGroup(kafkago.ConsumerGroupConfig{
		ID: c.Group, Brokers: brokers, Dialer: c.Cluster.groupDialer(), Topics: []string{c.Topic.Name},
		HeartbeatInterval: heartbeat, SessionTimeout: sessionTimeout, RebalanceTimeout: 2 * sessionTimeout,
		JoinGroupBackoff: 100 * time.Millisecond, WatchPartitionChanges: true,
	})
	if err != nil {
		return fmt.Errorf("cannot set up the group %s: %w", c.Group, err)
	}
	defer group.Close()
	for refusals := 0; ; {
		generation, err := group.Next(ctx)
		refusals++
		if (isTemporary(err) || isNotMember(err)) && refusals < 30 {
			continue
		} else if err != nil {
			return c.Cluster.failed("join the group "+c.Group, err)
		}
		refusals = 0
		ended := make(chan error)
		generation.Start(func(member context.Context) { ended <- c.serve(ctx, member, generation) })
		if err := <-ended; err != nil {
			return err
		}
	}
}

// serve reads the partitions of one generation, until the group assigns them anew.
func (c Consumer) serve(ctx, member context.Context, generation *kafkago.Generation) error {
	var cursors []*cursor
	for _, a := range generation.Assignments[c.Topic.Name] {
		cursors = append(cursors, newCursor(a.ID, a.Offset))
	}
	var flushed map[int]int64
	defer func() { c.bookmarks.save(ctx, flushed) }()
	c.Stage.Begin()
	for behind := true; member.Err() == nil; {
		if err := c.announce(ctx, member, cursors, behind); err != nil {
			return err
		}
		moved, lag, err := c.readBatch(ctx, member, cursors, false)
		if err != nil {
			return err
		}
		flushed = offsetsOf(cursors)
		c.bookmarks.keep(ctx, flushed)
		if moved {
			err := generation.CommitOffsets(map[string]map[int]int64{c.Topic.Name: flushed})
			if isNotMember(err) {
				return nil // the partitions' next owner reads these messages again
			} else if err != nil {
				return c.Cluster.failed("commit for the group "+c.Group, err)
			}
		}
		c.Stage.Progress(lag)
		behind = lag > 0
		if !behind {
			if err := monitor.Pause(ctx, idlePause); err != nil {
				return err
			}
		}
	}
	return nil
}

// isNotMember reports whether the group refused a request for not coming from one of its present members.
func isNotMember(err error) bool {
	return errors.Is(err, kafkago.UnknownMemberId) || errors.Is(err, kafkago.IllegalGeneration) || errors.Is(err, kafkago.RebalanceInProgress)
}

// readBatch fetches until there is a batch, and flushes it. With fixedEnd, what arrives
// after a partition's first fetch is not waited for.
func (c Consumer) readBatch(ctx, member context.Context, cursors []*cursor, fixedEnd bool) (moved bool, lag int64, err error) {
	for deadline := time.Now().Add(maxUnflushed); ; {
		wanted := cursors
		if fixedEnd {
			wanted = unfinished(cursors)
		}
		pages, err := c.Cluster.fetch(ctx, c.Topic.Name, wanted)
		if err == nil {
			err = c.reportGone(ctx, pages)
		}
		if err != nil {
			return false, 0, err
		}
		for _, p := range pages {
			if err := c.take(ctx, p); err != nil {
				return false, 0, err
			}
			moved = moved || p.next != p.at.next
			p.moveCursor(fixedEnd)
			if c.Stage.Full() {
				if err := c.Stage.Flush(ctx); err != nil {
					return false, 0, err
				}
				deadline = time.Time{}
			}
			c.Stage.Alive()
		}
		lag = lagOf(cursors)
		if lag == 0 || member.Err() != nil || time.Now().After(deadline) {
			return moved, lag, c.Stage.Flush(ctx)
		}
	}
}

func (c Consumer) reportGone(ctx context.Context, pages []page) error {
	after := slices.DeleteFunc(slices.Clone(pages), func(p page) bool { return p.gone == 0 })
	if len(after) == 0 {
		return nil
	}
	return c.Stage.Gone(ctx, after)
}

func (c Consumer) take(ctx context.Context, p page) error {
	if len(p.messages) == 0 {
		return nil
	}
	keep, err := c.Stage.Take(ctx, p.messages)
	if err == nil && keep >= 0 && p.at.kept < 0 {
		p.at.kept = p.messages[keep].Offset
	}
	return err
}

// CatchUp reads every partition from the group's offset to its present end. It
// does not join the group, so it depends on no other member, alive or dead.
func (c Consumer) CatchUp(ctx context.Context) error {
	partitions, err := c.Cluster.Partitions(ctx, c.Topic)
	if err != nil {
		return err
	}
	committed, err := c.committed(ctx, partitions)
	if err != nil {
		return err
	}
	cursors := make([]*cursor, partitions)
	for i := range cursors {
		cursors[i] = newCursor(i, committed[i])
	}
	c.Stage.Begin()
	for {
		_, lag, err := c.readBatch(ctx, ctx, cursors, true)
		if err != nil {
			return err
		}
		c.Stage.Progress(lag)
		if lag == 0 {
			c.bookmarks.save(ctx, offsetsOf(cursors))
			return c.commitLast(ctx, offsetsOf(cursors))
		}
		if err := c.commit(ctx, offsetsOf(cursors)); err != nil && !isNotMember(err) {
			return err
		}
	}
}

// commitLast deals with a group that has members, for Kafka then takes no commit from
// outside. Living members soon commit the same, and dead ones are soon dropped.
func (c Consumer) commitLast(ctx context.Context, offsets map[int]int64) error {
	for deadline := time.Now().Add(sessionTimeout + 2*time.Second); time.Now().Before(deadline); {
		if err := c.commit(ctx, offsets); !isNotMember(err) {
			return err
		}
		committed, err := c.committed(ctx, len(offsets))
		behind := false
		for partition, offset := range offsets {
			behind = behind || committed[partition] < offset
		}
		if err != nil || !behind {
			return err
		}
		if err := monitor.Pause(ctx, 200*time.Millisecond); err != nil {
			return err
		}
	}
	slog.Info("the group's running workers are behind, and will read these messages again", "group", c.Group)
	return nil
}

func (c Consumer) committed(ctx context.Context, partitions int) (map[int]int64, error) {
	all := make([]int, partitions)
	for i := range all {
		all[i] = i
	}
	offsets := map[int]int64{}
	err := c.Cluster.retryTemporary(ctx, func() error {
		response, err := c.Cluster.client.OffsetFetch(ctx, &kafkago.OffsetFetchRequest{GroupID: c.Group, Topics: map[string][]int{c.Topic.Name: all}})
		if err != nil {
			return err
		}
		err = response.Error
		for _, p := range response.Topics[c.Topic.Name] {
			offsets[p.Partition] = max(p.CommittedOffset, 0)
			if err == nil {
				err = p.Error
			}
		}
		return err
	})
	if err != nil {
		return nil, c.Cluster.failed("read the offsets of the group "+c.Group, err)
	}
	return offsets, nil
}

// commit also writes offsets that have not moved, which keeps them from expiring.
func (c Consumer) commit(ctx context.Context, offsets map[int]int64) error {
	var commits []kafkago.OffsetCommit
	for partition, offset := range offsets {
		commits = append(commits, kafkago.OffsetCommit{Partition: partition, Offset: offset})
	}
	err := c.Cluster.retryTemporary(ctx, func() error {
		response, err := c.Cluster.client.OffsetCommit(ctx, &kafkago.OffsetCommitRequest{
			GroupID: c.Group, GenerationID: -1, Topics: map[string][]kafkago.OffsetCommit{c.Topic.Name: commits},
		})
		if err != nil {
			return err
		}
		for _, p := range response.Topics[c.Topic.Name] {
			if p.Error != nil {
				return p.Error
			}
		}
		return nil
	})
	if err == nil || isNotMember(err) {
		return err
	}
	return c.Cluster.failed("commit for the group "+c.Group, err)
}
