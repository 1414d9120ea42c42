package platform

import (
	"fmt"
	"strconv"
	"sync"
	"testing"
)

func TestACacheForgetsOnlyWhenItIsFull(t *testing.T) {
	key := func(i int) cacheKey { return keyOf([]byte(strconv.Itoa(i))) }
	c := cache[int]{budget: 1 << 20}
	for i := range 1000 {
		c.put(key(i), i, 8)
	}
	for i := range 1000 {
		if got := c.get(key(i)); got == nil || *got != i {
			t.Fatalf("the answer to %d is %v", i, got)
		}
	}
	c.put(key(1000), 1000, c.budget)
	c.put(key(1001), 1001, 8)
	if c.get(key(0)) != nil || c.get(key(1001)) == nil {
		t.Error("a full cache must start afresh")
	}
}

func TestForkedMatchersShareTheirLinks(t *testing.T) {
	first := NewMatcher([]Repository{{Name: "r", Platform: "eprints"}})
	matchers := []*Matcher{first, first.Fork()}
	var both sync.WaitGroup
	for _, m := range matchers {
		both.Go(func() {
			for i := 1; i <= 2000; i++ {
				if link := m.Match(nil, fmt.Appendf(nil, "/id/eprint/%d/", i)).Link; link == nil || link.Document != strconv.Itoa(i) {
					t.Errorf("document %d is read as %+v", i, link)
				}
			}
		})
	}
	both.Wait()
	if url := []byte("/id/eprint/7/"); matchers[0].Match(nil, url).Link != matchers[1].Match(nil, url).Link {
		t.Error("the matchers have a link each")
	}
}
