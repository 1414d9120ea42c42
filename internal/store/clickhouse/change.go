package clickhouse

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// A tick holds the number of a change above that of a record within the change.
const tickShift = 24

func firstTick(change int64) int64 { return change << tickShift }
func changeOf(tick int64) int64    { return tick >> tickShift }

// change is one writer's turn. It goes in four inserts:
//
//  1. changes: what is about to happen
//  2. events
//  3. records, which the feed now offers as changed "now"
//  4. stamps, after which the change's shards are stale and its records dated
//
// If a writer dies after the first, the next one does the last two for it. Its
// events are then stored or not; their sender, who got no answer, sends them again.
type change struct {
	store   *Store
	number  int64
	streams map[streamName]*stream
	places  map[event.ID]int64 // in the feed, of events that had one; nil for new events
}

type streamName struct {
	month      event.Month
	repository string
}

// stream is what a change does to one repository's month.
type stream struct {
	shards  store.ShardSet
	length  int64
	records []int64
}

// change runs write under the lock for writing.
func (s *Store) change(ctx context.Context, write func(*change) error) error {
	release, err := s.writing.take(ctx)
	if err != nil {
		return err
	}
	defer release()
	var begun, finished int64
	const last = "SELECT ifNull((SELECT max(change) FROM changes), 0), ifNull((SELECT max(change) FROM stamps), 0)"
	if err := s.one(ctx, sql(last), &begun, &finished); err != nil {
		return err
	}
	if begun > finished {
		if err := s.repair(ctx, begun); err != nil {
			return err
		}
	}
	return write(&change{store: s, number: max(begun, finished) + 1, streams: map[streamName]*stream{}})
}

func (s *Store) repair(ctx context.Context, number int64) error {
	c := &change{store: s, number: number, streams: map[streamName]*stream{}}
	var month int32
	var repository string
	var records []int64
	err := s.each(ctx, sql("SELECT month, repository, records FROM changes WHERE change = ?", number), func() error {
		c.stream(event.Month(month), repository).records = slices.Clone(records)
		return nil
	}, &month, &repository, &records)
	if err != nil {
		return err
	}
	return c.finish(ctx)
}

func (c *change) stream(month event.Month, repository string) *stream {
	name := streamName{month, repository}
	if c.streams[name] == nil {
		c.streams[name] = &stream{}
	}
	return c.streams[name]
}

// touch notes that the record which holds a position changes.
func (s *stream) touch(position int64) {
	if position == notInFeed {
		return
	}
	record := position / store.RecordSize
	if n := len(s.records); n == 0 || s.records[n-1] != record {
		s.records = append(s.records, record)
	}
}

func (s *stream) touchAll(length int64) {
	for position := int64(0); position < length; position += store.RecordSize {
		s.touch(position)
	}
}

// commit writes a change that has no events.
func (c *change) commit(ctx context.Context) error {
	if err := c.begin(ctx); err != nil {
		return err
	}
	return c.finish(ctx)
}

func (c *change) names() []streamName {
	return slices.SortedFunc(maps.Keys(c.streams), func(a, b streamName) int {
		return cmp.Or(cmp.Compare(a.month, b.month), strings.Compare(a.repository, b.repository))
	})
}

func (c *change) begin(ctx context.Context) error {
	return c.store.writing.insert(ctx, "changes", eachOf(c.names(), func(b driver.Batch, name *streamName) error {
		s, shards := c.streams[*name], ""
		if !s.shards.Empty() {
			shards = string(s.shards[:])
		}
		slices.Sort(s.records)
		s.records = slices.Compact(s.records)
		return b.Append(c.number, int32(name.month), name.repository, shards, s.length, s.records)
	}))
}

func (c *change) finish(ctx context.Context) error {
	tick := firstTick(c.number)
	err := c.store.writing.insert(ctx, "records", eachOf(c.names(), func(b driver.Batch, name *streamName) error {
		for _, number := range c.streams[*name].records {
			if err := b.Append(name.repository, int32(name.month), number, tick); err != nil {
				return err
			}
			tick++
		}
		return nil
	}))
	if err != nil {
		return err
	}
	return c.store.writing.insert(ctx, "stamps (change)", func(b driver.Batch) error { return b.Append(c.number) })
}
