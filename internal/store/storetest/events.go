package storetest

import (
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["events come back whole"] = eventsComeBackWhole
	tests["duplicates are stored once"] = duplicatesAreStoredOnce
	tests["writers at once"] = writersAtOnce
	tests["a new reading replaces the old"] = newReadingReplaces
	tests["identity"] = identityIsKept
	tests["notes"] = notesAreKept
}

func (s suite) scan() (events []event.Event) {
	s.Helper()
	days := calendar()
	for _, m := range s.months() {
		seen := map[store.Shard]bool{}
		s.check(s.store.Scan(s.Context(), m.Month, func(shard []event.Event) error {
			if len(shard) == 0 {
				return nil
			}
			number := store.ShardOf(shard[0].Requester.Network)
			for _, e := range shard {
				if seen[number] || store.ShardOf(e.Requester.Network) != number || days.Month(e.Time) != m.Month {
					return errors.New("a call must hold one whole shard of one month")
				}
			}
			seen[number] = true
			events = append(events, shard...)
			return nil
		}))
	}
	return events
}

func eventsComeBackWhole(s suite) {
	events := traffic(1, 3000)
	s.add(events[:1]...)
	s.add(events[1:2000]...)
	s.store = s.open()
	s.add(events[2000:]...)
	s.sameEvents(s.scan(), events)
	if months := s.months(); len(months) != 2 || months[0].Month.String() != "2025-12" || months[1].Month.String() != "2026-01" {
		s.Errorf("got %d months, want 2025-12 and 2026-01", len(months))
	}
}

func duplicatesAreStoredOnce(s suite) {
	events := traffic(2, 200)
	assets := 0
	for _, e := range events[:100] {
		if e.Link.Kind == event.Asset {
			assets++
		}
	}
	if got, want := s.add(slices.Concat(events[:100], events[:100])...), (event.Added{Stored: 100, Duplicate: 100, Assets: assets}); got != want {
		s.Errorf("twice in one batch: got %+v, want %+v", got, want)
	}
	if got, want := s.add(events...), (event.Added{Stored: 100, Duplicate: 100, Assets: assets}); got != want {
		s.Errorf("again in the next: got %+v, want %+v", got, want)
	}
	before := s.months()
	s.add(events...)
	if !slices.Equal(s.months(), before) {
		s.Error("duplicates changed a month's state")
	}
	s.sameEvents(s.scan(), events)
}

func writersAtOnce(s suite) {
	events := traffic(3, 600)
	var writers sync.WaitGroup
	stored := make([]int, 3)
	for i := range stored {
		writer := s.open()
		writers.Go(func() {
			for batch := range slices.Chunk(events, 100+25*i) {
				added, err := writer.Add(s.Context(), batch)
				if err != nil {
					s.Error(err)
				}
				stored[i] += added.Stored
			}
		})
	}
	writers.Wait()
	// Where writers do not take turns, each of two that store an event at the same moment reports it.
	if total := stored[0] + stored[1] + stored[2]; total < len(events) || total > len(events) && s.store.Sharing() == nil {
		s.Errorf("the writers stored %d events between them, want %d", total, len(events))
	}
	s.sameEvents(s.scan(), events)
	s.sameEvents(s.harvest(store.RecordQuery{}), offered(events))
}

func newReadingReplaces(s suite) {
	events := traffic(4, 600)
	s.add(events...)
	s.count(true, asLogged)
	before := s.homes()

	revised := 0
	for i := 0; i < len(events); i += 3 {
		e := &events[i]
		link, requester := *e.Link, *e.Requester
		switch link.Kind {
		case event.Pixel:
			link.Kind = event.View
		case event.View:
			link.Document = "renamed"
		case event.Download:
			requester.Network = hash("behind the proxy %d", i%5)
		default:
			continue
		}
		e.Link, e.Requester = &link, &requester
		revised++
	}
	if added := s.add(events...); added.Stored != 0 || added.Revised != revised {
		s.Errorf("got %+v, want %d revised", added, revised)
	}
	s.sameEvents(s.scan(), events)
	s.sameEvents(s.harvest(store.RecordQuery{}), offered(events))
	after := s.homes()
	for id, record := range before {
		if after[id] != record {
			s.Fatalf("an event moved from record %v to %v", record, after[id])
		}
	}
	s.count(false, asLogged)
	s.sameSums(events, asLogged)
}

func identityIsKept(s suite) {
	other := store.Identity{Key: "fedcba9876543210", TimeZone: "UTC"}
	s.check(s.store.Bind(s.Context(), other)) // an empty store takes any
	s.check(s.store.Bind(s.Context(), identity))
	s.add(traffic(5, 1)...)
	second := s.open()
	if err := second.Bind(s.Context(), store.Identity{Key: other.Key, TimeZone: identity.TimeZone}); !errors.Is(err, store.ErrOtherKey) {
		s.Errorf("another key: got %v", err)
	}
	if err := second.Bind(s.Context(), store.Identity{Key: identity.Key, TimeZone: "UTC"}); !errors.Is(err, store.ErrOtherZone) {
		s.Errorf("another zone: got %v", err)
	}
	if got, err := second.Identity(s.Context()); err != nil || got != identity {
		s.Errorf("got %v, %v; want %v", got, err, identity)
	}
}

func notesAreKept(s suite) {
	s.check(s.store.SetNotes(s.Context(), map[string][]byte{"a/1": {1}, "a/ü": {0, 255}, "a/3": {3}, "a_": {4}, "b": {5}}))
	s.check(s.store.SetNotes(s.Context(), map[string][]byte{"a/1": {9}, "a/3": nil}))
	got, err := s.open().Notes(s.Context(), "a/")
	s.check(err)
	if want := map[string][]byte{"a/1": {9}, "a/ü": {0, 255}}; !maps.EqualFunc(got, want, slices.Equal) {
		s.Errorf("got %v, want %v", got, want)
	}
}
