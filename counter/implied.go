package counter

import (
	"slices"

	"github.com/footfall-stats/footfall/event"
)

// impliedSeconds is how far a landing page's request and the one that the page makes may lie apart.
const impliedSeconds = 30

// joinImpliedViews leaves out each implied view for which the visitor's request for the
// page itself stands. The page's request is the one to keep, since it has the referrer
// from outside. It stands for one implied view only, and rather for one that follows it.
func joinImpliedViews(clicks []click) {
	var views []*click
	for i := range clicks {
		if c := &clicks[i]; c.Event.Link.Kind == event.View && (c.fate == Counted || c.fate == Robot) {
			views = append(views, c)
		}
	}
	joined := map[*click]bool{}
	for range 2 {
		pages := map[uint64]*click{}
		for _, c := range views {
			key := pair(c.visitor, c.document)
			switch page := pages[key]; {
			case joined[c]:
			case !c.Event.Implied:
				pages[key] = c
			case page != nil && max(c.time-page.time, page.time-c.time) <= impliedSeconds:
				c.fate = SameView
				joined[c] = true
				joined[page] = true
				delete(pages, key)
			}
		}
		slices.Reverse(views)
	}
}

// impliedRank sorts a page's own request before the one that the page makes.
func impliedRank(e *event.Event) int {
	if e.Implied {
		return 1
	}
	return 0
}
