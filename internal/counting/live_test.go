package counting

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
)

// busyLibrary has readers come back while a whole pass is at their shards.
type busyLibrary struct {
	*library
	mu                  sync.Mutex
	inSurvey, inJudging int // how many more will come
}

func (b *busyLibrary) comeBack(shard []event.Event, left *int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if *left == 0 || len(shard) == 0 {
		return
	}
	*left--
	e := shard[0]
	e.Time += 5
	binary.BigEndian.PutUint64(e.ID[:], 1<<32+uint64(len(b.events)))
	b.events = append(b.events, e)
	if _, err := b.Add(b.Context(), []event.Event{e}); err != nil {
		b.Error(err)
	}
}

func (b *busyLibrary) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	return b.library.Scan(ctx, month, func(events []event.Event) error {
		b.comeBack(events, &b.inSurvey)
		return visit(events)
	})
}

func (b *busyLibrary) Recount(ctx context.Context, pass store.Pass) error {
	if newJudge := pass.NewJudge; pass.Whole {
		pass.NewJudge = func() store.Judge {
			judge := newJudge()
			return func(events []event.Event, judged []store.Judged) {
				judge(events, judged)
				b.comeBack(events, &b.inJudging)
			}
		}
	}
	return b.library.Recount(ctx, pass)
}

// sumsFitDecisions checks that no verdict was added twice or taken out twice.
func (l *library) sumsFitDecisions() {
	l.Helper()
	var want, got counter.Figures
	for _, judged := range l.decided {
		if judged.Document != "" {
			counter.Default().Tally(&want, judged.Verdict, 1)
		}
	}
	testenv.Must(l, l.Sums(l.Context(), store.Query{Standard: counter.Default()}, func(sum store.Sum) error {
		got.Add(sum.Figures)
		return nil
	}))
	if got != want {
		l.Errorf("the sums are %+v, but the last decisions add up to %+v", got, want)
	}
}

func TestNewEventsDoNotWaitForAWholePass(t *testing.T) {
	// ClickHouse gives way only during the survey.
	for kind, c := range map[string]struct{ visits, inJudging int }{"sqlite": {600, 60}, "clickhouse": {30, 0}} {
		t.Run(kind, func(t *testing.T) {
			inApril := func(e event.Event) bool { return e.Time >= wallMarch+31*daySeconds }
			b := &busyLibrary{library: newLibrary(t, kind, slices.DeleteFunc(simulatedVisits(rand.New(rand.NewPCG(1, 1)), c.visits, 10), inApril))}
			live := liveCounter{rest: func(time.Duration) time.Duration { return 0 }}
			step := func() {
				rules, err := b.counts.Rules(t.Context())
				testenv.Must(t, err)
				testenv.Must(t, live.Step(t.Context(), rules, b, func() {}))
			}
			step()

			// The list changes many verdicts, also in the shards that get new events.
			b.list("Kind1", "Kind2")
			b.inSurvey = 5
			b.inJudging = c.inJudging
			step()
			if b.inSurvey+b.inJudging > 0 {
				t.Fatal("the pass was over before all readers had come back")
			}
			months, err := b.Months(t.Context())
			testenv.Must(t, err)
			if got := months[0].Progress(); got != store.Current {
				t.Errorf("when the pass ends, the month's progress is %d, and not current", got)
			}
			b.sumsFitDecisions()
			b.settle()
			b.equalsNew("the interludes")
		})
	}
}
