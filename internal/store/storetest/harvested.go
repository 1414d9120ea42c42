package storetest

import (
	"fmt"

	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["origins are replaced, dumped and sealed"] = origins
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
