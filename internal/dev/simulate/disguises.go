package simulate

// disguise is how a robot goes about its work.
type disguise struct {
	ordered, pages bool
	assets         bool // it drives a browser
	referrer       string
	pause, jitter  int // in seconds, and in percent; over 100 for pauses of any length
	next           int
}

// disguiseFor draws a robot that starts now and has time for so many documents.
func (s *scene) disguiseFor(documents int) *disguise {
	seconds := s.Days * 86400
	span := min(seconds, anyOf(s.dice, 3*documents, 20*documents, 6*3600, seconds/2, seconds))
	s.now = s.at(0, s.IntN(seconds-span+1))
	return &disguise{
		ordered: s.percent(40), pages: s.percent(50), referrer: anyOf(s.dice, "", "", "", google),
		pause: max(1, span/documents), jitter: anyOf(s.dice, 0, 20, 60, 200), next: s.IntN(s.Documents),
	}
}

func (s *scene) pauseAs(d *disguise) {
	if d.jitter <= 100 {
		s.wait(d.pause*(100-d.jitter)/100, d.pause*(100+d.jitter)/100)
		return
	}
	for s.wait(0, d.pause/4); s.percent(85); {
		s.wait(0, d.pause/4+1)
	}
}

// scrape takes documents as whoever comes next.
func (s *scene) scrape(documents int, d *disguise, who func() Client) {
	for range documents {
		doc := s.anyDocument()
		began := s.now
		d.next += s.between(1, 2)
		if d.ordered {
			doc = s.document(d.next%s.Documents+1, false)
		}
		s.client = who()
		s.client.Robot = true
		if d.pages {
			s.play(doc.page.whole(d.referrer))
			if d.assets {
				s.play(assets[0].whole(BaseURL + doc.page.target))
			}
			s.wait(0, 2)
		}
		s.play(doc.files[0].whole(d.referrer))
		s.now = began
		s.pauseAs(d)
	}
}

func (s *scene) walker() {
	documents := s.between(300, 2000)
	robot := s.stranger()
	d := s.disguiseFor(documents)
	d.assets = s.percent(20)
	s.scrape(documents, d, func() Client { return robot })
}

// sweeper takes nearly all of a small site, slowly and in no order, from one address or from a network.
func (s *scene) sweeper() {
	if s.Documents > 500 {
		return
	}
	network := s.newNetwork()
	hosts := make([]Client, anyOf(s.dice, 1, 20))
	agent := anyOf(s.dice, s.browser(), oldAgent(s.dice, false))
	for i := range hosts {
		hosts[i] = Client{Address: s.address(network, s.dice), Agent: agent, Robot: true}
	}
	files := s.percent(50)
	for _, number := range s.Perm(s.Documents)[:s.Documents*s.between(90, 100)/100] {
		doc := s.document(number+1, false)
		s.client, s.now = anyOf(s.dice, hosts...), s.at(0, s.IntN(s.Days*86400))
		s.play(doc.page.whole(""))
		if files {
			s.wait(1, 30)
			s.play(doc.files[0].whole(""))
		}
	}
}

func (s *scene) poller() {
	s.client = s.stranger()
	s.client.Robot = true
	d := disguise{pause: anyOf(s.dice, 45, 120, 300, 900, 1800, 3000), jitter: anyOf(s.dice, 0, 10, 50)}
	file := s.anyDocument().files[0]
	referrer := anyOf(s.dice, "", "", google)
	day := s.IntN(s.Days)
	s.now = s.at(day, s.IntN(3*3600))
	end := s.now.AddDate(0, 0, s.between(1, 3))
	for ; s.now.Before(end) && len(s.played) < 300; s.pauseAs(&d) {
		s.play(anyOf(s.dice, file.whole(referrer), file.whole(referrer), file.unchanged(referrer)))
	}
}

func (s *scene) networkWalk() {
	network := s.newNetwork()
	agent := s.browser()
	oneAgent := s.percent(50)
	hosts := make([]Client, s.between(10, 250))
	for i := range hosts {
		hosts[i] = (Client{Address: s.address(network, s.dice), Agent: agent})
		if !oneAgent {
			hosts[i].Agent = s.browser()
		}
	}
	documents := s.between(300, 2000)
	s.scrape(documents, s.disguiseFor(documents), func() Client { return anyOf(s.dice, hosts...) })
}

func (s *scene) agentChanger() {
	robot := s.stranger()
	pool := agentsOf(s.shape.Year, s.Seed+1, anyOf(s.dice, 6, 30, 500))
	every := anyOf(s.dice, 1, 1, 5)
	sent := 0
	documents := s.between(200, 1500)
	s.scrape(documents, s.disguiseFor(documents), func() Client {
		sent++
		if sent%every == 0 {
			robot.Agent = anyOf(s.dice, pool...)
		}
		return robot
	})
}
