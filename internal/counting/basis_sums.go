package counting

import (
	"cmp"
	"context"
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// inputSummer fills in a basis's Survey, Inputs and Repositories. It stands in for the store, so
// that it shares the survey's first scan. Whatever the survey or the judge takes from a Reading
// or the catalog must be summed here, or a change of it would go unnoticed.
type inputSummer struct {
	store.Counting
	reader  Reader
	basis   *basis
	scanned bool

	stocks   map[string]int    // by repository
	requests map[networkAt]int // for documents, in the shard at hand
	facts    facts
}

// stockPercent is the smallest share of the stock from which a standard takes a network for a robot.
var stockPercent = func() int {
	least := 100
	for _, standard := range counter.Standards() {
		least = min(least, cmp.Or(standard.Definition().MaxStockPercent, least))
	}
	return least
}()

type networkAt struct {
	network    event.Pseudonym
	repository string
}

// Scan implements store.Counting.
func (s *inputSummer) Scan(ctx context.Context, month event.Month, visit func([]event.Event) error) error {
	if s.scanned {
		return s.Counting.Scan(ctx, month, visit)
	}
	s.scanned = true
	s.stocks = map[string]int{}
	s.requests = map[networkAt]int{}
	err := s.Counting.Scan(ctx, month, func(events []event.Event) error {
		s.addShard(events)
		return visit(events)
	})
	s.basis.Repositories = slices.Sorted(maps.Keys(s.stocks))
	return err
}

func (s *inputSummer) addShard(events []event.Event) {
	if len(events) == 0 {
		return
	}
	var inputs uint64
	for i := range events {
		e := &events[i]
		reading := s.reader.Read(e)
		s.basis.Survey += s.forSurvey(e, &reading)
		if e.Link.Kind.OfDocument() {
			inputs += s.forVerdict(e, &reading)
			s.requests[networkAt{e.Requester.Network, e.Link.Repository}]++
		}
	}
	// The stock changes with each new document, but matters only for a network with enough requests to pass LogEc's share of it.
	for at, requests := range s.requests {
		if stock := s.stock(at.repository); stock > 0 && 100*requests > stockPercent*stock {
			inputs += s.facts.about(at.network[:]).text(at.repository).number(int64(stock)).hash()
		}
	}
	clear(s.requests)
	s.basis.Inputs[store.ShardOf(events[0].Requester.Network)] = inputs
}

// forSurvey hashes who asked for which file. A file's size in the catalog bears on other
// requests only by whether it is known, and where the answer might be a wall's.
func (s *inputSummer) forSurvey(e *event.Event, r *Reading) uint64 {
	f := s.facts.about(e.ID[:]).number(int64(r.Class)).number(int64(r.Listed)).flag(r.Exempt)
	f.text(r.ID).text(r.File).flag(r.Size == 0)
	if e.Link.Kind == event.Download && isSmall(e) {
		f.number(r.Size).text(r.MediaType)
	}
	return f.hash()
}

// forVerdict hashes what bears only on the verdicts of the request's own network.
func (s *inputSummer) forVerdict(e *event.Event, r *Reading) uint64 {
	f := s.facts.about(e.ID[:]).number(int64(r.Label)).number(r.Size).text(r.MediaType)
	if r.Work != nil {
		first := r.Work.Copies[0]
		f.text(first.Repository).text(first.ID)
	}
	return f.hash()
}

func (s *inputSummer) stock(repository string) int {
	stock, known := s.stocks[repository]
	if !known {
		stock = cmp.Or(s.reader.rules.settings.Repository(repository).Stock, s.reader.catalog.Stock(repository))
		s.stocks[strings.Clone(repository)] = stock
	}
	return stock
}

// watchOutcomes returns a judge that also fills in Outcomes. It sums all that monthUsage,
// monthReferrers and monthPairs take from a decision. A shard has only one judge, so no lock is needed.
func (b *basis) watchOutcomes(judge store.Judge) store.Judge {
	standard := counter.Default()
	var f facts
	return func(events []event.Event, judged []store.Judged) {
		judge(events, judged)
		var sum uint64
		for i := range events {
			verdict := judged[i].Verdict
			fate := verdict.Fate(standard)
			f.about(events[i].ID[:]).text(judged[i].Document).number(int64(verdict.Robot())).flag(inCatalog(judged[i].Label))
			sum += f.flag(fate == counter.Counted).flag(fate == counter.OtherSource).flag(fate == counter.NotDocument).flag(Answered(verdict)).hash()
		}
		if len(events) > 0 {
			b.Outcomes[store.ShardOf(events[0].Requester.Network)] = sum
		}
	}
}

// facts gathers values for one hash. Hashes are added up, so the order of events is of no account.
type facts struct{ bytes []byte }

// about starts afresh, with the name of what the facts are about.
func (f *facts) about(name []byte) *facts {
	f.bytes = append(f.bytes[:0], name...)
	return f
}

func (f *facts) text(s string) *facts {
	f.bytes = store.AppendString(f.bytes, s)
	return f
}

func (f *facts) number(n int64) *facts {
	f.bytes = binary.AppendVarint(f.bytes, n)
	return f
}

func (f *facts) flag(set bool) *facts {
	if set {
		return f.number(1)
	}
	return f.number(0)
}

func (f *facts) hash() uint64 { return xxh3.Hash(f.bytes) }
