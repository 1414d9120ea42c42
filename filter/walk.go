package filter

import "slices"

// limit is the number of distinct documents that makes a walk, given so many points.
// On a small site, so many percent of its documents will do instead.
type limit struct{ points, day, month, percent int }

var limits = []limit{
	{7, 30, 40, 30},
	{5, 50, 100, 40},
	{3, 80, 200, 60},
	{2, 120, 300, 80},
	{1, 200, 1500, 0},
}

// The lowest limit holds where the signs of a program are plain, and the highest where there is only one.
var lowestLimit, highestLimit = limits[0], limits[len(limits)-1]

const (
	// fewestWalkClicks is less than any limit, even a halved one.
	fewestWalkClicks = 12
	// Once a walk is found, trailDocuments are enough on its other days, if the signs are clear.
	trailDocuments = 10
	// trailSeconds is the longest pause after which a walk goes on over midnight.
	trailSeconds = 3600
)

// limitFor returns the limit for so many points, which must be at least 1.
func limitFor(points int) limit {
	return limits[slices.IndexFunc(limits, func(l limit) bool { return points >= l.points })]
}

// smallestSite is the fewest documents that can make a walk by their share of the site.
const smallestSite = 50

func (l limit) isCoveredBy(s *signs, at *site) bool {
	return l.percent > 0 && s.documents >= smallestSite && s.covers(at, l.percent)
}

// walk describes one of the rules that look for a walk through the collection.
type walk struct {
	rule Rule
	many bool // the clicks are those of several visitors
	// limitOf returns the limit for some of the clicks, or false if no number of documents would do.
	limitOf func(clicks []*click, s *signs) (limit, bool)
}

// markWalk judges each day by itself, and then the other days together, so that
// one day's walk does not cost another day's reading.
func (b *Behaviour) markWalk(w walk, clicks []*click) {
	var found *signs
	walked := uint32(0)
	try := func(span []*click, least func(limit) int) {
		s := b.signsOf(span)
		l, ok := w.limitOf(span, &s)
		if !ok || s.documents < least(l) && !l.isCoveredBy(&s, b.site) {
			return
		}
		if found == nil {
			found = new(s)
		}
		for _, c := range span {
			walked |= dayBit(c.day)
			if b.resembles(c, &s, w.many) {
				c.mark(w.rule)
			}
		}
	}
	for day := range runs(clicks, sameDay) {
		if len(day) >= lowestLimit.day/2 {
			try(day, func(l limit) int { return l.day })
		}
	}
	rest := b.rest[:0]
	for _, c := range clicks {
		if walked&dayBit(c.day) == 0 {
			rest = append(rest, c)
		}
	}
	b.rest = rest
	if len(rest) >= lowestLimit.month/2 {
		try(rest, func(l limit) int { return l.month })
	}
	if found == nil {
		return
	}
	for day := range runs(rest, sameDay) {
		if walked&dayBit(day[0].day) == 0 && len(day) >= trailDocuments {
			try(day, func(l limit) int {
				if l.points < mixedPoints {
					return l.day / 2
				}
				return trailDocuments
			})
		}
	}
	markTrail(clicks, w.rule, func(c *click) bool { return walked&dayBit(c.day) == 0 && b.resembles(c, found, true) })
}

// resembles reports whether a click may be part of a walk. Loading assets sets a
// reader apart from a walk that loads none, and so does a referrer if it sends none.
func (b *Behaviour) resembles(c *click, s *signs, many bool) bool {
	if s.bare(b.site) && c.loaded {
		return false
	}
	oneDay := s.activeHours <= 24 && !many
	return oneDay || !s.unreferred(b.site) || c.Event.Referrer == ""
}

// markTrail marks the open clicks that lead up to a marked one or on from it, with no long pause.
func markTrail(clicks []*click, rule Rule, open func(*click) bool) {
	var last *click
	follow := func(c *click) {
		if last != nil && max(c.time-last.time, last.time-c.time) <= trailSeconds && open(c) {
			c.mark(rule)
		}
		if c.Robot == uint8(rule) {
			last = c
		}
	}
	for _, c := range clicks {
		follow(c)
	}
	last = nil
	for _, c := range slices.Backward(clicks) {
		follow(c)
	}
}
