package clickhouse

import (
	"cmp"
	"context"
	"slices"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// maxChange bounds the memory of an insert, and keeps it within one block.
	maxChange = 64_000
	// maxMonths keeps an insert well below the 100 partitions that a server allows.
	maxMonths = 24
)

// batch is as many events as one change writes.
type batch struct {
	events   []event.Event
	months   []int32
	calendar event.Calendar
}

// batches divides events into batches. Those of one month keep their order.
func (s *Store) batches(ctx context.Context, events []event.Event) (all []batch, err error) {
	if len(events) == 0 {
		return nil, nil
	}
	calendar, err := s.calendar(ctx)
	if err != nil {
		return nil, err
	}
	monthOf := func(e *event.Event) int32 { return int32(calendar.Month(e.Time)) }
	for chunk := range slices.Chunk(events, maxChange) {
		var months []int32
		for i := range chunk {
			if month := monthOf(&chunk[i]); !slices.Contains(months, month) {
				months = append(months, month)
			}
		}
		slices.Sort(months)
		for some := range slices.Chunk(months, maxMonths) {
			b := batch{events: chunk, months: some, calendar: calendar}
			if len(some) < len(months) {
				b.events = slices.DeleteFunc(slices.Clone(chunk), func(e event.Event) bool { return !slices.Contains(some, monthOf(&e)) })
			}
			all = append(all, b)
		}
	}
	return all, nil
}

// namedEvents returns events that have nothing but their names.
func namedEvents(names []event.Name) []event.Event {
	events := make([]event.Event, len(names))
	nobody := &event.Requester{}
	for i, name := range names {
		events[i] = event.Event{ID: name.ID, Time: name.Time, Link: &event.Link{Repository: name.Repository}, Requester: nobody}
	}
	return events
}

// readings says where the store holds some events.
type readings struct {
	// live holds the rows of each event that no tombstone takes back, the newest first. That one
	// counts. There are more only where two writers have stored the event at the same time.
	live map[event.ID][]location
	// newest is the highest version of all their rows, tombstones included.
	newest   int64
	rowCount int // how many of those there are
}

// storedRows returns the condition for the rows of a batch's events, and the context to run it in.
// An id is made from the event's repository and time, which narrow the search.
func (b *batch) storedRows(ctx context.Context) (context.Context, statement, error) {
	ids := make([]hash16, len(b.events))
	repositories := map[string]bool{}
	first, last := b.events[0].Time, b.events[0].Time
	for i := range b.events {
		e := &b.events[i]
		ids[i] = hash16(e.ID)
		repositories[e.Link.Repository] = true
		first = min(first, e.Time)
		last = max(last, e.Time)
	}
	names, err := ext.NewTable("names", ext.Column("name", "String"))
	for name := range repositories {
		if err == nil {
			err = names.Append(name)
		}
	}
	if err != nil {
		return nil, statement{}, err
	}
	ctx, err = withHashes(ch.Context(ctx, ch.WithExternalTable(names)), ids)
	const where = "month IN (?) AND repository IN (SELECT name FROM names) AND time BETWEEN ? AND ? AND id IN (SELECT hash FROM hashes)"
	return ctx, sql(where, b.months, first, last), err
}

// readings looks up a batch's events.
func (s *Store) readings(ctx context.Context, b *batch) (readings, error) {
	ctx, query, err := b.storedRows(ctx)
	if err != nil {
		return readings{}, err
	}
	query.text = "SELECT id, version, position, shard, gone FROM events WHERE " + query.text
	found := readings{live: map[event.ID][]location{}}
	var id hash16
	var p location
	err = s.each(ctx, query, func() error {
		found.live[event.ID(id)] = append(found.live[event.ID(id)], p)
		found.newest = max(found.newest, p.version)
		found.rowCount++
		return nil
	}, &id, &p.version, &p.position, &p.shard, &p.gone)
	for id, rows := range found.live {
		found.live[id] = liveRows(rows)
	}
	return found, err
}

// digests returns the digest of the row that counts, for each of a batch's events that was found.
func (s *Store) digests(ctx context.Context, b *batch, found readings) (map[event.ID]uint32, error) {
	if len(found.live) == 0 {
		return nil, nil
	}
	ctx, where, err := b.storedRows(ctx)
	if err != nil {
		return nil, err
	}
	digests := make(map[event.ID]uint32, len(found.live))
	var digester store.Digester
	return digests, s.eachEvent(ctx, where, func(r row) error {
		if live := found.live[r.ID]; len(live) > 0 && live[0] == r.location {
			digests[r.ID] = digester.Digest(&r.Event)
		}
		return nil
	})
}

// countRows returns how many rows a batch's events have, tombstones included.
func (s *Store) countRows(ctx context.Context, b *batch) (int, error) {
	ctx, query, err := b.storedRows(ctx)
	if err != nil {
		return 0, err
	}
	query.text = "SELECT count() FROM events WHERE " + query.text
	var rows uint64
	err = s.one(ctx, query, &rows)
	return int(rows), err
}

// liveRows keeps those of an event's rows that have no tombstone in their shard and position.
func liveRows(rows []location) (live []location) {
	if len(rows) == 1 && !rows[0].gone {
		return rows
	}
	for _, r := range rows {
		takesBack := func(other location) bool {
			return other.gone && other.version >= r.version && other.shard == r.shard && other.position == r.position
		}
		if !slices.ContainsFunc(rows, takesBack) {
			live = append(live, r)
		}
	}
	slices.SortFunc(live, func(a, b location) int { return cmp.Compare(b.version, a.version) })
	return slices.CompactFunc(live, func(a, b location) bool { return a.version == b.version })
}
