package storetest

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["sums follow the verdicts"] = sumsFollowVerdicts
	tests["late events stay stale"] = lateEventsStayStale
	tests["one counter at a time"] = oneCounterAtATime
}

// rules stand in for the filter and the catalog.
type rules struct {
	name string
	read func(*event.Event) (document string, robot uint8)
}

var (
	asLogged = rules{"as logged", func(e *event.Event) (string, uint8) { return e.Link.Document, 0 }}
	// revised finds robots, joins two documents and drops a third.
	revised = rules{"revised", func(e *event.Event) (string, uint8) {
		document := e.Link.Document
		if other, ok := map[string]string{"10": "1", "2": ""}[document]; ok {
			document = other
		}
		if e.Requester.Agent == "" {
			return document, 1
		}
		return document, 0
	}}
)

func (r rules) judge(events []event.Event, judged []store.Judged) {
	type unit struct {
		network    event.Pseudonym
		repository string
		month      event.Month
	}
	days := calendar()
	requests := map[unit][]counter.Request{}
	indexes := map[unit][]int{}
	for i := range events {
		e := &events[i]
		if document, robot := r.read(e); document != "" || e.Link.Kind == event.RobotsTxt {
			u := unit{e.Requester.Network, e.Link.Repository, days.Month(e.Time)}
			requests[u] = append(requests[u], counter.Request{Event: e, Document: document, File: e.Link.File, Size: 1 << 32, Robot: robot})
			indexes[u] = append(indexes[u], i)
		}
	}
	for u, list := range requests {
		counter.NewJudge(days).Network(list, counter.Repository{})
		for i, request := range list {
			judged[indexes[u][i]] = store.Judged{Document: request.Document, File: request.File, Verdict: request.Verdict, Label: uint32(request.Robot)}
			if request.Robot != 0 {
				judged[indexes[u][i]].Tag = "other"
			}
		}
	}
}

func (s suite) pass(m store.MonthState, whole bool, r rules) {
	s.Helper()
	release, err := s.store.LockCounting(s.Context())
	s.check(err)
	defer release()
	s.check(s.store.Recount(s.Context(), store.Pass{State: m, Whole: whole, Rules: r.name, NewJudge: func() store.Judge { return r.judge }}))
}

func (s suite) count(whole bool, r rules) {
	s.Helper()
	for _, m := range s.months() {
		s.pass(m, whole, r)
	}
}

func queries() (all []store.Query) {
	day := func(s string) event.Day {
		d, _ := event.ParseDay(s)
		return d
	}
	for _, standard := range counter.Standards() {
		all = append(all, store.Query{Standard: standard}, store.Query{Standard: standard, Period: store.Daily})
	}
	for _, q := range []store.Query{
		{Period: store.Monthly},
		{Period: store.Yearly, Repository: "other"},
		{From: day("2025-12-31"), Until: day("2026-01-01")},
		{From: day("2026-01-01"), Until: day("2026-01-31"), Merge: true},
		{Until: day("2025-12-30"), Period: store.Monthly},
		{From: day("2030-01-01")},
		{Documents: []store.Document{}},
		{Documents: []store.Document{{ID: "it's a ? \\ %_"}}, Period: store.Daily},
		{Documents: []store.Document{{ID: "1"}}, Repository: "main", Split: store.ByFile},
		{Documents: []store.Document{{Repository: "main", ID: "1"}, {Repository: "other", ID: "Ü"}, {ID: "1"}}, Merge: true, Period: store.Monthly},
		{Documents: []store.Document{{Repository: "main", ID: "1"}}, Repository: "other"},
		{Split: store.ByCountry, Merge: true},
		{Split: store.ByReferrer, Period: store.Yearly},
		{Merge: true, Period: store.Daily, Repository: "main"},
	} {
		q.Standard = counter.Default()
		all = append(all, q)
	}
	return all
}

// expected answers a query the slow, plain way.
func expected(events []event.Event, judged []store.Judged, q store.Query) []store.Sum {
	days := calendar()
	var cells []store.Cell
	for i, e := range events {
		day := days.Day(e.Time)
		document := store.Document{Repository: e.Link.Repository, ID: judged[i].Document}
		asked := q.Documents == nil || slices.Contains(q.Documents, document) || slices.Contains(q.Documents, store.Document{ID: document.ID})
		if document.ID == "" || !asked || day < q.From || q.Until != 0 && day > q.Until || q.Repository != "" && q.Repository != document.Repository {
			continue
		}
		cells = append(cells, store.Cell{Document: document, Day: day, File: judged[i].File, Country: e.Requester.Country,
			ReferringSite: store.TaggedSite(e.Referrer, judged[i].Tag), Verdict: judged[i].Verdict, Requests: 1})
	}
	return sumUp(cells, q)
}

func sumUp(cells []store.Cell, q store.Query) (sums []store.Sum) {
	figures := map[store.Sum]*counter.Figures{}
	for _, c := range cells {
		key := store.Sum{Document: c.Document, Period: q.Period.Start(c.Day)}
		key.Part = [...]string{store.ByFile: c.File, store.ByCountry: c.Country, store.ByReferrer: c.ReferringSite}[q.Split]
		if q.Merge {
			key.Document = store.Document{}
		}
		if figures[key] == nil {
			figures[key] = &counter.Figures{}
		}
		q.Standard.Tally(figures[key], c.Verdict, c.Requests)
	}
	for sum, f := range figures {
		sum.Figures = *f
		if *f != (counter.Figures{}) {
			sums = append(sums, sum)
		}
	}
	slices.SortFunc(sums, func(a, b store.Sum) int {
		return cmp.Or(a.Document.Compare(b.Document), cmp.Compare(a.Period, b.Period), strings.Compare(a.Part, b.Part))
	})
	return sums
}

func (s suite) sameSums(events []event.Event, r rules) {
	s.Helper()
	judged := make([]store.Judged, len(events))
	r.judge(events, judged)
	for _, q := range queries() {
		var got []store.Sum
		s.check(s.store.Sums(s.Context(), q, func(sum store.Sum) error {
			got = append(got, sum)
			return nil
		}))
		if want := expected(events, judged, q); !slices.Equal(got, want) {
			s.Fatalf("%s %+v under the rules %q:\n got %v\nwant %v", q.Standard.Name(), q, r.name, got, want)
		}
		if sums := s.sumCells(q); !slices.Equal(sums, got) {
			s.Fatalf("the cells of %+v sum up to\n%v, not\n%v", q, sums, got)
		}
	}
}

// sumCells answers a query from the store's cells.
func (s suite) sumCells(q store.Query) []store.Sum {
	var cells []store.Cell
	s.check(s.store.Cells(s.Context(), q, func(c store.Cell) error {
		cells = append(cells, c)
		return nil
	}))
	return sumUp(cells, q)
}

func sumsFollowVerdicts(s suite) {
	events := traffic(6, 4000)
	s.add(events[:2000]...)
	s.count(true, asLogged)
	s.sameSums(events[:2000], asLogged)

	s.store = s.open()
	counted := s.months()[0].Counted
	s.add(events[2000:]...)
	if s.months()[0].Counted != counted {
		s.Error("Counted grew without a pass")
	}
	defer func() {
		if s.months()[0].Counted <= counted {
			s.Error("Counted did not grow with the passes")
		}
	}()
	s.count(false, asLogged)
	s.sameSums(events, asLogged)

	for _, r := range []rules{revised, asLogged} {
		s.count(true, r)
		s.sameSums(events, r)
	}
	enough := errors.New("enough")
	if err := s.store.Sums(s.Context(), store.Query{Standard: counter.Default()}, func(store.Sum) error { return enough }); !errors.Is(err, enough) {
		s.Errorf("the caller's error came back as %v", err)
	}
}

func lateEventsStayStale(s suite) {
	events := traffic(7, 3)
	events[1].Time = events[0].Time
	events[2].Time = events[0].Time
	s.add(events[0])
	before := s.months()[0]
	s.add(events[1])
	s.pass(before, true, asLogged)
	before = s.months()[0]
	if before.Progress() == store.Exact {
		s.Fatal("an event that came after the survey is taken as settled")
	}
	release, err := s.store.LockCounting(s.Context())
	s.check(err)
	late := func() error {
		_, err := s.store.Add(s.Context(), events[2:])
		return err
	}
	pass := store.Pass{State: before, Whole: true, Rules: asLogged.name, NewJudge: func() store.Judge { return asLogged.judge }, BeforeSettling: late}
	s.check(s.store.Recount(s.Context(), pass))
	release()
	m := s.months()[0]
	if !m.Stale.Has(store.ShardOf(events[2].Requester.Network)) || m.Settled != before.Changed || m.Changed <= m.Settled || m.Rules != asLogged.name {
		s.Fatalf("an event that came during the pass is taken as counted: changed %d, settled %d, rules %q", m.Changed, m.Settled, m.Rules)
	}
	s.pass(m, false, revised)
	m = s.months()[0]
	if !m.Stale.Empty() || m.Settled == m.Changed || m.Rules != "" {
		s.Fatalf("after a partial pass under other rules: changed %d, settled %d, rules %q", m.Changed, m.Settled, m.Rules)
	}
	s.pass(m, true, revised)
	m = s.months()[0]
	if !m.Stale.Empty() || m.Settled != m.Changed || m.Rules != revised.name {
		s.Fatalf("after a whole pass: changed %d, settled %d, rules %q", m.Changed, m.Settled, m.Rules)
	}
}

func oneCounterAtATime(s suite) {
	release, err := s.store.LockCounting(s.Context())
	s.check(err)
	s.add(traffic(8, 5)...)
	other := s.open()
	soon, cancel := context.WithTimeout(s.Context(), 300*time.Millisecond)
	defer cancel()
	if _, err := other.LockCounting(soon); err == nil {
		s.Fatal("two hold the counting lock")
	}
	release()
	release, err = other.LockCounting(s.Context())
	s.check(err)
	release()
}
