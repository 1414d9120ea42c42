package simulate

import "net/netip"

const (
	google  = "https://www.google.com/"
	scholar = "https://scholar.google.com/"
)

// visit is one reader's, at the scene's client and time.
func (s *scene) visit() {
	referrer := ""
	if !s.percent(s.shape.Unreferred) {
		referrer = choose(s.dice, outsideReferrers[1:])
	}
	if s.percent(s.shape.Direct) {
		s.play(s.wanted().files[0].whole(referrer))
		return
	}
	for first := true; first || s.percent(30); first = false {
		referrer = s.look(s.wanted(), referrer, 55)
		s.wait(10, 600)
	}
}

// look shows a landing page and may download its file. It returns the page's URL.
func (s *scene) look(doc document, referrer string, downloads int) string {
	page := BaseURL + doc.page.target
	s.play(doc.page.whole(referrer))
	s.play(assets[0].whole(page))
	if s.percent(downloads) {
		s.wait(3, 90)
		s.play(doc.files[0].whole(page))
	}
	return page
}

func (s *scene) crowd(visits int, who func() Client) {
	for range visits {
		s.client, s.now = who(), s.wakingTime(0, s.Days)
		s.visit()
	}
}

func (s *scene) stranger() Client { return Client{Address: s.newAddress(), Agent: s.browser()} }

func (s *scene) readers() { s.crowd(s.shape.Visits, s.stranger) }

func (s *scene) campus() {
	proxy := s.newAddress()
	s.crowd(s.shape.Visits*s.between(10, 50)/100, func() Client { return Client{Address: proxy, Agent: s.browser()} })
}

// managedCampus has one browser on all its machines, behind a proxy or not.
func (s *scene) managedCampus() {
	machine := s.stranger()
	network := s.newNetwork()
	proxied := s.percent(60)
	s.crowd(s.shape.Visits*s.between(10, 50)/100, func() Client {
		if !proxied {
			machine.Address = s.address(network, s.dice)
		}
		return machine
	})
}

func (s *scene) carrierNAT() {
	network := s.newNetwork()
	pool := make([]netip.Addr, s.between(1, 12))
	for i := range pool {
		pool[i] = s.address(network, s.dice)
	}
	for range s.shape.Visits * s.between(5, 30) / 100 {
		s.client, s.now = Client{Address: anyOf(s.dice, pool...), Agent: s.browser()}, s.wakingTime(0, s.Days)
		if s.percent(60) {
			s.play(s.wanted().files[0].whole(google))
		} else {
			s.visit()
		}
	}
}

// class reads one paper, in a lesson or through a day, at home or behind one address.
func (s *scene) class() {
	doc := s.anyDocument()
	day := s.IntN(s.Days)
	room := s.stranger()
	hours := anyOf(s.dice, 1, 2, 6, 13)
	referrer := anyOf(s.dice, "https://learn.example.edu/", "https://learn.example.edu/", "")
	oneAddress := s.percent(70)
	oneAgent := s.percent(40)
	direct := s.percent(50)
	if oneAddress && oneAgent && direct && referrer == "" {
		hours = min(hours, 6) // for longer, no log could tell it from a robot
	}
	for range s.between(20, 180) {
		s.client, s.now = s.stranger(), s.at(day, 8*3600+s.IntN(hours*3600))
		if oneAddress {
			s.client.Address = room.Address
		}
		if oneAgent {
			s.client.Agent = room.Agent
		}
		if direct {
			s.play(doc.files[0].whole(referrer))
		} else {
			s.look(doc, referrer, 90)
		}
	}
}

// viral is a link to a file in a social network, whose app has an agent that no other reader has.
func (s *scene) viral() {
	const app = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_3 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Mobile/15E148 [LinkedInApp]/9.31.1"
	doc := s.anyDocument()
	day := s.IntN(s.Days)
	inApp := s.between(0, 90)
	referrer := anyOf(s.dice, "", "https://t.co/")
	for range s.shape.Visits * s.between(10, 100) / 100 {
		s.client, s.now = s.stranger(), s.wakingTime(day, 2)
		if s.percent(inApp) {
			s.client.Agent = app
		}
		s.play(doc.files[0].whole(referrer))
	}
}

// newIssue is a journal's mail to its subscribers, which brings a rush on some articles and no referrer.
func (s *scene) newIssue() {
	articles := make([]document, s.between(8, 25))
	for i := range articles {
		articles[i] = s.anyDocument()
	}
	day := s.IntN(s.Days)
	for range s.shape.Visits * s.between(20, 100) / 100 {
		s.client, s.now = s.stranger(), s.wakingTime(day, 2)
		s.look(anyOf(s.dice, articles...), "", 50)
	}
}

func (s *scene) searchers() {
	for range s.shape.Visits * s.between(20, 150) / 100 {
		s.client, s.now = s.stranger(), s.wakingTime(0, s.Days)
		s.play(s.wanted().files[0].whole(anyOf(s.dice, google, google, scholar)))
	}
}

// viewer fetches a book's parts as its reader turns the pages.
func (s *scene) viewer() {
	s.client, s.now = s.stranger(), s.wakingTime(0, s.Days)
	part := s.wanted().files[0].whole(anyOf(s.dice, "", google))
	pause := anyOf(s.dice, 2, 60, 400)
	for range s.between(40, 200) {
		s.play(part)
		part.Status = 206
		part.Bytes = int64(s.between(30_000, 70_000))
		s.wait(0, pause)
	}
}

// researcher works through a field, whose documents few others want.
func (s *scene) researcher() {
	s.client = s.stranger()
	for _, day := range s.Perm(s.Days)[:s.between(1, min(s.Days, 4))] {
		s.now = s.at(day, s.between(7*3600, 11*3600))
		documents := min(s.between(25, 150), s.Documents/4)
		for range documents {
			s.look(s.anyDocument(), anyOf(s.dice, scholar, BaseURL+"/cgi/search/simple", BaseURL+"/cgi/search/simple"), 70)
			s.wait(10, 20*3600/documents)
		}
	}
}

// library is a reference manager that fetches a reading list, under its own name or a browser's.
func (s *scene) library() {
	s.client, s.now = s.stranger(), s.wakingTime(0, s.Days)
	if s.percent(50) {
		s.client.Agent = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:115.0) Gecko/20100101 Firefox/115.0 Zotero/7.0.11"
	}
	for range min(s.between(10, 90), s.Documents/3) {
		s.play(s.wanted().files[0].whole(""))
		s.wait(1, 6)
	}
}
