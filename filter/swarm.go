package filter

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/footfall-stats/footfall/counter"
)

const (
	// A swarm has at least swarmClients, which make swarmVisits to swarmDocuments.
	swarmClients, swarmVisits, swarmDocuments = 20, 50, 30
	// It has at least swarmExcess times the visits that readers explain.
	swarmExcess = 5
	// A class whose browsers readers have too must make largeSwarm visits, or half as many in a burst.
	largeSwarm = 300
	// All swarms together may take so many thousandths of the readers' requests with them, by estimate.
	readerBudget = 20
	// Where readers are in a class, it keeps at least so many thousandths of the documents, the most read.
	keptDocuments = 25
)

// swarm says which requests of a class are robots'.
type swarm struct {
	days uint32 // a bit for each dayIndex
	kept map[slot]bool
}

func (at *site) dayCount() int { return bits.OnesCount32(at.days) }

func (at *site) loggedDays() iter.Seq[int] {
	return func(yield func(int) bool) {
		for day := range monthDays {
			if at.days&(1<<day) != 0 && !yield(day) {
				return
			}
		}
	}
}

// findSwarms finds the classes that are mostly robots, and returns them.
// It removes each only as far as that costs few readers.
func (at *site) findSwarms() (classes []class) {
	var found []finding
	readers := at.proven.fetches
	for kind, p := range at.lone {
		s, ok := at.judge(kind)
		if !ok {
			readers += p.fetches
			continue
		}
		found = append(found, s)
		classes = append(classes, kind)
		readers += s.among + s.visitsOutside(s.days)
	}
	slices.SortFunc(found, cheaperFirst)
	budget := readers * readerBudget / 1000
	at.swarms = map[class]*swarm{}
	for _, s := range found {
		kept, lost, ok := s.keep(budget)
		if ok {
			budget -= lost
			at.swarms[s.class] = &swarm{s.days, kept}
		}
	}
	return classes
}

func cheaperFirst(a, b finding) int {
	return cmp.Or(
		cmp.Compare(a.among, b.among), cmp.Compare(b.age, a.age), cmp.Compare(a.arrival, b.arrival),
		cmp.Compare(a.route, b.route), cmp.Compare(oneIf(a.viewed), oneIf(b.viewed)),
	)
}

// keep chooses the documents whose requests still count: the class's own favourites, and as many of the
// readers' as bring the lost requests within the budget. It returns false if no choice does that.
func (s finding) keep(budget int) (kept map[slot]bool, lost int, ok bool) {
	requests := s.among
	if s.viewed {
		requests += s.among / 2 // about every other reader goes on to the file
	}
	ranked := s.readers.ranked()
	least := s.readers.visits + 1 // so many readers' visits keep a document
	if top := len(s.site.askers) * keptDocuments / 1000; s.age < outdated && len(ranked) > 0 {
		least = max(2, ranked[min(top, len(ranked)-1)]+1)
	}
	for {
		lost = requests * s.shareBelow(least) / 1000
		if lost <= budget || s.age == ancient {
			break
		}
		if least == 1 || !s.liked.isMarked() {
			return nil, 0, false
		}
		least -= 1 + least/8
	}
	kept = map[slot]bool{}
	for document, t := range s.readers.documents {
		if t.sum() >= least {
			kept[document] = true
		}
	}
	for document, t := range s.documents {
		if s.taste.rushes[document] || s.age < ancient && t.sum() > s.taste.limit+beyondChance {
			kept[document] = true
		}
	}
	return kept, min(lost, budget), true
}

// shareBelow estimates how many of a thousand further readers want a document with fewer visits than least.
// Each visit is judged by the others, which is why a document with exactly that many counts.
func (s *suspect) shareBelow(least int) int {
	below, all := 0, 0
	for document, t := range s.readers.documents {
		if !s.liked.rushes[document] {
			all += t.sum()
			below += t.sum() * oneIf(t.sum() <= least)
		}
	}
	if all == 0 {
		return 1000
	}
	return 1000 * below / all
}

func (at *site) hasSwarms([]counter.Request) bool { return len(at.swarms) > 0 }

// markSwarms marks the network's part in the swarms that the survey found.
func (b *Behaviour) markSwarms() {
	atAddress := map[int32]int{}
	withoutAssets := 0
	var visits []int32
	b.eachGroup(byClient, 1, func(clicks []*click) {
		visits = visits[:0]
		for _, c := range clicks {
			visits = append(visits, visitOf(c.slot, c.time))
		}
		slices.Sort(visits)
		n := len(slices.Compact(visits))
		atAddress[clicks[0].address] += n
		withoutAssets += n * oneIf(b.assetDays[clicks[0].client] == 0)
	})
	b.eachGroup(byClient, 1, func(clicks []*click) {
		seen := clientSummary{loaded: b.assetDays[clicks[0].client] != 0}
		for _, c := range clicks {
			seen.add(c.Event)
		}
		kind, lone := seen.class(b.browsers.of(clicks[0].Event.Requester.Agent), atAddress[clicks[0].address], withoutAssets)
		s := b.site.swarms[kind]
		if s == nil || !lone {
			return
		}
		for _, c := range clicks {
			if s.days&(1<<dayIndex(c.time)) != 0 && !s.kept[c.slot] {
				c.mark(Swarm)
			}
		}
	})
}
