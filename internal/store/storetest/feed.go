package storetest

import (
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["records hold every event once"] = recordsHoldEveryEvent
	tests["records are found by their last change"] = recordsByLastChange
	tests["a harvester misses nothing"] = harvesterMissesNothing
}

func offered(events []event.Event) []event.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return !store.Offered(e.Link.Kind) })
}

// eachRecord pages through the feed as a harvester does.
func (s suite) eachRecord(q store.RecordQuery, visit func(store.Record, []event.Event)) {
	s.Helper()
	for {
		const page = 7
		records, err := s.store.Records(s.Context(), q, page)
		s.check(err)
		ids := make([]store.RecordID, len(records))
		for i, r := range records {
			if r.Tick <= q.AfterTick {
				s.Fatalf("tick %d came after %d", r.Tick, q.AfterTick)
			}
			ids[i], q.AfterTick = r.ID, r.Tick
		}
		events, err := s.store.RecordEvents(s.Context(), ids)
		s.check(err)
		for i, r := range records {
			visit(r, events[i])
		}
		if len(records) < page {
			return
		}
	}
}

func (s suite) harvest(q store.RecordQuery) (all []event.Event) {
	s.Helper()
	s.eachRecord(q, func(_ store.Record, events []event.Event) { all = append(all, events...) })
	return all
}

// homes returns each event's record.
func (s suite) homes() map[event.ID]store.RecordID {
	homes := map[event.ID]store.RecordID{}
	s.eachRecord(store.RecordQuery{}, func(r store.Record, events []event.Event) {
		for _, e := range events {
			homes[e.ID] = r.ID
		}
	})
	return homes
}

func recordsHoldEveryEvent(s suite) {
	events := traffic(9, 2000)
	s.add(events[:700]...)
	before := s.homes()
	s.add(events[700:]...)
	s.sameEvents(s.harvest(store.RecordQuery{}), offered(events))

	days := calendar()
	n := 0
	s.eachRecord(store.RecordQuery{}, func(r store.Record, held []event.Event) {
		n++
		found, ok, err := s.store.Record(s.Context(), r.ID)
		s.check(err)
		if !ok || found != r || len(held) > store.RecordSize || r.Stamp.IsZero() {
			s.Fatalf("record %v with %d events was found again as %v", r, len(held), found)
		}
		for _, e := range held {
			if home, ok := before[e.ID]; ok && home != r.ID || e.Link.Repository != r.ID.Repository || days.Month(e.Time) != r.ID.Month {
				s.Fatalf("record %v holds %s", r.ID, describe(e))
			}
		}
	})
	if got, err := s.store.CountRecords(s.Context(), store.RecordQuery{}); err != nil || got != n {
		s.Errorf("counted %d records, %v; listed %d", got, err, n)
	}
	for _, number := range []int64{1000, 1 << 36, 1 << 62, -1} {
		if _, ok, err := s.store.Record(s.Context(), store.RecordID{Repository: "main", Month: days.Month(events[0].Time), Number: number}); ok || err != nil {
			s.Errorf("record %d: found %t, %v", number, ok, err)
		}
	}
	others := slices.DeleteFunc(offered(events), func(e event.Event) bool { return e.Link.Repository != "other" })
	s.sameEvents(s.harvest(store.RecordQuery{Repository: "other"}), others)
	if got, err := s.store.Repositories(s.Context()); err != nil || !slices.Equal(got, []string{"main", "other"}) {
		s.Errorf("repositories: got %v, %v", got, err)
	}
}

func nextSecond() time.Time {
	next := time.Now().Truncate(time.Second).Add(time.Second)
	time.Sleep(time.Until(next))
	return next
}

func recordsByLastChange(s suite) {
	events := offered(traffic(10, 1500))
	s.add(events[1:]...)
	s.count(true, asLogged)
	from := nextSecond()
	s.count(true, asLogged)
	if got := s.harvest(store.RecordQuery{From: from}); len(got) != 0 {
		s.Fatalf("%d events are offered again though nothing changed", len(got))
	}
	s.add(events[0])
	late := s.harvest(store.RecordQuery{From: from})
	if len(late) > store.RecordSize || !slices.ContainsFunc(late, func(e event.Event) bool { return e.ID == events[0].ID }) {
		s.Fatalf("after one late event, %d are offered; want its record alone", len(late))
	}
	s.sameEvents(append(s.harvest(store.RecordQuery{Until: from.Add(-time.Second)}), late...), events)

	from = nextSecond()
	s.count(true, revised)
	again := s.harvest(store.RecordQuery{From: from})
	for _, e := range events {
		if document, robot := revised.read(&e); robot != 0 && document != "" && !slices.ContainsFunc(again, func(o event.Event) bool { return o.ID == e.ID }) {
			s.Fatal("a record whose label changed is not offered again")
		}
	}
}

func harvesterMissesNothing(s suite) {
	events := offered(traffic(11, 600))
	writer := s.open()
	done := make(chan error, 1)
	go func() {
		var err error
		for batch := range slices.Chunk(events, 20) {
			time.Sleep(50 * time.Millisecond)
			if err == nil {
				_, err = writer.Add(s.Context(), batch)
			}
		}
		done <- err
	}()
	held := map[store.RecordID][]event.Event{}
	var from time.Time
	for last := false; !last; {
		select {
		case err := <-done:
			s.check(err)
			last = true
		case <-time.After(10 * time.Millisecond):
		}
		now := time.Now().Truncate(time.Second)
		s.eachRecord(store.RecordQuery{From: from}, func(r store.Record, events []event.Event) { held[r.ID] = events })
		from = now
	}
	var got []event.Event
	for _, events := range held {
		got = append(got, events...)
	}
	s.sameEvents(got, events)
}
