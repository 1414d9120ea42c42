package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Duplicates are found by time, which no setting changes, and logs come in order
// of time, so an import reads and writes few rows whatever the store holds.
// A row of the table seen is a sorted series of entries: the first 8 bytes of an
// ID, and the event's digest in 4. Two of a million events in one slot share
// those 8 bytes with a chance of 3 in 100 million.
const (
	slotSeconds = 600
	entryBytes  = 12
	assetSlots  = 128 // a day's assets all have one time, so they are spread by ID
)

// seenEntry is what the table seen keeps of an event, with the event's index in its batch.
type seenEntry struct {
	slot   int64
	id     uint64
	digest uint32
	index  int32
}

// slotMonthShift is where a slot's key holds the month, above the slot's number.
const slotMonthShift = 32

func firstSlot(month event.Month) int64 { return int64(month) << slotMonthShift }

func (a seenEntry) month() event.Month { return event.Month(a.slot >> slotMonthShift) }

func newSeenEntry(id event.ID, time int64, index int, month event.Month) seenEntry {
	return seenEntry{slot: firstSlot(month) | time/slotSeconds, id: binary.BigEndian.Uint64(id[:]), index: int32(index)}
}

// assetOffset is what an asset adds to the slot of its time.
func assetOffset(id event.ID) int64 { return int64(id[8] % assetSlots) }

// seenEntries returns a batch in order of month, slot and ID.
func seenEntries(events []event.Event, calendar event.Calendar) []seenEntry {
	list := make([]seenEntry, len(events))
	var digester store.Digester
	for i := range events {
		if i%prefetchEvents == 0 {
			prefetchLinks(events[i:min(i+prefetchEvents, len(events))])
		}
		e := &events[i]
		a := newSeenEntry(e.ID, e.Time, i, calendar.Month(e.Time))
		a.digest = digester.Digest(e)
		if e.Link.Kind == event.Asset {
			a.slot += assetOffset(e.ID)
		}
		list[i] = a
	}
	slices.SortFunc(list, func(a, b seenEntry) int {
		if a.slot != b.slot {
			return cmp.Compare(a.slot, b.slot)
		}
		if a.id != b.id {
			return cmp.Compare(a.id, b.id)
		}
		switch yields := store.Yields(&events[a.index]); {
		case yields == store.Yields(&events[b.index]):
			return cmp.Compare(b.index, a.index) // the latest reading first
		case yields:
			return 1
		}
		return -1
	})
	return list
}

// markSeen adds entries to the table seen. It returns the indexes of the new events, and the
// entries of those that differ from their stored reading, each with the stored digest.
func markSeen(ctx context.Context, tx *sql.Tx, events []event.Event, list []seenEntry) (fresh []int32, revised []seenEntry, err error) {
	get, err := tx.PrepareContext(ctx, "SELECT ids FROM seen WHERE slot = ?")
	if err != nil {
		return nil, nil, err
	}
	defer get.Close()
	put, err := tx.PrepareContext(ctx, "REPLACE INTO seen VALUES (?, ?)")
	if err != nil {
		return nil, nil, err
	}
	defer put.Close()

	ctx = context.WithoutCancel(ctx) // a context that can be cancelled costs the driver a goroutine for each statement
	var merged []byte
	for i := 0; i < len(list); {
		slot := list[i].slot
		before := len(fresh) + len(revised)
		var old []byte
		if err := get.QueryRowContext(ctx, slot).Scan(&old); err != nil && !errors.Is(err, sql.ErrNoRows) {
			return nil, nil, err
		}
		merged = merged[:0]
		for first := i; i < len(list) && list[i].slot == slot; i++ {
			a := list[i]
			if i > first && a.id == list[i-1].id {
				continue
			}
			skip := 0
			for skip+entryBytes <= len(old) && binary.BigEndian.Uint64(old[skip:]) < a.id {
				skip += entryBytes
			}
			merged = append(merged, old[:skip]...)
			old = old[skip:]
			if len(old) < entryBytes || binary.BigEndian.Uint64(old) != a.id {
				fresh = append(fresh, a.index)
			} else {
				stored := a
				stored.digest = binary.BigEndian.Uint32(old[8:])
				if stored != a && store.Yields(&events[a.index]) {
					a = stored
				}
				if stored != a {
					revised = append(revised, stored)
				}
				old = old[entryBytes:]
			}
			merged = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(merged, a.id), a.digest)
		}
		if len(fresh)+len(revised) > before {
			merged = append(merged, old...)
			if _, err := put.ExecContext(ctx, slot, merged); err != nil {
				return nil, nil, err
			}
		}
	}
	return fresh, revised, nil
}
