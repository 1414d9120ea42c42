package counting

import (
	"context"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
)

// shareOf gives worker n of some every shard whose number, divided by 16, leaves that remainder.
func shareOf(ctx context.Context, n, workers int) Share {
	share := Share{Held: ctx}
	for shard := range store.Shard(store.Shards) {
		if int(shard)/16%workers == n {
			share.Shards.Add(shard)
		}
	}
	return share
}

func TestWorkersCountTheirOwnPartitions(t *testing.T) {
	s, err := clickhouse.Open(t.Context(), testenv.ClickHouse(t))
	testenv.Must(t, err)
	defer s.Close()
	o := newOverlap(t, s, nil)

	// Reader n is in shard 16n, so the first worker has the even readers.
	var first, other sharedCounter
	first.own(shareOf(t.Context(), 0, 2))
	other.own(shareOf(t.Context(), 1, 2))
	step := func(k *sharedCounter, rest time.Duration, views int64, progress store.Progress) {
		t.Helper()
		for _, m := range k.months {
			m.due = time.Now().Add(rest)
		}
		months, err := s.Months(t.Context())
		testenv.Must(t, err)
		testenv.Must(t, k.Step(t.Context(), o.rules, s, months, 0, func() {}))
		if k.job != nil && k.job.holdsLock.Load() {
			k.wait(time.Hour)
		}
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
	// A worker that is behind only stores.
	o.add(event.FromLog, event.View, 1, 2)
	first.share.Behind = true
	step(&first, time.Hour, 0, store.Waiting)
	first.share.Behind = false
	step(&other, time.Hour, 0, store.Waiting)
	step(&first, time.Hour, 1, store.Exact)
	// A worker gets its first survey by a whole pass.
	o.add(event.FromLog, event.View, 1, 1)
	step(&other, time.Hour, 2, store.Exact)

	// Neither needs the lock for new events.
	release, err := s.LockCounting(t.Context())
	testenv.Must(t, err)
	o.add(event.FromLog, event.View, 2, 3, 4, 5)
	step(&other, time.Hour, 4, store.Waiting)
	step(&first, time.Hour, 5, store.Current)

	// Nor do new events wait for a whole pass, which here cannot even begin.
	step(&first, -time.Hour, 5, store.Current)
	o.add(event.FromLog, event.View, 3, 2)
	step(&first, -time.Hour, 6, store.Current)
	release()
	first.wait(time.Hour)
	step(&first, time.Hour, 6, store.Exact)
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
