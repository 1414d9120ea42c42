package storetest

import (
	"fmt"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["withdrawn events leave sums and feed, and may come again"] = withdrawing
	tests["origins are replaced, dumped and sealed"] = origins
}

func withdrawing(s suite) {
	events := slices.DeleteFunc(traffic(31, 500), func(e event.Event) bool { return !store.Offered(e.Link.Kind) })
	s.add(events...)
	s.count(true, asLogged)
	var names []store.EventName
	for _, e := range slices.Concat(events[:100], events[:1], traffic(32, 5)) {
		names = append(names, store.EventName{Repository: e.Link.Repository, ID: e.ID, Time: e.Time})
	}
	for _, want := range []int{100, 0} {
		if found, err := s.store.Withdraw(s.Context(), names); err != nil || found != want {
			s.Fatalf("withdrew %d events, want %d: %v", found, want, err)
		}
	}
	s.count(false, asLogged)
	s.sameSums(events[100:], asLogged)
	s.sameEvents(slices.Concat(slices.Collect(maps.Values(s.byRecord()))...), events[100:])

	if added := s.add(events...); added.Stored != 100 {
		s.Errorf("adding all again: %+v", added)
	}
	s.count(false, asLogged)
	s.sameSums(events, asLogged)
	s.sameEvents(slices.Concat(slices.Collect(maps.Values(s.byRecord()))...), events)
}

func origins(s suite) {
	s.add(traffic(33, 50)...)
	s.check(s.store.SetOrigins(s.Context(), []store.Origin{
		{Source: "a", Record: "it's 1", Month: december, Value: []byte("old")},
		{Source: "a", Record: "2", Month: december, Value: []byte{0, 255}},
		{Source: "b", Record: "3", Month: december},
	}))
	s.check(s.store.SetOrigins(s.Context(), []store.Origin{{Source: "a", Record: "it's 1", Month: december + 1, Value: []byte("new")}}))
	expect := func(from store.Store, want string) {
		s.Helper()
		got, err := from.Origins(s.Context(), "a", []string{"it's 1", "2", "3"})
		s.check(err)
		if fmt.Sprint(got) != want {
			s.Errorf("got %v, want %s", got, want)
		}
	}
	const both = "map[2:{a 2 2025-12 [0 255]} it's 1:{a it's 1 2026-01 [110 101 119]}]"
	expect(s.store, both)

	other := s.other()
	s.check(other.Bind(s.Context(), identity))
	s.check(s.store.Dump(s.Context(), func(p store.Piece) error { return other.Load(s.Context(), p) }))
	expect(other, both)

	s.seal(december)
	expect(s.store, "map[it's 1:{a it's 1 2026-01 [110 101 119]}]")
}
