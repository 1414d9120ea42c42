package simulate

// swarm sends so many requests, each document's from a new address, within some days from the first.
func (s *scene) swarm(requests, first, days int, referrer string, agent func() string) {
	pages := s.percent(40)
	order := s.Perm(s.Documents)
	listed := s.percent(50) // it works through a list, rather than drawing documents by chance
	for i := 0; len(s.played) < requests; i++ {
		doc := s.anyDocument()
		if listed {
			doc = s.document(order[i%len(order)]+1, false)
		}
		s.client = Client{Address: s.newAddress(), Agent: agent(), Robot: true}
		s.now = s.at(first, s.IntN(days*86400))
		if pages && s.percent(50) {
			s.play(doc.page.whole(referrer))
		} else {
			s.play(doc.files[0].whole(referrer))
		}
	}
}

// oldSwarm claims browsers that are years out of date, for some days or all.
func (s *scene) oldSwarm() {
	if s.shape.Year == 2012 {
		return
	}
	agents := make([]string, anyOf(s.dice, 1, 3, 400))
	of2010 := s.percent(50)
	for i := range agents {
		agents[i] = oldAgent(s.dice, of2010)
	}
	days := anyOf(s.dice, 1, s.between(1, s.Days), s.Days)
	requests := s.readersRequests * anyOf(s.dice, 1, 2, 5)
	s.swarm(requests, s.IntN(s.Days-days+1), days, anyOf(s.dice, "", "", google), func() string { return anyOf(s.dice, agents...) })
}

// copyingSwarm has the readers' own agents, and outnumbers them five to one on every day.
func (s *scene) copyingSwarm() { s.swarm(5*s.readersRequests, 0, s.Days, "", s.browser) }

// briefSwarm has the readers' own agents, and makes a month's requests in a few days.
func (s *scene) briefSwarm() {
	if s.Days < 20 {
		return
	}
	days := s.between(1, 3)
	s.swarm(2*s.readersRequests, s.IntN(s.Days-days+1), days, "", s.browser)
}

// fakingSwarm is a copyingSwarm that claims to come from a search engine.
func (s *scene) fakingSwarm() { s.swarm(5*s.readersRequests, 0, s.Days, google, s.browser) }

// hammerers drive real browsers to a few documents, which sways what seems popular and usual.
func (s *scene) hammerers() {
	targets := make([]document, anyOf(s.dice, 1, 8, 30))
	for i := range targets {
		targets[i] = s.anyDocument()
	}
	agent := s.agents[len(s.agents)-1]
	for range 2 * s.readersRequests {
		s.client = Client{Address: s.newAddress(), Agent: agent, Robot: true}
		s.now = s.at(0, s.IntN(s.Days*86400))
		s.look(anyOf(s.dice, targets...), google, 0)
	}
}
