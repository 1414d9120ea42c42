package feed

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// A row for each event would cost more than the event. So one row holds a
// repository's events of a quarter of an hour, which no time zone's month divides:
// a sorted series of entries, each the start of an ID and then a RecordKey.
const (
	indexSource = "index"
	slotSeconds = 15 * 60
	idBytes     = 8
	entryBytes  = idBytes + len(RecordKey{})
)

type slot struct {
	repository string
	number     int64
}

func slotOf(e event.Name) slot { return slot{e.Repository, e.Time / slotSeconds} }

func (s slot) String() string { return fmt.Sprint(s.repository, " ", s.number) }

type entry [entryBytes]byte

func compareIDs(a, b entry) int { return bytes.Compare(a[:idBytes], b[:idBytes]) }

// OriginIndex tells in which record an event came last.
type OriginIndex struct {
	held, added map[slot][]entry
}

// LoadOriginIndex reads the part of the index that bears on some events.
func LoadOriginIndex(ctx context.Context, s store.Harvested, events []event.Name) (*OriginIndex, error) {
	x := &OriginIndex{held: map[slot][]entry{}, added: map[slot][]entry{}}
	var names []string
	for _, e := range events {
		if _, ok := x.held[slotOf(e)]; !ok {
			x.held[slotOf(e)] = nil
			names = append(names, slotOf(e).String())
		}
	}
	stored, err := s.Origins(ctx, indexSource, names)
	for at := range x.held {
		value := stored[at.String()].Value
		entries := make([]entry, len(value)/entryBytes)
		for i := range entries {
			entries[i] = entry(value[i*entryBytes:])
		}
		x.held[at] = entries
	}
	return x, err
}

// Record finds an event's record as the index was loaded.
func (x *OriginIndex) Record(e event.Name) (RecordKey, bool) {
	var wanted entry
	copy(wanted[:idBytes], e.ID[:])
	entries := x.held[slotOf(e)]
	if i, ok := slices.BinarySearchFunc(entries, wanted, compareIDs); ok {
		return RecordKey(entries[i][idBytes:]), true
	}
	return RecordKey{}, false
}

// Set notes the record of one of the events that the index was loaded for.
func (x *OriginIndex) Set(e event.Name, record RecordKey) {
	if held, ok := x.Record(e); !ok || held != record {
		var n entry
		copy(n[:idBytes], e.ID[:])
		copy(n[idBytes:], record[:])
		x.added[slotOf(e)] = append(x.added[slotOf(e)], n)
	}
}

// Changes returns what Set has changed, as a store keeps it.
func (x *OriginIndex) Changes(calendar *event.Calendar) (changes []store.Origin) {
	for at, added := range x.added {
		slices.SortFunc(added, compareIDs)
		held := x.held[at]
		value := make([]byte, 0, (len(added)+len(held))*entryBytes)
		for _, n := range slices.CompactFunc(added, func(a, b entry) bool { return compareIDs(a, b) == 0 }) {
			for ; len(held) > 0 && compareIDs(held[0], n) <= 0; held = held[1:] {
				if compareIDs(held[0], n) < 0 {
					value = append(value, held[0][:]...)
				}
			}
			value = append(value, n[:]...)
		}
		for i := range held {
			value = append(value, held[i][:]...)
		}
		changes = append(changes, store.Origin{Source: indexSource, Record: at.String(), Month: calendar.Month(at.number * slotSeconds), Value: value})
	}
	return changes
}

// originsOf returns the record of each event, or nil where it was not harvested.
func originsOf(ctx context.Context, s store.Harvested, events []event.Name) ([]*HarvestedRecord, error) {
	index, err := LoadOriginIndex(ctx, s, events)
	if err != nil {
		return nil, err
	}
	keys := make([]RecordKey, len(events))
	for i, e := range events {
		keys[i], _ = index.Record(e)
	}
	known, err := HarvestedRecords(ctx, s, keys)
	records := make([]*HarvestedRecord, len(events))
	for i, key := range keys {
		records[i] = known[key]
	}
	return records, err
}
