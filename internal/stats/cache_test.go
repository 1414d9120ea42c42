package stats

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/footfall-stats/footfall/event"
)

func TestACacheDropsTheLeastRecentlyUsedToStayInItsBytes(t *testing.T) {
	const size = 1000
	c := NewCache[string, int](3 * (size + entryBytes))
	holds := func(want ...string) {
		t.Helper()
		if got := c.entries.Keys(); !slices.Equal(got, want) {
			t.Errorf("holds %q, want %q", got, want)
		}
	}
	for _, key := range []string{"a", "b", "c", "c"} {
		c.Add(key, 0, size)
	}
	holds("a", "b", "c")
	c.Get("a")
	c.Add("d", 0, 2*size)
	holds("a", "d")
	c.Add("huge", 0, 9*size)
	holds("huge")
	c.Add("e", 0, size)
	holds("e")
}

func TestEqualQuestionsShareAScanAndTooManyAreRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newAnswerCache(t.Context())
		release := make(chan struct{})
		scans := 0
		ask := func(day event.Day) error {
			_, err := c.get(t.Context(), answerKey{Question: Question{From: day}}, "1", func(context.Context) (*Answer, error) {
				<-release
				scans++
				return &Answer{}, nil
			})
			return err
		}
		var askers sync.WaitGroup
		for range 5 {
			askers.Go(func() {
				if err := ask(1); err != nil {
					t.Error(err)
				}
			})
		}
		synctest.Wait()
		c.waiting.Add(maxWaiting - 1)
		if err := ask(2); !errors.Is(err, ErrBusy) {
			t.Errorf("one question too many: got %v", err)
		}
		close(release)
		askers.Wait()
		if scans != 1 {
			t.Errorf("five equal questions took %d scans", scans)
		}
	})
}
