package counting

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
)

// crew is three workers on a library whose events are all in March.
type crew struct {
	*library
	workers [3]*worker
}

// worker sees how many events it has judged, and can stop before it judges any.
type worker struct {
	sharedCounter
	store.Store
	sync.Mutex
	judged    int
	rebalance context.CancelFunc
	recount   func(context.Context) error
}

func (w *worker) Recount(ctx context.Context, pass store.Pass) error {
	if w.recount != nil {
		return w.recount(ctx)
	}
	newJudge := pass.NewJudge
	pass.NewJudge = func() store.Judge {
		judge := newJudge()
		return func(events []event.Event, judged []store.Judged) {
			judge(events, judged)
			w.Lock()
			defer w.Unlock()
			w.judged += len(events)
		}
	}
	return w.Store.Recount(ctx, pass)
}

// newCrew has a wall, pairs and common referring sites, and a tracker that the log outranks on some days.
func newCrew(t *testing.T) *crew {
	events := simulatedVisits(rand.New(rand.NewPCG(3, 3)), 4800, 200)
	events = slices.DeleteFunc(events, func(e event.Event) bool { return e.Time >= wallMarch+31*daySeconds })
	for i := range events {
		if e := &events[i]; e.Link.Repository == "b" && (i%3 == 0 || dayOf(e.Time)%2 == 0) {
			e.Source = event.FromTracker
		}
	}
	c := &crew{library: newLibrary(t, "clickhouse", events)}
	c.putPapers(150, "a")
	for i := range c.workers {
		c.workers[i] = &worker{Store: c.watchedStore}
		t.Cleanup(c.workers[i].stop)
	}
	c.giveOut(c.workers[:]...)
	return c
}

// giveOut does what Kafka does when a worker comes or goes.
func (c *crew) giveOut(workers ...*worker) {
	for i, w := range workers {
		if w.rebalance != nil {
			w.rebalance()
		}
		held, cancel := context.WithCancel(c.Context())
		w.rebalance = cancel
		w.own(shareOf(held, i, len(workers)))
	}
}

// run lets some workers take steps until something has happened.
func (c *crew) run(until func() bool, workers ...*worker) {
	var running sync.WaitGroup
	stop := make(chan struct{})
	for _, w := range workers {
		w.Lock()
		w.judged = 0
		w.Unlock()
		running.Go(func() {
			for {
				rules, err := c.counts.Rules(c.Context())
				var months []store.MonthState
				if err == nil {
					months, err = c.Months(c.Context())
				}
				if err == nil {
					err = w.Step(c.Context(), rules, w, months, 0, func() {})
				}
				if err != nil {
					c.Error(err)
				}
				select {
				case <-stop:
					return
				case <-time.After(100 * time.Millisecond):
				}
			}
		})
	}
	defer running.Wait()
	defer close(stop)
	testenv.Eventually(c.T, "the workers", until)
}

func (c *crew) exact() bool {
	rules, err := c.counts.Rules(c.Context())
	testenv.Must(c, err)
	months, err := c.Months(c.Context())
	testenv.Must(c, err)
	return rules.settled(months[0])
}

// finish runs all workers until the month is exact, and returns how many events each has judged.
func (c *crew) finish(workers ...*worker) (judged []int) {
	c.run(c.exact, workers...)
	for _, w := range workers {
		w.wait(time.Hour)
		judged = append(judged, w.judged)
	}
	return judged
}

func TestATeamCountsAsOneProcessDoes(t *testing.T) {
	t.Parallel()
	c := newCrew(t)
	judged := c.finish(c.workers[:]...)
	if judged[0]+judged[1]+judged[2] != len(c.events) || slices.Max(judged) > len(c.events)*2/5 {
		t.Errorf("the workers judged %v of %d events", judged, len(c.events))
	}
	c.equalsNew("a team's pass")
	for _, prefix := range []string{doubtNotes, referrerNotes, store.PairNotes} {
		if notes, err := c.Notes(t.Context(), prefix); err != nil || len(notes) == 0 {
			t.Errorf("the month has no note %s to compare: %v", prefix, err)
		}
	}
	if notices, err := readNotices(t.Context(), c.Sharing()); err != nil || len(notices) > 0 {
		t.Errorf("%d notices are left on the board: %v", len(notices), err)
	}

	// The basis that they have put together serves the next pass.
	edited := paper("a", 77)
	edited.Files[0].Size++
	c.put(edited)
	judged = c.finish(c.workers[:]...)
	if all := judged[0] + judged[1] + judged[2]; all == 0 || all > len(c.events)/50 {
		t.Errorf("after an edit the workers judged %v of %d events", judged, len(c.events))
	}
	c.equalsNew("an edit")
}

func TestATeamGoesOnWithoutAMemberThatFreezes(t *testing.T) {
	t.Parallel()
	c := newCrew(t)
	frozen := make(chan struct{})
	woken := make(chan struct{})
	defer close(woken)
	c.workers[2].recount = func(ctx context.Context) error {
		close(frozen)
		<-woken
		return ctx.Err()
	}
	// It does not ask for a pass itself, so another holds the lock.
	c.workers[2].month(event.MonthOf(2026, time.March)).notBefore = time.Now().Add(time.Hour)
	c.run(func() bool {
		select {
		case <-frozen:
			return true
		default:
			return false
		}
	}, c.workers[:]...)
	if c.exact() {
		t.Fatal("the month is exact, though a third of it was not judged")
	}
	c.giveOut(c.workers[:2]...)
	c.finish(c.workers[:2]...)
	c.equalsNew("a freeze")
}

// share lets into take in all that from has found.
func share(t *testing.T, from, into finding) {
	t.Helper()
	testenv.Must(t, from.send(func(record []byte) {
		testenv.Must(t, takePost(store.AppendString([]byte{0}, string(record)), []finding{into}))
	}))
}

func TestPooledAnswersEqualThoseOfAllEvents(t *testing.T) {
	scenarios := map[string]func(*traffic){
		"more small answers than are kept": func(m *traffic) {
			for i := range 3 * maxSmallAnswers / 2 {
				m.client().get(event.Download, i, 200, 2300)
				m.get(event.Download, i, 200, wholeFile)
				m.now -= 600
			}
		},
	}
	maps.Copy(scenarios, wallScenarios)
	for name, play := range scenarios {
		m := newTraffic()
		play(m)
		var parts [3][]event.Event
		for _, e := range m.events {
			part := xxh3.Hash(e.Requester.Network[:]) % 3
			parts[part] = append(parts[part], e)
		}
		want := NewAnswers(&catalog.Catalog{})
		want.Add(m.events)
		got := NewAnswers(want.catalog)
		for _, events := range parts {
			own := NewAnswers(want.catalog)
			own.Add(events)
			share(t, own, got)
		}
		walls := fmt.Sprint(got.FindWalls())
		if walls != fmt.Sprint(want.FindWalls()) || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the pooled answers differ, and show the walls %s", name, walls)
		}
	}
}
