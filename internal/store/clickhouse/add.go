package clickhouse

import (
	"context"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Add implements store.Events. If two writers store an event at the same moment, both report it as stored.
func (s *Store) Add(ctx context.Context, events []event.Event) (event.Added, error) {
	return s.add(store.WithTask(ctx, "store events"), events, nil)
}

// add gives events the places in the feed that they had, or new ones if places is nil.
func (s *Store) add(ctx context.Context, events []event.Event, places map[event.ID]int64) (added event.Added, err error) {
	batches, err := s.batches(ctx, events)
	if err != nil {
		return event.Added{}, err
	}
	for _, b := range batches {
		before := added
		err := untilDone(func() error {
			added = before
			return s.addBatch(ctx, &b, places, &added)
		})
		if err != nil {
			return event.Added{}, err
		}
	}
	added.Duplicate = len(events) - added.Stored - added.Sealed
	return added, nil
}

func (s *Store) addBatch(ctx context.Context, b *batch, places map[event.ID]int64, added *event.Added) error {
	before, err := s.eventChanges(ctx, b.months)
	if err != nil {
		return err
	}
	d, err := s.newEdit(ctx, b, places != nil)
	if err != nil {
		return err
	}
	lengths, err := s.lengths(ctx, d.others, b.months)
	if err != nil {
		return err
	}
	digests, err := s.digests(ctx, b, d.readings)
	if err != nil {
		return err
	}
	d.plan(lengths, places, digests, added)
	if err := d.write(ctx); err != nil || len(d.rows) == 0 {
		return err
	}
	alone, err := s.wasAlone(ctx, b.months, before+int64(len(d.shards)))
	if err != nil || alone {
		return err
	}
	// The other writers have mostly been at other events, which is quick to see.
	rows, err := s.countRows(ctx, b)
	if err != nil || rows == d.rowCount+len(d.rows) {
		return err
	}
	return untilDone(func() error { return s.reconcile(ctx, b) })
}

func (d *edit) plan(lengths map[streamName]int64, places map[event.ID]int64, digests map[event.ID]uint32, added *event.Added) {
	d.rows = make([]row, 0, len(d.events))
	taken := make(map[event.ID]bool, len(d.events))
	var digester store.Digester
	for _, e := range slices.Backward(yieldingFirst(d.events)) { // the latest reading wins
		live := d.live[e.ID]
		duplicate := len(live) > 0
		repeated := taken[e.ID]
		taken[e.ID] = true
		r := row{Event: e, month: d.calendar.Month(e.Time)}
		if r.month <= d.closed {
			added.Sealed++
			continue
		}
		if e.Link.Kind == event.Asset && (duplicate || repeated) {
			added.Assets++
		}
		if repeated {
			continue
		}
		r.location = location{position: notInFeed, shard: uint16(store.ShardOf(e.Requester.Network))}
		switch {
		case !duplicate:
			added.Stored++
		case digests[e.ID] == digester.Digest(&e) || store.Yields(&e):
			d.keepOne(&e)
			continue
		case digester.Revises(&e, digests[e.ID]):
			added.Revised++
		}
		d.takeBackAll(&e)
		switch name := (streamName{r.month, e.Link.Repository}); {
		case !store.Offered(e.Link.Kind):
		case places != nil:
			r.position = places[e.ID]
		case duplicate && live[0].position != notInFeed:
			r.position = live[0].position
		default:
			r.position = lengths[name]
			lengths[name]++
			d.stream(name.Month, name.Repository).Length = lengths[name]
		}
		d.put(r)
	}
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

// lengths returns how many positions of the feed are given out in some months, also by the changes
// that were open just before. Two writers that ask at the same moment give out the same
// positions. That does no harm: it only puts more events than usual into a record.
func (s *Store) lengths(ctx context.Context, open []*change, months []int32) (map[streamName]int64, error) {
	lengths := map[streamName]int64{}
	var name streamName
	var length int64
	query := sql("SELECT month, repository, max(length) FROM lengths WHERE month IN (?) GROUP BY month, repository", months)
	err := s.each(ctx, query, func() error {
		lengths[name] = length
		return nil
	}, (*int32)(&name.Month), &name.Repository, &length)
	for _, c := range open {
		for name, stream := range c.streams {
			lengths[name] = max(lengths[name], stream.Length)
		}
	}
	return lengths, err
}

// eventChanges returns the number of published changes to the events of some months.
func (s *Store) eventChanges(ctx context.Context, months []int32) (n int64, err error) {
	err = s.one(ctx, sql("SELECT sum(events) FROM marks WHERE total AND month IN (?)", months), &n)
	return n, err
}

// wasAlone reports whether no other writer has been at some months' events, given the number of
// published changes that the caller expects. Of two that overlap, at least one finds the other.
func (s *Store) wasAlone(ctx context.Context, months []int32, expected int64) (bool, error) {
	open, err := s.openChanges(ctx)
	if err != nil || slices.ContainsFunc(open, func(c *change) bool { return c.addsTo(months) }) {
		return false, err
	}
	published, err := s.eventChanges(ctx, months)
	return published == expected, err
}

// reconcile leaves one row of each event that another writer has stored at the same time.
// A pass takes one row an id in any case, but only within a shard, and the feed only within a record.
func (s *Store) reconcile(ctx context.Context, b *batch) error {
	d, err := s.newEdit(ctx, b, false)
	if err != nil {
		return err
	}
	for i := range b.events {
		if e := &b.events[i]; b.calendar.Month(e.Time) > d.closed {
			d.keepOne(e)
		}
	}
	return d.write(ctx)
}
