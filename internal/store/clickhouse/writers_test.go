package clickhouse

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
)

var january = event.MonthOf(2026, time.January)

func bound(t *testing.T, url string) *Store {
	t.Helper()
	s := open(t, url)
	check(t, s.Bind(t.Context(), store.Identity{Key: "k", TimeZone: "UTC"}))
	return s
}

// views returns views of document 1 in January, each from a network of its own.
func views(first, n int) (events []event.Event) {
	for i := first; i < first+n; i++ {
		sum := sha256.Sum256(fmt.Append(nil, i))
		events = append(events, event.Event{ID: event.ID(sum[:16]), Time: january.First().Time().Unix() + int64(i), Status: 200,
			Link:      &event.Link{Repository: "main", Kind: event.View, Document: "1"},
			Requester: &event.Requester{Network: event.Pseudonym(sum[16:]), Address: event.Pseudonym(sum[16:])}})
	}
	return events
}

func add(t *testing.T, s *Store, events []event.Event) {
	t.Helper()
	_, err := s.Add(t.Context(), events)
	check(t, err)
}

// planned returns what a writer holds just before it announces its change.
func planned(t *testing.T, s *Store, events []event.Event) *edit {
	t.Helper()
	batches, err := s.batches(t.Context(), events)
	check(t, err)
	d, err := s.newEdit(t.Context(), &batches[0], false)
	check(t, err)
	lengths, err := s.lengths(t.Context(), d.others, d.months)
	check(t, err)
	d.plan(lengths, nil, nil, &event.Added{})
	return d
}

func insertRows(ctx context.Context, d *edit) error {
	return d.insert(ctx, "events", func(b driver.Batch, version int64) error {
		return eachOf(d.rows, func(b driver.Batch, r *row) error {
			r.version = version
			return appendRow(b, r)
		})(b)
	})
}

func state(t *testing.T, s *Store) store.MonthState {
	t.Helper()
	months, err := s.Months(t.Context())
	check(t, err)
	if len(months) == 0 {
		t.Fatal("no month is listed")
	}
	return months[0]
}

// passFor counts every event as a view of one document. It calls midway once it has judged a shard.
func passFor(m store.MonthState, whole bool, document string, midway func()) store.Pass {
	judge := func(events []event.Event, judged []store.Judged) {
		for i := range events {
			requests := []counter.Request{{Event: &events[i], Document: document}}
			counter.NewJudge(event.NewCalendar(time.UTC)).Network(requests, counter.Repository{})
			judged[i] = store.Judged{Document: document, Verdict: requests[0].Verdict}
		}
		midway()
	}
	return store.Pass{State: m, Whole: whole, Rules: "rules", NewJudge: func() store.Judge { return judge }}
}

func count(t *testing.T, s *Store) {
	t.Helper()
	release, err := s.LockCounting(t.Context())
	check(t, err)
	defer release()
	check(t, s.Recount(t.Context(), passFor(state(t, s), true, "1", func() {})))
}

func wantViews(t *testing.T, s *Store, want string) {
	t.Helper()
	var got []string
	check(t, s.Sums(t.Context(), store.Query{Standard: counter.Default()}, func(sum store.Sum) error {
		got = append(got, fmt.Sprintf("%s=%d", sum.Document.ID, sum.Views))
		return nil
	}))
	if fmt.Sprint(got) != want {
		t.Fatalf("got the views %v, want %s", got, want)
	}
}

func wantOffered(t *testing.T, s *Store, want int) {
	t.Helper()
	records, err := s.Records(t.Context(), store.RecordQuery{}, 1000)
	check(t, err)
	var ids []store.RecordID
	for _, r := range records {
		ids = append(ids, r.ID)
	}
	events, err := s.RecordEvents(t.Context(), ids)
	check(t, err)
	if got := len(slices.Concat(events...)); got != want {
		t.Fatalf("the feed offers %d events, want %d", got, want)
	}
}

func TestAWriterThatDiesAfterItsInsert(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	dead := planned(t, s, views(0, 3))
	check(t, dead.announce(t.Context()))
	check(t, insertRows(t.Context(), dead))
	wantOffered(t, s, 3)

	// The sender got no answer, and sends again.
	if added, err := s.Add(t.Context(), views(0, 3)); err != nil || added.Duplicate != 3 {
		t.Fatalf("got %+v, %v", added, err)
	}
	if m := state(t, s); m.Stale.Empty() {
		t.Fatal("the dead writer's events are not waiting to be counted")
	}
	count(t, s)
	wantViews(t, s, "[1=3]")
	records, err := s.Records(t.Context(), store.RecordQuery{}, 10)
	if m := state(t, s); err != nil || len(records) != 1 || records[0].Stamp.IsZero() || m.Progress() != store.Exact {
		t.Errorf("the change is not finished: %v, %v", records, err)
	}
}

func TestAWriterThatWakesAfterSealingWritesNothing(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	add(t, s, views(0, 2))
	announced := planned(t, s, views(2, 1))
	check(t, announced.announce(t.Context()))
	unannounced := planned(t, s, views(3, 1))
	check(t, s.CloseMonths(t.Context(), january))
	for _, err := range []error{insertRows(t.Context(), announced), unannounced.write(t.Context())} {
		if !errors.Is(err, errOvertaken) {
			t.Errorf("got %v", err)
		}
	}
	wantOffered(t, s, 2)
}

func TestTwoReadingsAtOnceLeaveOne(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	// The second writer finds other clients in the same lines, and gives them places in another record.
	first := planned(t, s, views(0, 60))
	reread := views(0, 60)
	slices.Reverse(reread)
	for i, other := range views(100, 60) {
		reread[i].Requester = other.Requester
	}
	second := planned(t, s, reread)
	check(t, errors.Join(first.write(t.Context()), second.write(t.Context())))
	if alone, err := s.wasAlone(t.Context(), second.months, 1); alone || err != nil {
		t.Fatalf("the second writer does not notice the first: %v", err)
	}
	check(t, s.reconcile(t.Context(), second.batch))
	count(t, s)
	wantViews(t, s, "[1=60]")
	wantOffered(t, s, 60)
}

func TestEventsThatShareAPositionAreBackedUp(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	first := planned(t, s, views(0, 70))
	second := planned(t, s, views(70, 30))
	check(t, errors.Join(first.write(t.Context()), second.write(t.Context())))
	wantOffered(t, s, 100)
	var places []int64
	var length int64
	check(t, s.Dump(t.Context(), func(p store.Piece) error {
		places = append(places, p.Places...)
		length += p.Lengths["main"]
		return nil
	}))
	slices.Sort(places)
	if places = slices.Compact(places); len(places) != 100 || places[99] >= length {
		t.Errorf("got the places %v, and the length %d", places, length)
	}
}

func TestAPassThatWakesLateDoesNoLastingHarm(t *testing.T) {
	url := testenv.ClickHouse(t)
	s, late := bound(t, url), bound(t, url)
	add(t, s, views(0, 1))
	check(t, late.Recount(t.Context(), passFor(state(t, s), false, "wrong", func() { count(t, s) })))
	wantViews(t, s, "[1=1 wrong=1]")
	if m := state(t, s); m.Progress() != store.Waiting {
		t.Fatal("the month reads as counted")
	}
	count(t, s)
	wantViews(t, s, "[1=1]")
	if m := state(t, s); m.Progress() != store.Exact {
		t.Error("the month does not settle")
	}
}

func TestALimitedPassIsRefusedAfterAnotherWroteVerdicts(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	add(t, s, views(0, 1))
	waiting := state(t, s)
	count(t, s)
	limited := passFor(state(t, s), true, "1", func() {})
	limited.Only = &store.ShardSet{}
	check(t, s.Recount(t.Context(), limited))
	check(t, s.Recount(t.Context(), passFor(waiting, false, "wrong", func() {})))
	if err := s.Recount(t.Context(), limited); !errors.Is(err, store.ErrRewritten) {
		t.Errorf("got %v", err)
	}
}

func TestAPassThatWakesAfterSealingWritesNothing(t *testing.T) {
	url := testenv.ClickHouse(t)
	s, late := bound(t, url), bound(t, url)
	add(t, s, views(0, 1))
	err := late.Recount(t.Context(), passFor(state(t, s), false, "wrong", func() {
		count(t, s)
		release, err := s.LockCounting(t.Context())
		check(t, err)
		defer release()
		check(t, errors.Join(s.CloseMonths(t.Context(), january), s.Seal(t.Context(), january)))
	}))
	if !errors.Is(err, errLockLost) {
		t.Errorf("got %v", err)
	}
	wantViews(t, s, "[1=1]")
}

func TestAFrozenWriterHoldsUpNoOther(t *testing.T) {
	url := testenv.ClickHouse(t)
	s, frozen := bound(t, url), bound(t, url)
	d := planned(t, frozen, views(0, 5))
	check(t, d.run(t.Context(), func() error {
		return d.insert(t.Context(), "events", func(driver.Batch, int64) error {
			add(t, s, views(0, 10))
			count(t, s)
			wantViews(t, s, "[1=10]")
			return nil
		})
	}))
}

func TestABatchOfTwelveYears(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	events := views(0, 144)
	for i := range events {
		events[i].Time = (january - event.Month(i)).First().Time().Unix()
	}
	add(t, s, events)
	if months, err := s.Months(t.Context()); err != nil || len(months) != 144 {
		t.Errorf("got %d months, %v", len(months), err)
	}
}

func TestARollupIsReadOnlyWhileItIsUpToDate(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	add(t, s, views(0, 5))
	count(t, s)
	check(t, s.conn.Exec(t.Context(), "TRUNCATE TABLE verdicts"))
	wantViews(t, s, "[1=5]")
	add(t, s, views(5, 1))
	check(t, s.Recount(t.Context(), passFor(state(t, s), false, "1", func() {})))
	wantViews(t, s, "[1=1]")
}

func TestEveryTableIsSyncedToDisk(t *testing.T) {
	s := open(t, testenv.ClickHouse(t))
	var unsynced []string
	const query = "SELECT groupArray(name) FROM system.tables WHERE database = ? AND name NOT IN ('locks', 'versions') AND position(engine_full, ?) = 0"
	check(t, s.one(t.Context(), sql(query, s.database, durable), &unsynced))
	if len(unsynced) > 0 {
		t.Errorf("not synced: %v", unsynced)
	}
}

func TestOnlyNetworksWithNewEventsAreJudgedAgain(t *testing.T) {
	s := bound(t, testenv.ClickHouse(t))
	// Events 0 to 3 are of one network, and 4 to 7 of another in the same shard.
	events := views(0, 8)
	for i := range events {
		events[i].Requester.Network = event.Pseudonym{15: byte(1 + i/4)}
	}
	withdraw := func(e event.Event) {
		_, err := s.Withdraw(t.Context(), []event.Name{{Repository: "main", ID: e.ID, Time: e.Time}})
		check(t, err)
	}
	judgeNews := func(document, want string) {
		t.Helper()
		pass := passFor(state(t, s), false, document, func() {})
		pass.OnlyNews = true
		check(t, s.Recount(t.Context(), pass))
		wantViews(t, s, want)
		if m := state(t, s); m.Progress() != store.Current {
			t.Fatal("a shard stays stale")
		}
	}
	add(t, s, events[:7])
	withdraw(events[4])
	count(t, s)
	add(t, s, events[7:])
	judgeNews("2", "[1=4 2=3]")
	withdraw(events[0])
	judgeNews("3", "[3=6]")
}
