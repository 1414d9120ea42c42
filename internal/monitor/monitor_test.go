package monitor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

type memoryNotes struct {
	sync.Mutex
	held   map[string][]byte
	writes int
}

func newNotes() *memoryNotes { return &memoryNotes{held: map[string][]byte{}} }

func (n *memoryNotes) Notes(_ context.Context, prefix string) (map[string][]byte, error) {
	n.Lock()
	defer n.Unlock()
	found := maps.Clone(n.held)
	maps.DeleteFunc(found, func(name string, text []byte) bool { return !strings.HasPrefix(name, prefix) || len(text) == 0 })
	return found, nil
}

func (n *memoryNotes) SetNotes(_ context.Context, notes map[string][]byte) error {
	n.Lock()
	defer n.Unlock()
	n.writes++
	maps.Copy(n.held, notes)
	return nil
}

func read(t *testing.T, notes *memoryNotes, own *Monitor) *Board {
	t.Helper()
	b, err := Read(t.Context(), notes, own)
	if err != nil {
		t.Fatal(err)
	}
	return &b
}

func wantProblems(t *testing.T, r Report, want ...string) {
	t.Helper()
	var got []string
	for _, p := range r.Problems {
		got = append(got, p.Public())
	}
	if !slices.Equal(got, want) {
		t.Errorf("problems: %q, want %q", got, want)
	}
}

var errDown = errors.New("down")

func TestRetry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, m := range []*Monitor{New("work"), nil} {
			tries := 0
			err := m.Retry(t.Context(), "kafka", 0, func(context.Context) error {
				if tries++; tries < 20 {
					return errDown
				}
				if m != nil {
					wantProblems(t, read(t, newNotes(), m).Report(0), "kafka: failing")
				}
				return nil
			})
			if err != nil || len(m.Snapshot().Failures) > 0 {
				t.Errorf("after success: %v, %v", err, m.Snapshot().Failures)
			}

			began := time.Now()
			err = m.Retry(t.Context(), "kafka", 20*time.Second, func(ctx context.Context) error {
				if time.Since(began) < time.Second {
					return errDown
				}
				<-ctx.Done()
				return ctx.Err()
			})
			if !errors.Is(err, errDown) || time.Since(began) != 20*time.Second {
				t.Errorf("an attempt that hangs: %v after %s", err, time.Since(began))
			}

			tries = 0
			err = m.Retry(t.Context(), "kafka", 0, func(context.Context) error { tries++; return Permanent(errDown) })
			if !errors.Is(err, errDown) || tries != 1 {
				t.Errorf("a permanent error: %v after %d tries", err, tries)
			}
		}
	})
}

func TestStallsAndLossesReachAnotherProcess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		notes, m := newNotes(), New("work")
		m.Beat("counting", 10*time.Minute)
		stop := m.Publishing(t.Context(), notes)
		time.Sleep(5 * time.Minute)
		synctest.Wait()
		wantProblems(t, read(t, notes, nil).Report(0))
		if notes.writes > 11 {
			t.Errorf("%d writes in five idle minutes", notes.writes)
		}
		m.Lost("kafka footfall.raw", "7 messages")
		time.Sleep(6 * time.Minute)
		wantProblems(t, read(t, notes, nil).Report(0), "counting: failing", "kafka: lost")
		wantProblems(t, read(t, notes, m).Report(0), "counting: failing", "kafka: lost")

		m.Beat("counting", 0)
		if err := read(t, notes, nil).Acknowledge(t.Context(), notes, nil); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Minute)
		wantProblems(t, read(t, notes, m).Report(0))

		m.Lost("/var/log/access.log", "a rotated file")
		stop()
		New("work").Publishing(t.Context(), notes)()
		wantProblems(t, read(t, notes, nil).Report(0), "source: lost")
	})
}

func TestDeadUntilReplaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		notes, s := newNotes(), New("work").Snapshot()
		notes.held[processNotes+s.ID] = encode(s)
		wantProblems(t, read(t, notes, nil).Report(0))
		time.Sleep(deadAfter + time.Second)
		wantProblems(t, read(t, notes, New("serve")).Report(0), "work: dead")
		wantProblems(t, read(t, notes, New("work")).Report(0))
	})
}

func TestSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		notes, imported, m := newNotes(), New(Import), New("serve")
		imported.Newest("imported", time.Now())
		imported.Publishing(t.Context(), notes)()
		m.Newest("history", time.Now().AddDate(-1, 0, 0))
		m.Newest("live", time.Now())
		m.Publishing(t.Context(), notes)()
		time.Sleep(6 * 24 * time.Hour)
		restarted := New("serve")
		wantProblems(t, read(t, notes, restarted).Report(0))
		time.Sleep(2 * 24 * time.Hour)
		for limit, want := range map[time.Duration]string{0: "live", -1: "", time.Hour: "history imported live", 9 * 24 * time.Hour: "history"} {
			var silent []string
			for _, s := range read(t, notes, restarted).Report(limit).Sources {
				if s.Silent {
					silent = append(silent, s.Name)
				}
			}
			if got := strings.Join(silent, " "); got != want {
				t.Errorf("max_silence %s: %q are silent, want %q", limit, got, want)
			}
		}
	})
}

func TestOldRunsDoNotPileUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		notes, newest := newNotes(), now()
		for i := range 50 {
			m := New(Import)
			m.Lines("main", Stored, "", int64(i+1))
			m.Newest("main", newest.AddDate(0, 0, -i))
			m.Publishing(t.Context(), notes)()
			time.Sleep(time.Hour)
		}
		held, _ := notes.Notes(t.Context(), "")
		s := read(t, notes, nil).Report(0).Sources[0]
		if len(held) != 2 || !s.Newest.Equal(newest) || s.Readings[0].Lines.Total(Stored) != 50 {
			t.Errorf("%d notes, %+v", len(held), s)
		}
	})
}

func TestNamesAreBounded(t *testing.T) {
	m := New("work")
	for i := range 2 * maxSources {
		m.Lines(fmt.Sprint("\x1b\xff", i), Stored, "", 1)
		m.Warn("masked", fmt.Sprintf("In %d requests the client is masked.", i))
	}
	s := m.Snapshot()
	if len(s.Sources) != maxSources+1 || s.Sources[overflow].Lines.Total(Stored) != maxSources || s.Sources[" \ufffd0"].Lines == nil || len(s.Warnings) != 1 {
		t.Errorf("%d sources, %d warnings, overflow %v", len(s.Sources), len(s.Warnings), s.Sources[overflow])
	}
}
