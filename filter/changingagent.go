package filter

const (
	fewestAgents = 3
	// With manyAgents and plainPoints, half as many documents will do.
	manyAgents, plainPoints = 8, 4
)

// markChangingAgents finds one address that keeps changing its agent. A proxy or
// a carrier's NAT has many agents too, but their requests show the signs of people.
func (b *Behaviour) markChangingAgents() {
	w := walk{rule: ChangingAgent, many: true, limitOf: func(clicks []*click, s *signs) (limit, bool) {
		agents, dominated := b.spread(clicks, byAgent)
		points := s.points(b.site, true)
		if changesMidVisit(clicks) {
			points += 2
		}
		// Among people some browsers are far commoner than others, and some visits go from page to file.
		if agents >= manyAgents && !s.chooses() && b.takeTurns(clicks, agents) {
			points++
		}
		if agents < fewestAgents || dominated || points < mixedPoints {
			return limit{}, false
		}
		l := limitFor(points)
		if agents >= manyAgents && points >= plainPoints {
			l.day /= 2
			l.month /= 2
		}
		return l, true
	}}
	b.eachGroup(byAddress, lowestLimit.day/2, func(clicks []*click) {
		if agents, _ := b.spread(clicks, byAgent); agents >= fewestAgents {
			b.markWalk(w, clicks)
		}
	})
}

// takeTurns reports whether no agent has more of the clicks than chance would give it.
func (b *Behaviour) takeTurns(clicks []*click, agents int) bool {
	most := int32(0)
	for _, c := range clicks {
		b.tally[c.agent]++
		most = max(most, b.tally[c.agent])
	}
	for _, c := range clicks {
		b.tally[c.agent] = 0
	}
	return int(most) <= 3*chanceLimit(len(clicks)/agents)/2
}

// changesMidVisit reports whether one agent mostly fetches the file whose landing page another has just seen.
func changesMidVisit(clicks []*click) bool {
	pairs, changes := 0, 0
	for i, c := range clicks[1:] {
		if page := clicks[i]; page.document == c.document && page.Event.Link.Kind < c.Event.Link.Kind {
			pairs++
			if page.agent != c.agent {
				changes++
			}
		}
	}
	return pairs >= fewestSteps && atLeast(changes, pairs, 60) && atLeast(2*pairs, len(clicks), 50)
}
