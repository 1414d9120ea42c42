package filter

// bare reports whether the clicks come without assets, in a log that records them.
func (s *signs) bare(at *site) bool { return at.hasAssets && !atLeast(s.loaded, s.clicks, 10) }

func (s *signs) unreferred(at *site) bool {
	return at.hasReferrers && !atLeast(s.referred, s.clicks, 10)
}

// direct is set if one site sent nearly all visits straight to a file.
func (s *signs) direct() bool {
	return atLeast(s.referred, s.clicks, 90) && atLeast(s.topSource, s.visits, 90) && !atLeast(s.pages, s.visits, 10)
}

func (s *signs) ordered() bool {
	return s.steps >= fewestSteps && atLeast(max(s.ascending, s.steps-s.ascending), s.steps, 80)
}

// age returns the greatest age that the browsers of four in five clicks reach.
func (s *signs) age() age {
	older := 0
	for a := ancient; a > current; a-- {
		older += s.aged[a]
		if atLeast(older, s.clicks, 80) {
			return a
		}
	}
	return current
}

// chooses reports whether the file follows some landing pages and not others, as it does for people.
func (s *signs) chooses() bool {
	return s.pages >= fewestSteps && atLeast(s.followed, s.pages, 15) && !atLeast(s.followed, s.pages, 85)
}

// sleepless reports whether the visits go on through the night as by day.
func (s *signs) sleepless() bool {
	night, all, active := quietest(&s.hours)
	return active >= 20 && atLeast(night, all, 17)
}

// covers reports whether the clicks take so many percent of the documents that other networks
// asked for. A site's size is known only from those: a quiet month shows little of a large one.
func (s *signs) covers(at *site, percent int) bool {
	ofOthers := len(at.askers) - (s.documents - s.shared)
	return s.shared >= swarmDocuments && atLeast(s.shared, ofOthers, percent)
}

// sweeps reports whether the clicks take most of the site, each document once. Chance would repeat many.
func (s *signs) sweeps(at *site) bool { return s.covers(at, 70) && atLeast(s.once, s.documents, 90) }

// points weighs the signs of a program against those of people. What a log does
// not record gives no points either way. Many is set if the clicks are not one visitor's.
func (s *signs) points(at *site, many bool) (points int) {
	add := func(n int, sign bool) {
		if sign {
			points += n
		}
	}
	mixed := !atLeast(s.topSource, s.visits, 90)
	preference := at.popularity.preference(s)
	add(4, s.ordered())
	add(3, s.sweeps(at))
	add(int(s.age()), true)
	add(2, s.bare(at))
	add(1, s.bare(at) && atLeast(s.pages, s.visits, 30))
	add(2, s.unreferred(at))
	add(1, preference == prefersUnpopular)
	add(1, preference == prefersUnpopular && s.visits >= 2*fewestToCompare && !s.chooses())
	add(1, s.sleepless() && (!many || preference == prefersUnpopular))
	add(-1, at.hasAssets && !s.bare(at))
	add(-2, s.chooses())
	add(-1, mixed)
	add(-1, mixed && s.sources > 2)
	add(-2, preference == prefersPopular)
	add(-1, preference != prefersUnpopular && atLeast(s.returns, s.visits, 20))
	switch {
	case s.rhythm.gaps >= fewestSteps && s.rhythm.steady():
		points += 3
	case many:
		add(3, s.rhythm.even())
	default:
		add(2, s.rhythm.mid <= hastySeconds)
	}
	if many {
		add(-1, at.hasAssets && atLeast(s.loaded, s.clicks, 50))
		// Search engines send many people straight to files, and none of them loads assets.
		add(-2, s.bare(at) && preference != prefersUnpopular && !atLeast(s.pages, s.visits, 30) && atLeast(s.referred, s.clicks, 50))
		// People's referrer changes as they go from a page to its file.
		add(1, preference == prefersUnpopular && atLeast(s.unchanged, s.clicks, 90))
	} else {
		add(1, s.direct())
	}
	// Readers use VPNs and proxies, so the connection only adds to other signs.
	add(1, points > 0 && atLeast(s.odd, s.clicks, 80))
	return points
}
