package clickhouse

import (
	"context"
	"maps"
	"slices"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxChange bounds the memory of an insert, and keeps it within one block.
const maxChange = 64_000

// Add implements store.Events.
func (s *Store) Add(ctx context.Context, events []event.Event) (added event.Added, err error) {
	ctx = store.WithTask(ctx, "store events")
	for batch := range slices.Chunk(events, maxChange) {
		if err := s.change(ctx, func(c *change) error { return c.add(ctx, batch, &added) }); err != nil {
			return event.Added{}, err
		}
	}
	added.Duplicate = len(events) - added.Stored - added.Sealed
	return added, nil
}

func (c *change) add(ctx context.Context, events []event.Event, added *event.Added) error {
	calendar, err := c.store.calendar(ctx)
	if err != nil {
		return err
	}
	known, months, err := c.known(ctx, events, calendar)
	if err != nil {
		return err
	}
	lengths, err := c.lengths(ctx, months)
	if err != nil {
		return err
	}
	closed, err := store.NotedMonth(ctx, c.store, store.ClosedNote)
	if err != nil {
		return err
	}
	rows := make([]row, 0, len(events))
	taken := make(map[event.ID]bool, len(events))
	var digester store.Digester
	for _, e := range slices.Backward(yieldingFirst(events)) { // the latest reading wins
		old, duplicate := known[e.ID]
		repeated := taken[e.ID]
		taken[e.ID] = true
		r := row{Event: e, month: calendar.Month(e.Time)}
		if r.month <= closed && c.places == nil {
			added.Sealed++
			continue
		}
		r.location = location{version: readingVersion(c.number), position: notInFeed, shard: uint16(store.ShardOf(e.Requester.Network))}
		r.digest = digester.Digest(&e)
		if e.Link.Kind == event.Asset && (duplicate || repeated) {
			added.Assets++
		}
		if repeated || duplicate && (old.digest == r.digest || store.Yields(&e)) {
			continue
		}
		s := c.stream(r.month, e.Link.Repository)
		if duplicate {
			if digester.Revises(&e, old.digest) {
				added.Revised++
			}
			rows = append(rows, c.tombstone(e, r.month, old))
		} else {
			added.Stored++
		}
		if name := (streamName{r.month, e.Link.Repository}); store.Offered(e.Link.Kind) {
			switch {
			case c.places != nil:
				r.position = c.places[e.ID]
			case duplicate && old.position != notInFeed:
				r.position = old.position
			default:
				r.position = lengths[name]
				lengths[name]++
				s.length = lengths[name]
			}
		}
		s.shards.Add(store.Shard(r.shard))
		s.touch(r.position)
		rows = append(rows, r)
	}
	return c.write(ctx, rows)
}

// yieldingFirst returns a batch in which the events that yield are the earliest readings.
func yieldingFirst(events []event.Event) []event.Event {
	var yielding []event.Event
	for i := range events {
		if store.Yields(&events[i]) {
			yielding = append(yielding, events[i])
		}
	}
	if yielding == nil {
		return events
	}
	others := slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return store.Yields(&e) })
	return append(yielding, others...)
}

// tombstone returns the row that marks a stored reading as gone.
func (c *change) tombstone(e event.Event, month event.Month, old location) row {
	s := c.stream(month, e.Link.Repository)
	s.shards.Add(store.Shard(old.shard))
	s.touch(old.position)
	old.version = tombstoneVersion(c.number)
	old.gone = true
	return row{e, month, old}
}

func (c *change) write(ctx context.Context, rows []row) error {
	if len(rows) == 0 {
		return nil
	}
	if err := c.begin(ctx); err != nil {
		return err
	}
	if err := c.store.writing.insert(ctx, "events", eachOf(rows, appendRow)); err != nil {
		return err
	}
	return c.finish(ctx)
}

// known finds the stored readings of a batch's events, and lists its months.
func (c *change) known(ctx context.Context, events []event.Event, calendar event.Calendar) (known map[event.ID]location, months []int32, err error) {
	batch, err := ext.NewTable("batch", ext.Column("id", "FixedString(16)"))
	if err != nil {
		return nil, nil, err
	}
	first, last := events[0].Time, events[0].Time
	for i := range events {
		e := &events[i]
		if month := int32(calendar.Month(e.Time)); !slices.Contains(months, month) {
			months = append(months, month)
		}
		first = min(first, e.Time)
		last = max(last, e.Time)
		if err := batch.Append(e.ID[:]); err != nil {
			return nil, nil, err
		}
	}
	known = map[event.ID]location{}
	var id hash16
	var p location
	query := sql(`SELECT id, version, position, digest, shard, gone FROM events
		WHERE month IN (?) AND time BETWEEN ? AND ? AND id IN (SELECT id FROM batch)`, months, first, last)
	err = c.store.each(ch.Context(ctx, ch.WithExternalTable(batch)), query, func() error {
		if p.version > known[event.ID(id)].version {
			known[event.ID(id)] = p
		}
		return nil
	}, &id, &p.version, &p.position, &p.digest, &p.shard, &p.gone)
	maps.DeleteFunc(known, func(_ event.ID, p location) bool { return p.gone })
	return known, months, err
}

// lengths returns how many positions of the feed are given out.
func (c *change) lengths(ctx context.Context, months []int32) (map[streamName]int64, error) {
	lengths := map[streamName]int64{}
	var name streamName
	var length int64
	query := sql("SELECT month, repository, max(length) FROM changes WHERE month IN (?) GROUP BY month, repository", months)
	return lengths, c.store.each(ctx, query, func() error {
		lengths[name] = length
		return nil
	}, (*int32)(&name.month), &name.repository, &length)
}
