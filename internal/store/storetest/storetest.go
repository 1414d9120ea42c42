// Package storetest is the conformance suite that every store passes.
package storetest

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
	_ "time/tzdata" // the suite's zone, on any machine

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Backend makes an empty database for a test. Each call of open gives another
// connection to it, as another process would have, closed when the test ends.
type Backend func(t *testing.T) (open func() store.Store)

// suite is one test's database.
type suite struct {
	*testing.T
	store store.Store
	open  func() store.Store
	other func() store.Store // another, empty database
}

var identity = store.Identity{Key: "0123456789abcdef", TimeZone: "Europe/Berlin"}

var tests = map[string]func(suite){}

// Run runs the suite, but for the tests that are named.
func Run(t *testing.T, backend Backend, except ...string) {
	for name, test := range tests {
		if slices.Contains(except, name) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			open := backend(t)
			s := suite{T: t, store: open(), open: open, other: func() store.Store { return backend(t)() }}
			s.check(s.store.Bind(t.Context(), identity))
			test(s)
		})
	}
}

func (s suite) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s suite) add(events ...event.Event) event.Added {
	s.Helper()
	added, err := s.store.Add(s.Context(), events)
	s.check(err)
	return added
}

func (s suite) months() []store.MonthState {
	s.Helper()
	months, err := s.store.Months(s.Context())
	s.check(err)
	return months
}

func calendar() event.Calendar {
	zone, err := time.LoadLocation(identity.TimeZone)
	if err != nil {
		panic(err)
	}
	return event.NewCalendar(zone)
}

func hash(format string, n int) [16]byte {
	sum := sha256.Sum256(fmt.Appendf(nil, format, n))
	return [16]byte(sum[:])
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// traffic returns distinct events around the turn of 2025, with every field in use.
func traffic(seed uint64, n int) []event.Event {
	r := rand.New(rand.NewPCG(seed, 1))
	start := time.Date(2025, 12, 30, 0, 0, 0, 0, time.UTC).Unix()
	days := calendar()
	events := make([]event.Event, n)
	for i := range events {
		who := r.IntN(40)
		requester := &event.Requester{
			Address: hash("address %d", who), Network: hash("network %d", who/3),
			Agent:   []string{"Firefox", "", "O'Browser \"1\" \\ é"}[who%3],
			NoAgent: who%6 == 1, Country: []string{"", "DE", "BR", "JP"}[who%4], Class: event.Class(who % 4),
		}
		requester.NetworkKind = event.NetworkKind(who / 3 % 3)
		if requester.NetworkKind == event.HostingNetwork {
			requester.Operator = []string{"Example Cloud", ""}[who/3%2]
		}
		if who%5 == 0 {
			requester.Session = hash("session %d", who)
		}
		if who%7 == 0 {
			requester.Login = hash("login %d", who)
		}
		link := &event.Link{
			Repository: pick(r, "main", "main", "other"), Site: pick(r, "", "main"),
			Kind: pick(r, event.View, event.View, event.Download, event.Download, event.Pixel, event.RobotsTxt, event.Asset, pick(r, event.Challenge, event.LoginPage)),
		}
		e := event.Event{ID: hash("event %d", int(seed)<<32|i), Time: start + r.Int64N(4*24)*3600 + r.Int64N(60), Link: link, Requester: requester}
		if link.Kind == event.Asset {
			e.Time = days.Start(days.Day(e.Time))
		} else {
			e.Status = pick[uint16](r, 200, 200, 200, 206, 304, 404)
			e.Bytes = r.Int64N(1 << 33)
			e.Redirected = i%5 == 1
			e.Implied = i%7 == 1
			e.Source = event.Source(i % 3)
			e.HTTP = event.HTTPVersion(i / 2 % 5)
			e.Referrer = pick(r, "", "https://search.example", "https://repository.example/view/ü")
			link.Path, link.MediaType = "/robots.txt", "text/plain"
		}
		if link.Kind.OfDocument() {
			link.Document = pick(r, "1", "10", "2", "10568/81964", "it's a ? \\ %_", "Ü")
			link.Path, link.MediaType = "/"+link.Document, "text/html"
		}
		if link.Kind == event.Download {
			link.File = pick(r, "a.pdf", "b.pdf")
			link.MediaType = "application/pdf"
		}
		events[i] = e
	}
	return events
}

// describe spells an event out, for comparing.
func describe(e event.Event) string {
	link, requester := *e.Link, *e.Requester
	e.Link, e.Requester = nil, nil
	return fmt.Sprintf("%x %d %+v %+v %+v", e.ID, e.Time, link, requester, e)
}

// sameEvents fails unless got holds each event of want once, and no other.
func (s suite) sameEvents(got, want []event.Event) {
	s.Helper()
	surplus := map[string]int{}
	for _, e := range got {
		surplus[describe(e)]++
	}
	for _, e := range want {
		surplus[describe(e)]--
	}
	for e, n := range surplus {
		if n != 0 {
			s.Fatalf("got %d events, want %d; %+d of %s", len(got), len(want), n, e)
		}
	}
}
