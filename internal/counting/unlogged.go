package counting

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
)

// unlogged reports whether a view or download took place on a day for which there is no log.
// No assets are known of such a day, and often no referrers. So the rules by behaviour compare
// these requests only with each other: beside a log's readers, they would all look like robots.
func (s *Sources) unlogged(e *event.Event) bool {
	return e.Source != event.FromLog && competes(e) && s.covered[e.Link.Repository][event.FromLog]&s.dayBit(e) == 0
}

// behaviours applies the rules by behaviour to the logged and the unlogged requests apart.
type behaviours struct {
	logged, unlogged *filter.Behaviour
	part             []counter.Request
	places           []int // of the part's requests among all
}

// mark is filter.Behaviour.Mark for requests from any source.
func (b *behaviours) mark(requests []counter.Request, sources *Sources) {
	unlogged := 0
	for i := range requests {
		if sources.unlogged(requests[i].Event) {
			unlogged++
		}
	}
	switch unlogged {
	case 0:
		b.logged.Mark(requests)
	case len(requests):
		b.unlogged.Mark(requests)
	default:
		// A fetch of robots.txt bears on the whole month.
		b.markSome(b.unlogged, requests, func(e *event.Event) bool { return sources.unlogged(e) || e.Link.Kind == event.RobotsTxt })
		b.markSome(b.logged, requests, func(e *event.Event) bool { return !sources.unlogged(e) })
	}
}

func (b *behaviours) markSome(rules *filter.Behaviour, requests []counter.Request, wanted func(*event.Event) bool) {
	b.part = b.part[:0]
	b.places = b.places[:0]
	for i := range requests {
		if wanted(requests[i].Event) {
			b.part = append(b.part, requests[i])
			b.places = append(b.places, i)
		}
	}
	rules.Mark(b.part)
	for i, place := range b.places {
		requests[place] = b.part[i]
	}
	if len(b.part) > keptEvents {
		b.part = nil
		b.places = nil
	}
}
