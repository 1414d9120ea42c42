package counting

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

var errKilled = errors.New("killed")

// watchedStore remembers the last decision on each event, and can cut a pass off.
type watchedStore struct {
	store.Store
	sync.Mutex
	decided         map[event.ID]store.Judged
	judged, scanned int // events
	// killAt makes a pass fail before (1) or after (2) its notes are written.
	killAt int
}

func (w *watchedStore) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	return w.Store.Scan(ctx, month, func(events []event.Event) error {
		w.scanned += len(events)
		return visit(events)
	})
}

func (w *watchedStore) Recount(ctx context.Context, pass store.Pass) error {
	given := pass
	pass.NewJudge = func() store.Judge {
		judge := given.NewJudge()
		return func(events []event.Event, judged []store.Judged) {
			judge(events, judged)
			w.Lock()
			defer w.Unlock()
			w.judged += len(events)
			for i := range events {
				w.decided[events[i].ID] = judged[i]
			}
		}
	}
	pass.BeforeSettling = func() error {
		if w.killAt == 1 {
			return errKilled
		}
		if given.BeforeSettling == nil {
			return nil
		}
		err := given.BeforeSettling()
		if err == nil && w.killAt == 2 {
			return errKilled
		}
		return err
	}
	return w.Store.Recount(ctx, pass)
}

// library is a store whose catalog and lists change.
type library struct {
	*testing.T
	*watchedStore
	counts    *Counts
	events    []event.Event
	documents map[store.Document]catalog.Document
	lists     []List
}

func newLibrary(t *testing.T, kind string, events []event.Event) *library {
	var s store.Store
	var err error
	if kind == "sqlite" {
		s, err = sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "footfall.db"))
	} else {
		s, err = clickhouse.Open(t.Context(), testenv.ClickHouse(t))
	}
	testenv.Must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	testenv.Must(t, s.Bind(t.Context(), store.Identity{Key: "test", TimeZone: "UTC"}))
	_, err = s.Add(t.Context(), events)
	testenv.Must(t, err)
	l := &library{T: t, events: events, documents: map[store.Document]catalog.Document{}}
	l.watchedStore = &watchedStore{Store: s, decided: map[event.ID]store.Judged{}}
	l.counts = &Counts{Dir: t.TempDir(), Settings: config.NewInForce(config.Defaults()), Store: l.watchedStore, Zone: time.UTC, Messages: io.Discard}
	return l
}

func (l *library) put(documents ...catalog.Document) {
	for _, d := range documents {
		l.documents[d.Ref()] = d
	}
	_, err := catalog.Put(l.Context(), l.Store, "csv", documents)
	testenv.Must(l, err)
}

func (l *library) list(patterns ...string) {
	l.lists = []List{{ListSummary: ListSummary{Kind: PatternList, Size: len(patterns), Version: digestOf(patterns...)}, Entries: patterns}}
	testenv.Must(l, saveLists(l.Context(), l.Store, l.lists, nil))
}

// settle returns how many events were judged and scanned.
func (l *library) settle() (judged, scanned int) {
	l.Helper()
	l.judged, l.scanned = 0, 0
	testenv.Must(l, l.counts.Settle(l.Context()))
	return l.judged, l.scanned
}

// results returns all that counting has stored.
func (l *library) results() []string {
	var lines []string
	for id, judged := range l.decided {
		lines = append(lines, fmt.Sprint(id, judged))
	}
	for _, standard := range counter.Standards() {
		testenv.Must(l, l.Sums(l.Context(), store.Query{Standard: standard, Period: store.Daily}, func(sum store.Sum) error {
			lines = append(lines, fmt.Sprint(standard.Name(), sum))
			return nil
		}))
	}
	for _, prefix := range []string{doubtNotes, referrerNotes, store.SourceNotes, store.PairNotes} {
		notes, err := l.Notes(l.Context(), prefix)
		testenv.Must(l, err)
		for name, note := range notes {
			lines = append(lines, name+string(note))
		}
	}
	slices.Sort(lines)
	return lines
}

// equalsNew compares with a new store that has the same events, catalog and lists.
func (l *library) equalsNew(after string) {
	l.Helper()
	fresh := newLibrary(l.T, "sqlite", l.events)
	var entries []store.CatalogEntry
	testenv.Must(l, l.Catalog(l.Context(), store.CatalogQuery{}, func(e store.CatalogEntry) error {
		entries = append(entries, e)
		return nil
	}))
	testenv.Must(l, fresh.PutCatalog(l.Context(), entries))
	testenv.Must(l, saveLists(l.Context(), fresh.Store, l.lists, nil))
	fresh.settle()
	got, want := l.results(), fresh.results()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			l.Fatalf("after %s: got %s, but a new store has %s", after, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		l.Fatalf("after %s: got %d results, but a new store has %d", after, len(got), len(want))
	}
}

const paperSize = 500_000

func paper(repository string, n int) catalog.Document {
	id := strconv.Itoa(n)
	return catalog.Document{Repository: repository, ID: id, Title: "Paper", Keys: []string{"urlpath:p" + id},
		Files: []catalog.File{{Name: "a.pdf", Size: paperSize, Keys: []string{"file:" + id}}}}
}

// simulatedVisits has readers of the repositories a and b in March, and of b and c in April. A wall
// answers some downloads of the documents below 3.
func simulatedVisits(random *rand.Rand, visits, documents int) []event.Event {
	var events []event.Event
	for range visits {
		var network event.Pseudonym
		binary.BigEndian.PutUint64(network[:], random.Uint64())
		who := &event.Requester{Address: network, Network: network, Agent: fmt.Sprint(wallAgent, " Kind", random.IntN(4))}
		month := random.Int64N(2)
		at := wallMarch + (31*month+random.Int64N(20))*daySeconds + random.Int64N(daySeconds)
		n := random.IntN(documents)
		for range 1 + random.IntN(4) {
			at += random.Int64N(20)
			n = (n + random.IntN(2)) % documents
			link := &event.Link{Repository: string(rune('a' + month + random.Int64N(2))), Kind: event.Download, Document: strconv.Itoa(n), File: "a.pdf"}
			e := event.Event{Time: at, Link: link, Requester: who, Status: 200, Bytes: paperSize, Referrer: fmt.Sprintf("https://site%d.example/", random.IntN(visits/3))}
			switch how := random.IntN(6); {
			case how == 0:
				*link = event.Link{Repository: link.Repository, Kind: event.View, Document: event.Unresolved + "urlpath:p" + link.Document}
			case how == 1:
				*link = event.Link{Repository: link.Repository, Kind: event.Download, Document: event.Unresolved + "file:" + link.Document}
			case how == 2:
				e.Bytes = paperSize / 2
			case n < 3:
				e.Bytes = 4500 + random.Int64N(20)
			}
			binary.BigEndian.PutUint64(e.ID[:], uint64(len(events)+1))
			events = append(events, e)
		}
	}
	return events
}

func (l *library) putPapers(n int, repositories ...string) {
	var papers []catalog.Document
	for _, repository := range repositories {
		for i := range n {
			papers = append(papers, paper(repository, i))
		}
	}
	l.put(papers...)
}
