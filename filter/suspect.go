package filter

// suspect is a class of lone clients that is being judged against the site's readers.
type suspect struct {
	class
	*population
	site    *site
	taste   taste
	readers *population
	liked   taste // by the readers
}

// finding says when a class is mostly robots.
type finding struct {
	*suspect
	days  uint32 // a bit for each dayIndex
	among int    // the estimate of readers' visits in the class on those days
}

// judge reports whether a class is mostly robots, on some days or on all.
func (at *site) judge(kind class) (finding, bool) {
	p := at.lone[kind]
	if p.clients < swarmClients || p.visits < swarmVisits || len(p.documents) < swarmDocuments {
		return finding{}, false
	}
	s := &suspect{class: kind, population: p, site: at, readers: at.readersBeside(kind)}
	s.taste = p.taste(at.dayCount())
	s.liked = s.readers.taste(at.dayCount())
	burst, bursts := s.onSomeDays()
	whole, always := s.throughout()
	// A burst may stand on top of a swarm that lasts all month.
	if bursts && (!always || s.visitsOutside(burst.days) < max(swarmVisits, 3*whole.among)) {
		return burst, true
	}
	return whole, always
}

// visitsOutside counts the class's visits on all but some days.
func (s *suspect) visitsOutside(days uint32) (visits int) {
	for day := range monthDays {
		if days&(1<<day) == 0 {
			all, _ := s.onDay(day)
			visits += all
		}
	}
	return visits
}

// onSomeDays compares the class with itself on other days.
func (s *suspect) onSomeDays() (finding, bool) {
	times, fewest := swarmExcess, largeSwarm/2
	switch {
	case s.age >= outdated:
		fewest = swarmVisits
	case s.points(s.site) == 0:
		times, fewest = 2*swarmExcess, largeSwarm
	}
	days, visits, expected := s.byQuietDays(times)
	// A crowd of people would bring its favourites along.
	explained := s.visitsOutside(days) + expected
	m, _ := s.byFavourites()
	ok := visits >= fewest && s.taste.crowded <= explained+visits/10 && m.least() <= 2*explained+visits/swarmExcess
	return finding{s, days, expected}, ok
}

// throughout compares the class with the site's readers.
func (s *suspect) throughout() (finding, bool) {
	visits := s.taste.steady
	if s.age == ancient && s.readers.visits >= swarmVisits && visits >= s.readers.visits {
		// No site has more readers with such browsers than with current ones, whatever they ask for.
		return finding{s, s.site.days, s.byHabit()}, true
	}
	if visits < swarmVisits || atLeast(s.taste.crowded, visits, 10) || s.age < outdated && s.sleeps() {
		return finding{}, false
	}
	f := finding{suspect: s, among: s.byHabit()}
	m, measured := s.byFavourites()
	switch {
	case !measured:
	case s.age >= outdated:
		f.among = max(f.among, m.least())
	case m.refutes(f.among) && visits >= 2*s.readers.visits:
		// Robots can make up favourites, so those lower the estimate only for a class that readers could not fill.
		f.among = max(m.visits, 0) + m.err/2
	default:
		f.among = max(f.among, m.visits-m.err/2)
	}
	// The class may have readers with favourites of their own.
	f.among = max(f.among, 2*s.taste.certain)
	for day := range s.site.loggedDays() {
		if s.hasReadersOn(day) {
			f.days |= 1 << day
		}
	}
	return f, visits >= swarmExcess*f.among && s.isPlain(measured && 3*m.most() <= visits)
}

// isPlain reports whether a class without favourites has enough signs and size to be a swarm all month.
func (s *suspect) isPlain(ignoresFavourites bool) bool {
	at := s.site
	visits, others := s.taste.steady, s.readers.visits
	switch points := s.points(at); {
	case s.age == ancient:
		return ignoresFavourites || 10*visits >= others
	case s.age == outdated:
		// Where all have such browsers, the site is behind the times or its clock is wrong.
		return ignoresFavourites && 10*visits >= others || 2*visits >= others && others >= briefVisits
	case s.age == dated && ignoresFavourites:
		return 2*visits >= largeSwarm && 4*visits >= others
	case visits < largeSwarm || 2*visits < others:
		return false
	case !at.hasAssets:
		// Nothing proves a reader in such a log, and many readers send no referrer.
		return ignoresFavourites && s.route == machineRoute
	case ignoresFavourites:
		// In a log of a day or two, the favourites may be no more than that day's news.
		return points > 0 || visits >= 2*others && at.dayCount() >= len(tally{})
	}
	// Readers without favourites leave only the size to go by.
	with, without := at.byReferrer()
	return at.hasReferrers && s.arrival == unreferred && s.fetches >= with && without >= (swarmExcess-1)*with
}

// byReferrer counts the requests that have a referrer or assets, and those that have neither.
func (at *site) byReferrer() (with, without int) {
	with = at.proven.fetches
	for kind, p := range at.lone {
		if kind.arrival == unreferred {
			without += p.fetches
		} else {
			with += p.fetches
		}
	}
	return with, without
}
