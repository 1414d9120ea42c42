package counting

import (
	"encoding/binary"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

// overlap is a store that several kinds of source fill while it is counted live.
type overlap struct {
	*testing.T
	store store.Store
	rules *Rules
	live  liveCounter
	made  uint64
}

func eachOverlap(t *testing.T, prefer []event.Source, test func(*overlap)) {
	for name, open := range map[string]func(*testing.T) (store.Store, error){
		"sqlite": func(t *testing.T) (store.Store, error) {
			return sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "footfall.db"))
		},
		"clickhouse": func(t *testing.T) (store.Store, error) { return clickhouse.Open(t.Context(), testenv.ClickHouse(t)) },
	} {
		t.Run(name, func(t *testing.T) {
			s, err := open(t)
			testenv.Must(t, err)
			defer s.Close()
			test(newOverlap(t, s, prefer))
		})
	}
}

func newOverlap(t *testing.T, s store.Store, prefer []event.Source) *overlap {
	t.Helper()
	testenv.Must(t, s.Bind(t.Context(), store.Identity{Key: "test", TimeZone: "UTC"}))
	settings := config.Defaults()
	settings.Repositories = []config.Repository{{Name: "main", Prefer: prefer}}
	rules, err := NewRules(settings, nil, InstalledLists{})
	testenv.Must(t, err)
	rules.installed.Stamp, err = listStamp(t.Context(), s)
	testenv.Must(t, err)
	return &overlap{T: t, store: s, rules: rules}
}

// add stores one request at noon by each of some readers, who are all in different shards.
func (o *overlap) add(source event.Source, kind event.Kind, day int64, readers ...byte) {
	var events []event.Event
	for _, reader := range readers {
		link := &event.Link{Repository: "main", Kind: kind}
		if kind.OfDocument() {
			link.Document = strconv.Itoa(int(reader))
		}
		who := &event.Requester{Address: event.Pseudonym{reader}, Network: event.Pseudonym{reader}, Agent: wallAgent}
		e := event.Event{Time: wallMarch + day*daySeconds - daySeconds/2 + int64(source), Link: link, Requester: who, Status: 200, Source: source}
		o.made++
		binary.BigEndian.PutUint64(e.ID[:], o.made)
		events = append(events, e)
	}
	_, err := o.store.Add(o.Context(), events)
	testenv.Must(o, err)
}

// want counts as serve does between two surveys, and compares the requests' fates.
func (o *overlap) want(counted, robots, outranked int64) {
	o.Helper()
	for _, last := range o.live.surveyed {
		last.due = time.Now().Add(time.Hour)
	}
	testenv.Must(o, o.live.Step(o.Context(), o.rules, o.store, func() {}))
	var sum counter.Figures
	testenv.Must(o, o.store.Sums(o.Context(), store.Query{Standard: counter.Default(), Merge: true}, func(s store.Sum) error {
		sum = s.Figures
		return nil
	}))
	var others int64
	testenv.Must(o, o.store.Cells(o.Context(), store.Query{}, func(c store.Cell) error {
		if c.Verdict.Fate(counter.Default()) == counter.OtherSource {
			others += c.Requests
		}
		return nil
	}))
	if sum.Downloads != counted || sum.RobotDownloads != robots || others != outranked {
		o.Errorf("%d counted, %d by robots and %d outranked; want %d, %d and %d", sum.Downloads, sum.RobotDownloads, others, counted, robots, outranked)
	}
}

func TestOneKindOfSourceCountsWhileEventsArrive(t *testing.T) {
	eachOverlap(t, nil, func(o *overlap) {
		o.add(event.FromPlatform, event.Download, 9, 1, 2, 3)
		o.want(3, 0, 0)
		// The tracker takes the day from shards that are not stale.
		o.add(event.FromTracker, event.Download, 9, 1, 4)
		o.want(2, 0, 3)
		// The survey has not seen this day.
		o.add(event.FromLog, event.Download, 10, 1)
		o.want(3, 0, 3)
		o.add(event.FromTracker, event.Download, 10, 1, 5)
		o.want(3, 0, 5)
		// Two kinds begin a day within one round.
		o.add(event.FromTracker, event.Download, 31, 6, 9)
		o.add(event.FromLog, event.Download, 31, 7)
		o.want(4, 0, 7)
		// A log with no view or download takes no day, but shows a robot.
		o.add(event.FromLog, event.Pixel, 9, 8)
		o.add(event.FromLog, event.RobotsTxt, 9, 4)
		o.want(3, 1, 7)
	})
}

func TestThePreferredSourceCountsAndIsDoubted(t *testing.T) {
	eachOverlap(t, []event.Source{event.FromTracker, event.FromLog, event.FromPlatform}, func(o *overlap) {
		readers := []byte("abcdefghijkl")
		o.add(event.FromLog, event.Download, 9, readers...)
		o.add(event.FromTracker, event.Download, 9, readers[:2]...)
		o.add(event.FromLog, event.Download, 10, readers...)
		o.add(event.FromTracker, event.Download, 10, readers[:6]...)
		o.want(8, 0, 24)
		months, err := o.store.Months(o.Context())
		testenv.Must(o, err)
		doubts, err := (&Counts{Store: o.store}).Doubts(o.Context(), months, nil)
		testenv.Must(o, err)
		const want = "on 2026-03-09 has far less than another: 2 requests from the tracker, against 12 from the log. Import"
		if len(doubts) != 1 || !strings.Contains(doubts[0], want) {
			o.Errorf("the doubts are %q", doubts)
		}
	})
}
