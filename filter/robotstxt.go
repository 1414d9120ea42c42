package filter

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// markRobotsTxt makes a visitor that fetched /robots.txt, with any status, a
// robot for the month. Others behind the same address are not.
func markRobotsTxt(requests []counter.Request) {
	var fetched map[event.Visitor]bool
	for i := range requests {
		if e := requests[i].Event; e.Link.Kind == event.RobotsTxt {
			if fetched == nil {
				fetched = map[event.Visitor]bool{}
			}
			fetched[e.Requester.Visitor()] = true
		}
	}
	if fetched == nil {
		return
	}
	for i := range requests {
		if r := &requests[i]; r.Robot == 0 && !r.Exempt && !r.NotDocument && fetched[r.Event.Requester.Visitor()] {
			r.Robot = uint8(RobotsTxt)
		}
	}
}
