package storetest

import (
	"slices"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func init() {
	tests["sealing keeps the sums and drops the events"] = sealingKeepsSums
	tests["a dump loads with its places in the feed"] = dumpLoads
}

var december = event.MonthOf(2025, time.December)

func (s suite) seal(month event.Month) {
	s.Helper()
	release, err := s.store.LockCounting(s.Context())
	s.check(err)
	defer release()
	s.check(s.store.CloseMonths(s.Context(), month))
	s.check(s.store.Seal(s.Context(), month))
	s.check(s.store.Scrub(s.Context()))
}

// byRecord returns the whole feed.
func (s suite) byRecord() map[store.RecordID][]event.Event {
	s.Helper()
	records, err := s.store.Records(s.Context(), store.RecordQuery{}, 1<<20)
	s.check(err)
	feed := map[store.RecordID][]event.Event{}
	for _, r := range records {
		events, err := s.store.RecordEvents(s.Context(), []store.RecordID{r.ID})
		s.check(err)
		feed[r.ID] = events[0]
	}
	return feed
}

func sealingKeepsSums(s suite) {
	events := traffic(21, 600)
	s.add(events...)
	s.count(true, asLogged)
	before, err := s.store.Records(s.Context(), store.RecordQuery{}, 1<<20)
	s.check(err)
	s.seal(december)
	s.seal(december)
	s.sameSums(events, asLogged)

	if m := s.months(); len(m) != 2 || !m[0].Sealed() || m[1].Sealed() || !m[0].Stale.Empty() {
		s.Errorf("%d months; sealed: %t", len(m), m[0].Sealed())
	}
	s.check(s.store.Scan(s.Context(), december, func(left []event.Event) error {
		s.sameEvents(left, nil)
		return nil
	}))
	for id, held := range s.byRecord() {
		if (len(held) == 0) != (id.Month == december) {
			s.Errorf("%+v has %d events", id, len(held))
		}
	}
	changed, err := s.store.CountRecords(s.Context(), store.RecordQuery{AfterTick: before[len(before)-1].Tick})
	s.check(err)
	if want := len(slices.DeleteFunc(before, func(r store.Record) bool { return r.ID.Month != december })); changed != want {
		s.Errorf("%d records changed, want %d", changed, want)
	}

	late := traffic(22, 100)
	days := calendar()
	want := event.Added{}
	for _, e := range late {
		if days.Month(e.Time) == december {
			want.Sealed++
		} else {
			want.Stored++
		}
	}
	if got := s.add(late...); got != want {
		s.Errorf("late events: got %+v, want %+v", got, want)
	}
}

func dumpLoads(s suite) {
	events := traffic(23, 900)
	for batch := range slices.Chunk(events, 250) {
		s.add(batch...)
	}
	// New readings that leave the feed leave gaps in its records.
	for i := range events[:200] {
		if e := &events[i]; e.Link.Kind == event.View {
			e.Link = new(*e.Link)
			e.Link.Kind = event.Pixel
		}
	}
	s.add(events[:200]...)
	s.count(true, asLogged)
	s.seal(december)

	copied := s
	copied.store = s.other()
	s.check(copied.store.Bind(s.Context(), identity))
	s.check(s.store.Dump(s.Context(), func(p store.Piece) error {
		s.check(copied.store.Load(s.Context(), p))
		return copied.store.Load(s.Context(), p)
	}))
	sealed := store.Piece{Month: december}
	s.check(s.store.Cells(s.Context(), store.Query{Until: december.Last()}, func(c store.Cell) error {
		sealed.Cells = append(sealed.Cells, c)
		return nil
	}))
	s.check(copied.store.Load(s.Context(), sealed))
	copied.seal(december)
	copied.pass(copied.months()[1], true, asLogged)
	copied.sameSums(events, asLogged)

	more := traffic(24, 1)
	more[0].Time = events[0].Time + 30*24*3600
	more[0].Link = &event.Link{Repository: "main", Kind: event.RobotsTxt}
	s.add(more...)
	copied.add(more...)
	want := s.byRecord()
	got := copied.byRecord()
	if len(got) != len(want) {
		s.Errorf("got %d records, want %d", len(got), len(want))
	}
	for id := range want {
		s.sameEvents(got[id], want[id])
	}
}
