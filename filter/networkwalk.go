package filter

// mixedPoints is the points that a walk by several visitors needs. Sharing one
// agent is no sign, because a campus may have one browser on all its machines.
const mixedPoints = 2

// markNetworkWalks finds a network that spreads a walk over its addresses, or
// over sessions. It looks at each agent apart too, which finds a walk among the
// network's readers and leaves them alone.
func (b *Behaviour) markNetworkWalks() {
	b.eachGroup(byAgent, lowestLimit.day, func(clicks []*click) {
		b.markWalk(b.sharedWalk(byVisitor), clicks)
	})
	b.markWalk(b.sharedWalk(byAddress, byAgent), b.inOrder)
}

// sharedWalk is a walk in which no single value of each key has most of the clicks.
func (b *Behaviour) sharedWalk(keys ...func(*click) int32) walk {
	return walk{rule: NetworkWalk, many: true, limitOf: func(clicks []*click, s *signs) (limit, bool) {
		points := s.points(b.site, true)
		if points < mixedPoints {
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
