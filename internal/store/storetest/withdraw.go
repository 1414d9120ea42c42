package storetest

import (
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["withdrawn events leave sums and feed, and may come again"] = withdrawing
	tests["the events of a closed month are not withdrawn"] = closedMonthsKeepTheirEvents
	tests["spans cover all events"] = spansCoverAllEvents
	tests["a change of any field replaces an event"] = anyFieldReplaces
}

func (s suite) withdraw(events ...event.Event) int {
	s.Helper()
	var names []event.Name
	for _, e := range events {
		names = append(names, event.Name{Repository: e.Link.Repository, ID: e.ID, Time: e.Time})
	}
	found, err := s.store.Withdraw(s.Context(), names)
	s.check(err)
	return found
}

func withdrawing(s suite) {
	events := traffic(31, 500)
	s.add(events...)
	s.count(true, asLogged)
	before := s.homes()
	records, err := s.store.Records(s.Context(), store.RecordQuery{}, len(events))
	s.check(err)
	for _, want := range []int{100, 0} {
		if found := s.withdraw(slices.Concat(events[:100], events[:1], traffic(32, 5))...); found != want {
			s.Fatalf("withdrew %d events, want %d", found, want)
		}
	}
	for _, e := range offered(events[:100]) {
		record, _, err := s.store.Record(s.Context(), before[e.ID])
		s.check(err)
		if record.Tick <= records[len(records)-1].Tick {
			s.Fatalf("record %v lost an event and did not change", before[e.ID])
		}
	}
	for id, record := range s.homes() {
		if before[id] != record {
			s.Fatalf("an event moved from record %v to %v", before[id], record)
		}
	}
	s.count(false, asLogged)
	s.sameSums(events[100:], asLogged)
	s.sameEvents(s.scan(), events[100:])
	s.sameEvents(s.harvest(store.RecordQuery{}), offered(events[100:]))

	if added := s.add(events...); added.Stored != 100 {
		s.Errorf("adding all again: %+v", added)
	}
	s.count(false, asLogged)
	s.sameSums(events, asLogged)
	s.sameEvents(s.harvest(store.RecordQuery{}), offered(events))
}

func closedMonthsKeepTheirEvents(s suite) {
	events := traffic(34, 100)
	s.add(events...)
	s.check(s.store.CloseMonths(s.Context(), december))
	s.withdraw(events...)
	days := calendar()
	s.sameEvents(s.scan(), slices.DeleteFunc(events, func(e event.Event) bool { return days.Month(e.Time) > december }))
}

func spansCoverAllEvents(s suite) {
	spans, err := s.store.Spans(s.Context())
	if err != nil || len(spans) > 0 {
		s.Fatalf("an empty store has the spans %v: %v", spans, err)
	}
	events := traffic(35, 100)
	s.add(events...)
	spans, err = s.store.Spans(s.Context())
	s.check(err)
	covered := func(repository string, time int64) bool {
		return slices.ContainsFunc(spans, func(span event.Span) bool {
			return span.Repository == repository && span.From <= time && time <= span.Until
		})
	}
	const week = 7 * 24 * 60 * 60
	for _, e := range events {
		if !covered(e.Link.Repository, e.Time) || covered(e.Link.Repository, e.Time+week) {
			s.Fatalf("the spans %v must cover %s, but not the next week", spans, describe(e))
		}
	}
}

func anyFieldReplaces(s suite) {
	changes := []func(*event.Event){
		func(e *event.Event) { e.Link.Site = "x" },
		func(e *event.Event) { e.Link.Kind = event.Challenge },
		func(e *event.Event) { e.Link.Document = "x" },
		func(e *event.Event) { e.Link.File = "x" },
		func(e *event.Event) { e.Link.Path = "x" },
		func(e *event.Event) { e.Link.MediaType = "x" },
		func(e *event.Event) { e.Requester.Address[0]++ },
		func(e *event.Event) { e.Requester.Network[0]++ },
		func(e *event.Event) { e.Requester.Session[0]++ },
		func(e *event.Event) { e.Requester.Login[0]++ },
		func(e *event.Event) { e.Requester.Agent = "x" },
		func(e *event.Event) { e.Requester.NoAgent = true },
		func(e *event.Event) { e.Requester.Country = "DE" },
		func(e *event.Event) { e.Requester.Class = event.Internal },
		func(e *event.Event) { e.Requester.NetworkKind = event.OrdinaryNetwork },
		func(e *event.Event) { e.Requester.Operator = "x" },
		func(e *event.Event) { e.Referrer = "x" },
		func(e *event.Event) { e.Bytes++ },
		func(e *event.Event) { e.Status++ },
		func(e *event.Event) { e.Redirected = true },
		func(e *event.Event) { e.Implied = true },
		func(e *event.Event) { e.Source = event.FromPlatform },
		func(e *event.Event) { e.HTTP = event.HTTP2 },
	}
	days := calendar()
	var events []event.Event
	for i := range len(changes) + 2 {
		events = append(events, event.Event{
			ID: hash("event %d", i), Time: days.Start(december.First()), HTTP: event.HTTP11,
			Link: &event.Link{Repository: "main", Kind: event.View}, Requester: &event.Requester{NetworkKind: event.HostingNetwork},
		})
	}
	asset := events[len(changes)].Link
	asset.Kind = event.Asset
	older := &events[len(changes)+1]
	older.HTTP = 0
	s.add(events...)
	for i, change := range changes {
		change(&events[i])
	}
	// These two are replaced too, but do not count as revised.
	asset.Site = "shared"
	older.HTTP = event.HTTP11
	if got, want := s.add(events...), (event.Added{Duplicate: len(events), Assets: 1, Revised: len(changes)}); got != want {
		s.Errorf("got %+v, want %+v", got, want)
	}
	s.sameEvents(s.scan(), events)
}
