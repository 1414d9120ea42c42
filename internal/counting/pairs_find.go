package counting

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// mostRead is the most documents of a repository that a visitor may read in a month and still
// make pairs. More are hardly one person's interests, and their pairs would grow with the square.
const mostRead = 20

// reportedBytes is how much a finder gathers before it takes the month's lock, for which all judges compete.
const reportedBytes = 128 << 10

// pairFinder finds the pairs of documents that a network's visitors have read. Each judge needs its own.
type pairFinder struct {
	month *monthPairs
	found []byte // the pairs that the month has not been told of

	reads    []documentRead
	tails    [][]documentRead // Each is one of a visitor's documents, and then those that sort after it.
	partners []string
}

// documentRead is a visitor's counted view or download of a document.
type documentRead struct {
	visitor  event.Visitor
	document string
}

func compareReads(a, b documentRead) int {
	if order := bytes.Compare(a.visitor.Pseudonym[:], b.visitor.Pseudonym[:]); order != 0 {
		return order
	}
	return cmp.Or(strings.Compare(a.visitor.Agent, b.visitor.Agent), strings.Compare(a.document, b.document))
}

// network takes the judged requests of one network at one repository, and notes each of its pairs once.
func (f *pairFinder) network(repository string, requests []counter.Request) {
	if !slices.ContainsFunc(requests, func(r counter.Request) bool { return r.Document != "" && r.Document != requests[0].Document }) {
		return
	}
	f.findReads(requests)
	f.findTails()
	for rest := f.tails; len(rest) > 0; {
		first := rest[0][0].document
		f.partners = f.partners[:0]
		for ; len(rest) > 0 && rest[0][0].document == first; rest = rest[1:] {
			for _, r := range rest[0][1:] {
				f.partners = append(f.partners, r.document)
			}
		}
		slices.Sort(f.partners)
		for _, second := range slices.Compact(f.partners) {
			f.found = appendPair(f.found, repository, first, second)
		}
		if len(f.found) >= reportedBytes {
			f.report()
		}
	}
	if len(requests) > keptEvents {
		*f = pairFinder{month: f.month, found: f.found}
	}
}

func (f *pairFinder) report() {
	f.month.add(f.found)
	f.found = f.found[:0]
}

// findReads lists each visitor's documents, in order and once each.
func (f *pairFinder) findReads(requests []counter.Request) {
	standard := counter.Default()
	f.reads = f.reads[:0]
	for i := range requests {
		r := &requests[i]
		if r.Document != "" && r.Verdict.Fate(standard) == counter.Counted && !strings.HasPrefix(r.Document, event.Unresolved) {
			f.reads = append(f.reads, documentRead{r.Event.Requester.Visitor(), r.Document})
		}
	}
	f.reads = slices.Compact(f.reads) // A download mostly follows its view, and this halves the sorting.
	slices.SortFunc(f.reads, compareReads)
	f.reads = slices.Compact(f.reads)
}

// findTails lists the tails of all visitors, in the order of their first documents.
func (f *pairFinder) findTails() {
	f.tails = f.tails[:0]
	for rest := f.reads; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].visitor == rest[0].visitor {
			n++
		}
		for i := 0; n <= mostRead && i < n-1; i++ {
			f.tails = append(f.tails, rest[i:n])
		}
		rest = rest[n:]
	}
	slices.SortFunc(f.tails, func(a, b []documentRead) int { return strings.Compare(a[0].document, b[0].document) })
}
