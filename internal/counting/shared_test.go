package counting

import (
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
)

func TestWorkersCountTheirOwnPartitions(t *testing.T) {
	s, err := clickhouse.Open(t.Context(), testenv.ClickHouse(t))
	testenv.Must(t, err)
	defer s.Close()
	o := newOverlap(t, s, nil)

	// Reader n is in shard 16n, so even readers are in partition 0, and odd ones in partition 16.
	var leader, other sharedCounter
	leader.own([]int{0}, 32)
	other.own([]int{16}, 32)
	step := func(k *sharedCounter, rest time.Duration, views int64, progress store.Progress) {
		t.Helper()
		for _, m := range k.months {
			m.due = time.Now().Add(rest)
		}
		months, err := s.Months(t.Context())
		testenv.Must(t, err)
		testenv.Must(t, k.Step(t.Context(), o.rules, s, months, 0, func() {}))
		var got int64
		testenv.Must(t, s.Sums(t.Context(), store.Query{Standard: counter.Default()}, func(sum store.Sum) error {
			got += sum.Views
			return nil
		}))
		months, err = s.Months(t.Context())
		testenv.Must(t, err)
		if got != views || months[0].Progress() != progress {
			t.Fatalf("got %d views and the progress %d, want %d and %d", got, months[0].Progress(), views, progress)
		}
	}
	o.add(event.FromLog, event.View, 1, 1, 2)
	step(&other, time.Hour, 0, store.Waiting)
	step(&leader, time.Hour, 2, store.Exact)

	// Neither needs the lock for new events.
	release, err := s.LockCounting(t.Context())
	testenv.Must(t, err)
	o.add(event.FromLog, event.View, 2, 3, 4, 5)
	step(&other, time.Hour, 4, store.Waiting)
	step(&leader, time.Hour, 5, store.Current)
	release()

	step(&other, -time.Hour, 5, store.Current)
	step(&leader, -time.Hour, 5, store.Exact)
}

func TestTheFirstEventsAfterAStartNeedNoWholePass(t *testing.T) {
	eachOverlap(t, nil, func(o *overlap) {
		o.add(event.FromLog, event.Download, 1, 1, 2)
		o.want(2, 0, 0)
		o.live = liveCounter{}
		o.add(event.FromLog, event.Download, 2, 3)
		o.want(3, 0, 0)
		if months, err := o.store.Months(o.Context()); err != nil || months[0].Progress() != store.Current {
			o.Errorf("the month was judged whole, or not at all: %v", err)
		}
	})
}
