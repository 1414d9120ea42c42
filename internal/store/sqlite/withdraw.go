package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"
	"sort"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Spans implements store.Events, to the nearest slot.
func (s *Store) Spans(ctx context.Context) (spans []event.Span, err error) {
	ctx = store.WithTask(ctx, "find the times of the stored events")
	const query = `SELECT repository, first, last FROM (SELECT DISTINCT repository, month,
		(SELECT min(slot) FROM seen WHERE slot >= month << 32 AND slot < (month + 1) << 32) - (month << 32) AS first,
		(SELECT max(slot) FROM seen WHERE slot >= month << 32 AND slot < (month + 1) << 32) - (month << 32) AS last
		FROM streams) WHERE first IS NOT NULL`
	err = eachRow(s.readers.QueryContext(ctx, query))(func(rows *sql.Rows) error {
		var repository string
		var first, last int64
		err := rows.Scan(&repository, &first, &last)
		// An asset lies in a later slot than that of its time.
		spans = append(spans, event.Span{Repository: repository, From: (first - assetSlots) * slotSeconds, Until: (last+1)*slotSeconds - 1})
		return err
	})
	return spans, s.explain(ctx, err)
}

// withdrawn stands for the new reading of an event that is to go.
var withdrawn = &event.Event{}

// Withdraw implements store.Events, in one transaction.
func (s *Store) Withdraw(ctx context.Context, names []event.Name) (found int, err error) {
	ctx = store.WithTask(ctx, "withdraw events")
	if len(names) == 0 {
		return 0, nil
	}
	_, calendar, err := s.calendar(ctx)
	if err != nil {
		return 0, err
	}
	list := soughtEntries(names, calendar)
	err = s.writeRecords(ctx, func(tx *sql.Tx) error {
		closed, err := closedThrough(ctx, tx)
		if err != nil {
			return err
		}
		held, err := unmarkSeen(ctx, tx, slices.DeleteFunc(list, func(a seenEntry) bool { return a.month() <= closed }))
		if err != nil {
			return err
		}
		found = len(held)
		months := map[event.Month]map[event.ID]*event.Event{}
		for _, a := range held {
			if months[a.month()] == nil {
				months[a.month()] = map[event.ID]*event.Event{}
			}
			months[a.month()][names[a.index].ID] = withdrawn
		}
		for month, readings := range months {
			if err := s.changeMonth(ctx, tx, month, func(a *monthWriter) error { return a.revise(ctx, readings) }); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return found, nil
}

// soughtEntries says where the table seen would hold the named events, in order of slot.
func soughtEntries(names []event.Name, calendar event.Calendar) []seenEntry {
	list := make([]seenEntry, 0, len(names))
	for i, name := range names {
		a := newSeenEntry(name.ID, name.Time, i, calendar.Month(name.Time))
		list = append(list, a)
		if name.Time == calendar.Start(calendar.Day(name.Time)) { // It may be an asset.
			a.slot += assetOffset(name.ID)
			list = append(list, a)
		}
	}
	slices.SortFunc(list, func(a, b seenEntry) int { return cmp.Compare(a.slot, b.slot) })
	return list
}

// unmarkSeen takes entries out of the table seen, and returns those that were there.
func unmarkSeen(ctx context.Context, tx *sql.Tx, list []seenEntry) (held []seenEntry, err error) {
	get, err := tx.PrepareContext(ctx, "SELECT ids FROM seen WHERE slot = ?")
	if err != nil {
		return nil, err
	}
	defer get.Close()

	ctx = context.WithoutCancel(ctx) // as in markSeen
	for len(list) > 0 {
		slot := list[0].slot
		before := len(held)
		var ids []byte
		if err := get.QueryRowContext(ctx, slot).Scan(&ids); err != nil && !errors.Is(err, sql.ErrNoRows) {
			return nil, err
		}
		for ; len(list) > 0 && list[0].slot == slot; list = list[1:] {
			at, known := sort.Find(len(ids)/entryBytes, func(i int) int {
				return cmp.Compare(list[0].id, binary.BigEndian.Uint64(ids[i*entryBytes:]))
			})
			if known {
				held = append(held, list[0])
				ids = slices.Delete(ids, at*entryBytes, (at+1)*entryBytes)
			}
		}
		if len(held) == before {
			continue
		}
		if _, err := tx.ExecContext(ctx, "UPDATE seen SET ids = coalesce(?, x'') WHERE slot = ?", ids, slot); err != nil {
			return nil, err
		}
	}
	return held, nil
}
