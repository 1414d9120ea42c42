package filter

// The points that a walk by several visitors needs. A crowd has many agents, so sharing one is itself a sign.
const (
	oneAgentPoints = 1
	mixedPoints    = 2
)

// markNetworkWalks finds a network that spreads a walk over its addresses, or
// over sessions. It looks at each agent apart too, which finds a walk among the
// network's readers and leaves them alone.
func (b *Behaviour) markNetworkWalks() {
	b.eachGroup(byAgent, lowestLimit.day, func(clicks []*click) {
		least := oneAgentPoints
		if clicks[0].Event.Requester.Agent == "" {
			least = mixedPoints
		}
		b.markWalk(b.sharedWalk(least, byVisitor), clicks)
	})
	b.markWalk(b.sharedWalk(mixedPoints, byAddress, byAgent), b.inOrder)
}

// sharedWalk is a walk in which no single value of each key has most of the clicks.
func (b *Behaviour) sharedWalk(least int, keys ...func(*click) int32) walk {
	return walk{rule: NetworkWalk, many: true, limitOf: func(clicks []*click, s *signs) (limit, bool) {
		points := s.points(b.site, true)
		if points < least {
			return limit{}, false
		}
		for _, key := range keys {
			if _, dominated := b.spread(clicks, key); dominated {
				return limit{}, false
			}
		}
		return limitFor(points), true
	}}
}
