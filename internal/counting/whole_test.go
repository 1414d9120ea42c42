package counting

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// change makes a random change, and describes it.
func (l *library) change(random *rand.Rand) string {
	held := slices.SortedFunc(maps.Keys(l.documents), store.Document.Compare)
	d := l.documents[held[random.IntN(len(held))]]
	d.Files = slices.Clone(d.Files)
	switch random.IntN(12) {
	case 0:
		l.list("Kind" + strconv.Itoa(random.IntN(8)))
		return fmt.Sprint("the list ", l.lists[0].Entries)
	case 1, 2:
		d.Files[0].Size = []int64{0, 4510, paperSize / 2, paperSize * 2}[random.IntN(4)]
	case 3:
		d.Files[0].MediaType = "text/html"
	case 4:
		d.Files[0].Role = catalog.Licence
	case 5:
		d.Deleted = true
	case 6:
		d.Keys = []string{"urlpath:p" + strconv.Itoa(random.IntN(10))}
	case 7:
		d = paper(string(rune('a'+random.IntN(4))), random.IntN(100))
	case 8:
		d.OAIIdentifier = "oai:example:" + strconv.Itoa(random.Int())
	case 9:
		d.NotDocument = !d.NotDocument
	default:
		// A copy in a repository without events joins this document and its namesake in b, or parts them.
		other, bridge := paper("b", 0), paper("d", 0)
		other.ID, bridge.ID = d.ID, d.ID
		d.Identifiers = []string{"doi:10.5555/" + d.Repository + d.ID}
		other.Identifiers = []string{"doi:10.5555/b" + d.ID}
		bridge.Identifiers = slices.Concat(d.Identifiers, other.Identifiers)
		l.put(d, other)
		l.settle()
		d = bridge
	}
	l.put(d)
	return fmt.Sprintf("the edit %+v", d)
}

func TestChangesOfCatalogAndListsGiveWhatANewStoreGives(t *testing.T) {
	for kind, seeds := range map[string]uint64{"sqlite": 4, "clickhouse": 1} {
		for seed := range seeds {
			t.Run(fmt.Sprint(kind, seed), func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, uint64(len(kind))))
				l := newLibrary(t, kind, simulatedVisits(random, 300, 10))
				// With a stock of 20, LogEc's share is two documents, and with one less it is one.
				l.putPapers(20, "a", "b")
				l.settle()
				for range 20 {
					what := l.change(random)
					if random.IntN(4) == 0 {
						l.killAt = 1 + random.IntN(2)
						if err := l.counts.Settle(t.Context()); err != nil && !errors.Is(err, errKilled) {
							t.Fatal(err)
						}
						l.killAt = 0
						what += ", a kill and " + l.change(random)
					}
					l.settle()
					l.equalsNew(what)
				}
			})
		}
	}
}

func TestAChangeJudgesWhatItTouches(t *testing.T) {
	for _, kind := range []string{"sqlite", "clickhouse"} {
		t.Run(kind, func(t *testing.T) {
			l := newLibrary(t, kind, simulatedVisits(rand.New(rand.NewPCG(1, 1)), 2000, 300))
			l.putPapers(300, "a", "b", "c")
			all, scannedForAll := l.settle()
			want := func(what string, least, most, mostScanned int) {
				t.Helper()
				if judged, scanned := l.settle(); judged < least || judged > most || scanned > mostScanned {
					t.Errorf("%s: judged %d events and scanned %d, want %d to %d and at most %d", what, judged, scanned, least, most, mostScanned)
				}
			}
			d := paper("a", 77)
			d.Title = "Mended"
			l.put(d)
			want("a title", 0, 0, 0)
			l.put(paper("d", 1))
			want("a repository without events", 0, 0, 0)
			l.put(paper("a", 1000))
			want("a new document, whose repository has events in one month", 0, 0, scannedForAll*2/3)
			d.Files[0].Size *= 2
			l.put(d)
			want("a file's size", 1, all/100, scannedForAll*2/3)
			l.list("Kind9")
			want("a list that matches no agent", 0, 0, scannedForAll)
			l.equalsNew("all changes")
		})
	}
}

// A withdrawn document changes neither the stock nor the survey, but its requests now fit the catalog.
func TestAChangeInFewShardsCanEndAWarning(t *testing.T) {
	l := newLibrary(t, "sqlite", simulatedVisits(rand.New(rand.NewPCG(1, 1)), 300, 10))
	l.put(paper("a", 1000))
	l.settle()
	before := l.results()
	l.put(catalog.Document{Repository: "a", ID: "5", Title: "Withdrawn", Deleted: true})
	l.settle()
	l.equalsNew("the withdrawn document")
	isDoubt := func(line string) bool { return strings.Contains(line, `"repository":"a","kind":"catalog"`) }
	if !slices.ContainsFunc(before, isDoubt) || slices.ContainsFunc(l.results(), isDoubt) {
		t.Error("the warning about the catalog was not given first and taken back then")
	}
}
