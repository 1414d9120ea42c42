package clickhouse

import (
	"context"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// edit is a change of one batch's events, with what it is planned from.
type edit struct {
	*change
	*batch
	readings
	// closed is the last month that takes no events. It is 0 for a backup's events, which go into any month.
	closed  event.Month
	restore bool
	others  []*change // those that were open after the lookup
	rows    []row
}

func (s *Store) newEdit(ctx context.Context, b *batch, restore bool) (d *edit, err error) {
	d = &edit{change: s.newChange(), batch: b, restore: restore}
	if !restore {
		d.closed, err = store.NotedMonth(ctx, s, store.ClosedNote)
		if err != nil {
			return nil, err
		}
	}
	d.readings, err = s.readings(ctx, b)
	if err != nil {
		return nil, err
	}
	d.others, err = s.openChanges(ctx)
	if err != nil {
		return nil, err
	}
	// The rows that were found may be a dead writer's. They must be published before this
	// call answers that they are stored.
	for _, other := range d.others {
		if other.opened <= d.newest && other.addsTo(b.months) {
			if err := other.publish(ctx); err != nil {
				return nil, err
			}
		}
	}
	return d, nil
}

// put adds a row to the change. One without a version gets the change's.
func (d *edit) put(r row) {
	d.mark(r.month, r.shard)
	d.stream(r.month, r.Link.Repository).touch(r.position)
	d.rows = append(d.rows, r)
}

// takeBack adds a tombstone for a stored row of an event. Version is 0, or that of the row which stays.
func (d *edit) takeBack(e *event.Event, old location, version int64) {
	old.gone = true
	old.version = version
	name := event.Name{Repository: e.Link.Repository, ID: e.ID, Time: e.Time}
	d.put(row{namedEvents([]event.Name{name})[0], d.calendar.Month(e.Time), old})
}

// takeBackAll takes back every stored row of an event.
func (d *edit) takeBackAll(e *event.Event) {
	for _, old := range d.live[e.ID] {
		d.takeBack(e, old, 0)
	}
	delete(d.live, e.ID)
}

// keepOne takes back all but the newest of an event's stored rows.
func (d *edit) keepOne(e *event.Event) {
	live := d.live[e.ID]
	if len(live) < 2 {
		return
	}
	for _, old := range live[1:] {
		d.takeBack(e, old, live[0].version)
	}
	// A harvester that drops the event with one record gets it again with the other.
	d.stream(d.calendar.Month(e.Time), e.Link.Repository).touch(live[0].position)
	d.live[e.ID] = live[:1]
}

func (d *edit) write(ctx context.Context) error {
	if len(d.rows) == 0 {
		return nil
	}
	return d.run(ctx, func() error {
		return d.insert(ctx, "events", func(b driver.Batch, now int64) error {
			if err := d.stillAllowed(ctx); err != nil {
				return err
			}
			// The version must pass all that it replaces, even if a clock went back.
			version := max(now, d.newest+2)
			for _, r := range d.rows {
				if r.version == 0 {
					r.version = version
				}
				if r.gone {
					r.version-- // so that the reading which replaces the old one outlives the tombstone
				}
				if err := appendRow(b, &r); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// stillAllowed checks, once the change is announced, what CloseMonths and Bind may have
// altered since it was planned. They look for open changes only after they have written.
func (d *edit) stillAllowed(ctx context.Context) error {
	if _, err := d.store.calendar(ctx); err != nil || d.restore {
		return err
	}
	closed, err := store.NotedMonth(ctx, d.store, store.ClosedNote)
	if err == nil && closed != d.closed {
		return errOvertaken
	}
	return err
}
