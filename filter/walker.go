package filter

import (
	"slices"
	"strings"
)

const (
	// A reference manager fetches a reading list in a few sittings, and then stops.
	batchHours, batchDay        = 3, 120
	batchMonthHours, batchMonth = 12, 300
	batchPercent                = 90
	// toolAllowance multiplies the limits for a program that says it fetches for a reader.
	toolAllowance = 3
	// sharedAgents at one address make it likely that each agent stands for several people.
	sharedAgents = 5
)

// markWalkers finds one visitor that walks the collection.
func (b *Behaviour) markWalkers() {
	var shared map[int32]bool
	b.eachGroup(byAddress, lowestLimit.day, func(clicks []*click) {
		if agents, dominated := b.spread(clicks, byAgent); agents >= sharedAgents && !dominated {
			if shared == nil {
				shared = map[int32]bool{}
			}
			shared[clicks[0].address] = true
		}
	})
	w := walk{rule: Walker, limitOf: func(clicks []*click, s *signs) (limit, bool) {
		points := s.points(b.site, false)
		if slices.ContainsFunc(clicks, func(c *click) bool { return shared[c.address] }) {
			points--
		}
		if points < highestLimit.points {
			return limit{}, false
		}
		l := limitFor(points)
		if s.ordered() {
			return l, true
		}
		if s.activeHours <= batchHours {
			l.day = max(l.day, batchDay)
			l.percent = max(l.percent, batchPercent) * oneIf(l.percent > 0)
		}
		if s.activeHours <= batchMonthHours {
			l.month = max(l.month, batchMonth)
		}
		if s.documents >= l.day && !slices.ContainsFunc(clicks, func(c *click) bool { return !isReadingTool(c.Event.Requester.Agent) }) {
			l.day *= toolAllowance
			l.month *= toolAllowance
		}
		return l, true
	}}
	b.eachGroup(byVisitor, lowestLimit.day, func(clicks []*click) { b.markWalk(w, clicks) })
}

// fetchingTools name programs that fetch files for a reader, and so load no assets and send no referrer.
var fetchingTools = []string{
	"Zotero", "Mendeley", "EndNote", "Citavi", "JabRef", "Paperpile", "ReadCube", "Papers/", "Bookends",
	"Acrobat", "Microsoft Office", "ms-office", "CFNetwork", "Dalvik", "AndroidDownloadManager",
}

func isReadingTool(agent string) bool {
	return slices.ContainsFunc(fetchingTools, func(name string) bool { return strings.Contains(agent, name) })
}
