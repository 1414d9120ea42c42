package counting

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// readsOf returns counted requests of one visitor.
func readsOf(visitor byte, documents ...string) (requests []counter.Request) {
	e := &event.Event{Requester: &event.Requester{Address: event.Pseudonym{visitor}}}
	for _, document := range documents {
		requests = append(requests, counter.Request{Event: e, Document: document})
	}
	return requests
}

func pairsIn(t *testing.T, maxBytes int, networks [][]counter.Request) []Pair {
	t.Helper()
	month := newMonthPairs(t.TempDir())
	defer month.close()
	month.maxBytes = maxBytes
	finder := month.newFinder()
	for _, requests := range networks {
		finder.network("main", requests)
		if month.bytes > maxBytes {
			t.Fatalf("%d bytes are held, and %d allowed", month.bytes, maxBytes)
		}
	}
	found, err := month.shared()
	if err != nil {
		t.Fatal(err)
	}
	return found["main"]
}

func TestPairsEqualAPlainCountInAnyOrderAndAnyMemory(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var networks [][]counter.Request
	plain := map[Pair]int64{}
	for range 200 {
		var requests []counter.Request
		shared := map[Pair]bool{}
		for visitor := range byte(3) {
			var documents []string
			for range random.IntN(5) {
				documents = append(documents, fmt.Sprint(random.IntN(25)))
			}
			requests = append(requests, readsOf(visitor, documents...)...)
			for _, a := range documents {
				for _, b := range documents {
					shared[Pair{First: a, Second: b}] = a < b
				}
			}
		}
		for pair, inOrder := range shared {
			if inOrder {
				plain[pair]++
			}
		}
		random.Shuffle(len(requests), reflect.Swapper(requests))
		networks = append(networks, requests)
	}
	var want []Pair
	for pair, n := range plain {
		if n >= 5 {
			want = append(want, Pair{pair.First, pair.Second, n})
		}
	}
	if len(want) == 0 || len(want) == len(plain) {
		t.Fatalf("%d of %d pairs are shared, which does not test the threshold", len(want), len(plain))
	}
	want = mostShared(want)
	for _, maxBytes := range []int{pairBytesInMemory, 500} {
		random.Shuffle(len(networks), reflect.Swapper(networks))
		if got := pairsIn(t, maxBytes, networks); !slices.Equal(got, want) {
			t.Errorf("in %d bytes: got %v, want %v", maxBytes, got, want)
		}
	}
}

func TestAVisitorOfManyDocumentsMakesNoPairs(t *testing.T) {
	for documents, want := range map[int]int{20: 190, 21: 0} {
		var ids []string
		for i := range documents {
			ids = append(ids, fmt.Sprint(i))
		}
		ids = append(ids, event.Unresolved+"item:1")
		networks := slices.Repeat([][]counter.Request{readsOf(1, ids...)}, 5)
		if got := len(pairsIn(t, pairBytesInMemory, networks)); got != want {
			t.Errorf("%d documents make %d pairs, want %d", documents, got, want)
		}
	}
}

func TestOnlyTheMostSharedPairsAreKept(t *testing.T) {
	month := newMonthPairs(t.TempDir())
	defer month.close()
	for i := range 2*maxPairs + 10 {
		month.add(slices.Repeat(appendPair(nil, "main", fmt.Sprint(i), "x"), 5+i/(2*maxPairs)))
	}
	found, err := month.shared()
	pairs := found["main"]
	if err != nil || len(pairs) != maxPairs || pairs[9].Networks != 6 || pairs[10] != (Pair{"0", "x", 5}) {
		t.Errorf("got %d pairs, beginning with %v, and the error %v", len(pairs), pairs[:min(11, len(pairs))], err)
	}
}

func TestABusyDayWithoutReferrersDidNotRecordThem(t *testing.T) {
	days := referrerDays{referred: 1, requests: [31]uint8{busyDay, busyDay - 1, busyDay}}
	if !days.recorded(0) || !days.recorded(1) || days.recorded(2) || new(referrerDays).recorded(0) {
		t.Error("only a day with referrers, or a quiet one in a month with some, has recorded them")
	}
}
