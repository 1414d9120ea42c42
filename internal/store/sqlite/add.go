package sqlite

import (
	"context"
	"database/sql"
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Add implements store.Events, in one transaction.
func (s *Store) Add(ctx context.Context, events []event.Event) (event.Added, error) {
	ctx = store.WithTask(ctx, "store events")
	return s.add(ctx, events, nil)
}

// add gives events the places in the feed that they had, or new ones if places is nil.
func (s *Store) add(ctx context.Context, events []event.Event, places map[event.ID]int64) (event.Added, error) {
	if len(events) == 0 {
		return event.Added{}, nil
	}
	id, calendar, err := s.calendar(ctx)
	if err != nil {
		return event.Added{}, err
	}
	list := seenEntries(events, calendar)
	var added event.Added
	err = s.writeRecords(ctx, func(tx *sql.Tx) error {
		// Another process may have bound the store while it was empty.
		var held store.Identity
		if err := readIdentity(ctx, tx, &held); err != nil {
			return err
		}
		if err := held.Admit(id); err != nil {
			return err
		}
		closed, err := closedThrough(ctx, tx)
		if err != nil {
			return err
		}
		for ; places == nil && len(list) > 0 && list[0].month() <= closed; list = list[1:] {
			added.Sealed++
		}
		for _, a := range list {
			if events[a.index].Link.Kind == event.Asset {
				added.Assets++
			}
		}
		for len(list) > 0 {
			n := 1
			for n < len(list) && list[n].month() == list[0].month() {
				n++
			}
			if err := s.addMonth(ctx, tx, events, list[:n], places, &added); err != nil {
				return err
			}
			list = list[n:]
		}
		return nil
	})
	if err != nil {
		return event.Added{}, err
	}
	added.Duplicate = len(events) - added.Stored - added.Sealed
	return added, nil
}

func (s *Store) calendar(ctx context.Context) (id store.Identity, calendar event.Calendar, err error) {
	if bound := s.bound.Load(); bound != nil {
		id = *bound
	} else {
		id, err = s.Identity(ctx)
		if err != nil {
			return id, calendar, err
		}
	}
	calendar, err = id.Calendar()
	return id, calendar, err
}

// monthWriter is one month's part of an Add.
type monthWriter struct {
	partWriter
	tx      *sql.Tx
	touched []int64 // records
	places  map[event.ID]int64
}

func (s *Store) addMonth(ctx context.Context, tx *sql.Tx, events []event.Event, list []seenEntry, places map[event.ID]int64, added *event.Added) error {
	fresh, revised, err := markSeen(ctx, tx, events, list)
	if err != nil || len(fresh)+len(revised) == 0 {
		return err
	}
	added.Stored += len(fresh)
	var digester store.Digester
	for _, stored := range revised {
		if digester.Revises(&events[stored.index], stored.digest) {
			added.Revised++
		}
	}

	isFresh := make([]bool, len(events))
	for _, index := range fresh {
		isFresh[index] = true
	}
	arriving := make([]*event.Event, 0, len(fresh))
	for i := range events {
		if !isFresh[i] {
			continue
		}
		arriving = append(arriving, &events[i])
		if events[i].Link.Kind == event.Asset {
			added.Assets-- // add began by taking every asset for a duplicate
		}
	}
	return s.changeMonth(ctx, tx, list[0].month(), func(a *monthWriter) error {
		a.places = places
		if len(revised) > 0 {
			readings := make(map[event.ID]*event.Event, len(revised))
			for _, stored := range revised {
				readings[events[stored.index].ID] = &events[stored.index]
			}
			if err := a.revise(ctx, readings); err != nil {
				return err
			}
			arriving = slices.AppendSeq(arriving, maps.Values(readings))
		}
		return a.append(ctx, arriving)
	})
}

// changeMonth calls change to write to a month, and marks the shards that it wrote as stale.
func (s *Store) changeMonth(ctx context.Context, tx *sql.Tx, month event.Month, change func(*monthWriter) error) (err error) {
	a := monthWriter{tx: tx, partWriter: partWriter{month: month, texts: s.dictionaries.of(month, eventTexts)}}
	a.insert, err = tx.PrepareContext(ctx, "INSERT INTO parts VALUES (?, ?, ?)")
	if err != nil {
		return err
	}
	defer a.insert.Close()
	if err := a.texts.locked(func() error { return a.texts.catchUp(ctx, tx) }); err != nil {
		return err
	}
	if err := change(&a); err != nil {
		return err
	}
	if err := a.texts.locked(func() error { return a.texts.save(ctx, tx) }); err != nil {
		return err
	}
	if err := touch(ctx, tx, a.touched); err != nil {
		return err
	}
	var changed int64
	const bump = "INSERT INTO months (month, changed) VALUES (?, 1) ON CONFLICT DO UPDATE SET changed = changed + 1 RETURNING changed"
	if err := tx.QueryRowContext(ctx, bump, month).Scan(&changed); err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "INSERT INTO stale VALUES (?, ?, ?)", month, changed, a.stale[:])
	return err
}

type streamName struct {
	repository string
	offered    bool
}

// append puts events at the ends of their streams, each requester's together.
func (a *monthWriter) append(ctx context.Context, events []*event.Event) error {
	streams := a.byStream(events)
	names := slices.SortedFunc(maps.Keys(streams), func(a, b streamName) int { return strings.Compare(a.repository, b.repository) })
	for _, name := range names {
		list := streams[name]
		if a.places != nil && name.offered {
			if err := a.restorePositions(ctx, name.repository, list); err != nil {
				return err
			}
			continue
		}
		const grow = `INSERT INTO streams (month, repository, offered, length) VALUES (?, ?, ?, ?)
			ON CONFLICT DO UPDATE SET length = length + excluded.length RETURNING id, length`
		var stream, length int64
		if err := a.tx.QueryRowContext(ctx, grow, a.month, name.repository, name.offered, len(list)).Scan(&stream, &length); err != nil {
			return err
		}
		first := length - int64(len(list))
		for i := range list {
			list[i].position = positionOf(stream, first+int64(i))
		}
		if name.offered {
			for record := list[0].position.record(); record <= list[len(list)-1].position.record(); record++ {
				a.touched = append(a.touched, record)
			}
		}
		if err := a.write(ctx, list); err != nil {
			return err
		}
	}
	return nil
}

// The parts of a sort key, from the lowest bit up.
const (
	indexBits   = 28
	agentBits   = 6
	addressBits = 8
	networkBits = 22
	indexMask   = 1<<indexBits - 1
	agentMask   = 1<<agentBits - 1
)

// sortKey packs some bits of an event's network, address and agent above its
// index in the batch. Numbers sort several times as quickly as events.
func sortKey(e *placed, index int) uint64 {
	network := binary.BigEndian.Uint32(e.Requester.Network[:]) >> (32 - networkBits)
	key := uint64(network)
	key = key<<addressBits | uint64(e.Requester.Address[15])
	key = key<<agentBits | uint64(e.agent&agentMask)
	return key<<indexBits | uint64(index)
}

// byStream divides events among their streams, and sorts each by network and requester.
func (a *monthWriter) byStream(events []*event.Event) map[streamName][]placed {
	a.texts.Lock()
	defer a.texts.Unlock()
	all := a.placeAll(events)
	order := map[streamName]*[]uint64{}
	var last streamName
	var keys *[]uint64
	for i, e := range events {
		name := streamName{e.Link.Repository, store.Offered(e.Link.Kind)}
		if keys == nil || name != last {
			last = name
			if order[name] == nil {
				order[name] = new([]uint64)
			}
			keys = order[name]
		}
		*keys = append(*keys, sortKey(&all[i], i))
	}
	streams := map[streamName][]placed{}
	for name, keys := range order {
		slices.Sort(*keys)
		list := make([]placed, len(*keys))
		for i, key := range *keys {
			list[i] = all[key&indexMask]
		}
		streams[name] = list
	}
	return streams
}

// revise puts new readings in the places of the stored ones. It leaves in the
// map those that belong into another stream. It reads the whole month, since a
// new reading may have another network; revisions are rare.
func (a *monthWriter) revise(ctx context.Context, readings map[event.ID]*event.Event) error {
	reader := &partReader{month: a.month, texts: a.texts}
	var parts []position
	const query = "SELECT position, events FROM parts WHERE unit >= ? AND unit < ?"
	err := eachRow(a.tx.QueryContext(ctx, query, unitOf(a.month, 0), unitOf(a.month+1, 0)))(func(rows *sql.Rows) error {
		reader.reset()
		if err := reader.scan(ctx, a.tx, rows); err != nil {
			return err
		}
		if slices.ContainsFunc(reader.events, func(e event.Event) bool { return readings[e.ID] != nil }) {
			parts = append(parts, reader.positions[0])
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, part := range parts {
		if err := a.takePart(ctx, reader, part); err != nil {
			return err
		}
		if err := a.write(ctx, a.replace(reader, readings)); err != nil {
			return err
		}
	}
	return nil
}

// takePart deletes a part, and leaves only its events in the reader.
func (a *monthWriter) takePart(ctx context.Context, reader *partReader, part position) error {
	reader.reset()
	var blob []byte
	if err := a.tx.QueryRowContext(ctx, "DELETE FROM parts WHERE position = ? RETURNING events", part).Scan(&blob); err != nil {
		return err
	}
	return reader.read(ctx, a.tx, part, blob)
}

func (a *monthWriter) replace(part *partReader, readings map[event.ID]*event.Event) (kept []placed) {
	a.texts.Lock()
	defer a.texts.Unlock()
	for i := range part.events {
		e, at := &part.events[i], part.positions[i]
		if reading := readings[e.ID]; reading != nil {
			a.stale.Add(store.ShardOf(e.Requester.Network))
			offered := store.Offered(e.Link.Kind)
			if offered {
				a.touched = append(a.touched, at.record())
			}
			if reading == withdrawn || offered != store.Offered(reading.Link.Kind) {
				continue
			}
			delete(readings, e.ID)
			e = reading
		}
		kept = append(kept, a.place(e, at))
	}
	return kept
}
