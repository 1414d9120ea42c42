package sqlite

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/storetest"
)

func open(t *testing.T, path string) *Store {
	t.Helper()
	s, err := Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func TestConformance(t *testing.T) {
	storetest.Run(t, func(t *testing.T) func() store.Store {
		path := filepath.Join(t.TempDir(), "a dir? with #odd% names", "footfall.db")
		return func() store.Store { return open(t, path) }
	})
}

func TestNewerStoreIsRefusedUntouched(t *testing.T) {
	path := filepath.Join(t.TempDir(), "footfall.db")
	s := open(t, path)
	if _, err := s.writer.Exec("PRAGMA user_version = 99"); err != nil {
		t.Fatal(err)
	}
	s.Close()
	before, _ := os.ReadFile(path)
	if _, err := Open(t.Context(), path); !errors.Is(err, store.ErrNewer) {
		t.Errorf("got %v", err)
	}
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Error("the file changed")
	}
}

func downloads(n, agentBytes int) []event.Event {
	events := make([]event.Event, n)
	for i := range events {
		sum := sha256.Sum256(fmt.Append(nil, i))
		events[i] = event.Event{
			ID: event.ID(sum[:]), Time: 1767225600 + int64(i), Status: 200,
			Link:      &event.Link{Repository: "main", Kind: event.Download, Document: fmt.Sprint(i)},
			Requester: &event.Requester{Network: event.Pseudonym(sum[16:]), Agent: fmt.Sprint(i, strings.Repeat("x", agentBytes))},
		}
	}
	return events
}

func bound(t *testing.T) *Store {
	s := open(t, filepath.Join(t.TempDir(), "footfall.db"))
	if err := s.Bind(t.Context(), store.Identity{Key: "k", TimeZone: "UTC"}); err != nil {
		t.Fatal(err)
	}
	return s
}

func checkAgents(t *testing.T, s *Store, want int) {
	t.Helper()
	got := 0
	err := s.Scan(t.Context(), event.MonthOf(2026, 1), func(events []event.Event) error {
		for _, e := range events {
			got++
			if strings.TrimRight(e.Requester.Agent, "x") != e.Link.Document {
				return fmt.Errorf("document %s has another event's agent", e.Link.Document)
			}
		}
		return nil
	})
	if err != nil || got != want {
		t.Fatalf("read %d events, %v; want %d", got, err, want)
	}
}

func TestFullDiskLosesNothing(t *testing.T) {
	s, events := bound(t), downloads(5000, 100)
	if _, err := s.Add(t.Context(), events[:100]); err != nil {
		t.Fatal(err)
	}
	for _, pages := range []int{1, 30, 50} { // full at once, and further on in the transaction
		if _, err := s.writer.Exec(fmt.Sprint("PRAGMA max_page_count = ", pages)); err != nil {
			t.Fatal(err)
		}
		if _, err := s.Add(t.Context(), events); err == nil || !strings.Contains(err.Error(), "make room") || !strings.Contains(err.Error(), "cannot store events") {
			t.Fatalf("with %d pages: got %v", pages, err)
		}
		checkAgents(t, s, 100)
	}
	if _, err := s.writer.Exec("PRAGMA max_page_count = 1000000"); err != nil {
		t.Fatal(err)
	}
	if added, err := s.Add(t.Context(), events); err != nil || added.Stored != 4900 {
		t.Fatalf("got %+v, %v", added, err)
	}
	checkAgents(t, s, 5000)
}

func TestMoreTextsThanMemoryHolds(t *testing.T) {
	const agentBytes = 60_000
	s, events := bound(t), downloads(maxDictionary/agentBytes*5/4, agentBytes)
	if _, err := s.Add(t.Context(), events); err != nil {
		t.Fatal(err)
	}
	checkAgents(t, s, len(events))
	if size := s.dictionaries.of(event.MonthOf(2026, 1), eventTexts).size.Load(); size > maxDictionary+2*blockBytes {
		t.Errorf("the dictionary holds %d bytes", size)
	}
}

func TestAFullDictionaryGoesOnAfterOtherWriters(t *testing.T) {
	s, events := bound(t), downloads(600, 100)
	for batch := range slices.Chunk(events, 200) {
		s.dictionaries.forget() // as in a new process
		s.dictionaries.of(event.MonthOf(2026, 1), eventTexts).size.Store(maxDictionary + 1)
		if _, err := s.Add(t.Context(), batch); err != nil {
			t.Fatal(err)
		}
	}
	checkAgents(t, s, len(events))
}

func TestAPassGoesOnAfterAnInterludeWithAnotherDictionary(t *testing.T) {
	s := bound(t)
	events := downloads(600, 0)
	count := func(whole bool, interlude *store.Interlude) error {
		months, err := s.Months(t.Context())
		if err != nil {
			return err
		}
		judge := func(events []event.Event, judged []store.Judged) {
			for i := range events {
				judged[i].Document = events[i].Link.Document
			}
		}
		return s.Recount(t.Context(), store.Pass{State: months[0], Whole: whole, Rules: "r", Interlude: interlude, NewJudge: func() store.Judge { return judge }})
	}
	_, err := s.Add(t.Context(), events[:500])
	testenv.Must(t, err)
	// One new document in each interlude, whose name the pass must not number a second time.
	added := 500
	testenv.Must(t, count(true, &store.Interlude{Work: func() (time.Duration, error) {
		s.dictionaries.forget()
		added++
		if _, err := s.Add(t.Context(), events[added-1:added]); err != nil {
			return 0, err
		}
		if _, err := s.writer.Exec("DELETE FROM stale WHERE changed = 1"); err != nil { // The first 500 are left to the pass.
			return 0, err
		}
		return 0, count(false, nil)
	}}))
	requests := map[string]int64{}
	testenv.Must(t, s.Cells(t.Context(), store.Query{}, func(c store.Cell) error {
		requests[c.Document.ID] += c.Requests
		return nil
	}))
	for i := range added {
		if n := requests[fmt.Sprint(i)]; n != 1 {
			t.Errorf("document %d has %d requests", i, n)
		}
	}
	if added < 502 || len(requests) != added {
		t.Errorf("%d interludes ran, and %d documents are counted", added-500, len(requests))
	}
}
