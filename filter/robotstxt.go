package filter

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// Behaviour marks robots by behaviour among one network's requests to one
// repository in one month. Requests that are already marked keep their rule.
//
// A visitor that fetched /robots.txt, with any status, is a robot for the month.
// Others behind the same address are not.
func Behaviour(requests []counter.Request) {
	var fetched map[event.Visitor]bool
	for _, r := range requests {
		if r.Event.Link.Kind == event.RobotsTxt {
			if fetched == nil {
				fetched = map[event.Visitor]bool{}
			}
			fetched[r.Event.Requester.Visitor()] = true
		}
	}
	if fetched == nil {
		return
	}
	for i := range requests {
		if r := &requests[i]; r.Robot == 0 && fetched[r.Event.Requester.Visitor()] {
			r.Robot = uint8(RobotsTxt)
		}
	}
}
