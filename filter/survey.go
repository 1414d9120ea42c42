package filter

import (
	"slices"
	"sync"

	"github.com/footfall-stats/footfall/event"
)

// Survey gathers what the rules by behaviour need to know of a whole month. It
// keeps no pseudonym beyond a batch: only a count for each document, a few for
// each agent, and eight bytes for each document of a lone client.
type Survey struct {
	sites    map[string]*site
	finished sync.Once

	// The other fields describe the batch that is being added.
	numbers   map[siteClient]int32
	clients   []client
	requested []pair // the numbers of a client and of a document
	requester *event.Requester
	current   int32
}

// site holds the facts about one web site, which may serve several repositories.
type site struct {
	name string
	// A log shows assets, or referrers, if a fair part of its clients have them.
	hasAssets, hasReferrers bool
	popularity              popularity
	swarmFacts

	// The other fields are needed only until the survey is finished.
	clients, loaders, referred, followers int
	days                                  uint32
	numbers                               map[uint64]int32 // by documentKey
	keys                                  []uint64
	visitors                              []int32
}

type siteClient struct {
	site    *site
	address event.Pseudonym
	agent   string
}

// client is the month of one address with one agent.
type client struct {
	siteClient
	clientSummary
	network   event.Pseudonym
	requested []pair // one for each of its documents; set when the batch ends
}

// clientSummary sums up a client's requests.
type clientSummary struct {
	first                 int64  // the time of its first request for a document
	loaded, named         bool   // it loaded assets; it logged in
	viewed, referred, own bool   // it saw a landing page; it sent a referrer; one of the site's own
	toPage, toFile        string // of several referrers the last in the alphabet, so that their order is of no account
}

func (c *clientSummary) add(e *event.Event) {
	if c.first == 0 || e.Time < c.first {
		c.first = e.Time
	}
	c.named = c.named || !e.Requester.Login.IsZero()
	c.viewed = c.viewed || e.Link.Kind == event.View
	if e.Referrer != "" {
		_, own := splitReferrer(e.Referrer)
		c.referred = true
		c.own = c.own || own
		if e.Link.Kind == event.Download {
			c.toFile = max(c.toFile, e.Referrer)
		} else {
			c.toPage = max(c.toPage, e.Referrer)
		}
	}
}

// arrival is how a client came to its documents.
type arrival uint8

const (
	unreferred arrival = iota
	fromOutside
	byOwnLinks
	arrivals
)

func (c *clientSummary) arrival() arrival {
	switch {
	// Without a base URL, only its change between page and file shows a referrer to be the site's own.
	case c.own, c.viewed && c.toFile != "" && c.toFile != c.toPage:
		return byOwnLinks
	case c.referred:
		return fromOutside
	}
	return unreferred
}

// NewSurvey returns an empty survey. It is complete once it is given to NewBehaviour.
func NewSurvey() *Survey {
	return &Survey{sites: map[string]*site{}, numbers: map[siteClient]int32{}}
}

// Add notes an event that is neither a listed robot's nor exempt. Document is
// its resolved document, or empty if it has none.
func (s *Survey) Add(e *event.Event, document string) {
	if kind := e.Link.Kind; kind == event.RobotsTxt || kind == event.Challenge || kind == event.LoginPage {
		return
	}
	if name := siteOf(e.Link); e.Requester != s.requester || name != s.clients[s.current].site.name {
		s.selectClient(name, e.Requester)
	}
	c := &s.clients[s.current]
	c.loaded = c.loaded || document == "" || showsAssets(e.Link.Kind)
	if document == "" {
		return
	}
	c.add(e)
	at := c.site
	key := documentKey(e.Link.Repository, document)
	n := number(at.numbers, key)
	if int(n) == len(at.keys) {
		at.keys = append(at.keys, key)
		at.visitors = append(at.visitors, 0)
	}
	at.days |= dayBit(utcDay(e.Time))
	s.requested = append(s.requested, pairOf(s.current, n))
}

func utcDay(t int64) event.Day { return event.Day(t / 86400) }

// selectClient makes a requester at a site the current client.
func (s *Survey) selectClient(name string, r *event.Requester) {
	at := s.sites[name]
	if at == nil {
		at = &site{name: name, numbers: map[uint64]int32{}}
		s.sites[name] = at
	}
	key := siteClient{at, r.Address, r.Agent}
	s.requester = r
	s.current = number(s.numbers, key)
	if int(s.current) == len(s.clients) {
		s.clients = append(s.clients, client{siteClient: key, network: r.Network})
	}
}

// EndBatch must be called after the events of some whole networks have been added.
func (s *Survey) EndBatch() {
	s.numbers = reuseMap(s.numbers)
	slices.Sort(s.requested)
	for requested := range runs(slices.Compact(s.requested), func(a, b pair) bool { return a.first() == b.first() }) {
		c := &s.clients[requested[0].first()]
		c.requested = requested
		for _, p := range requested {
			c.site.visitors[p.second()]++
		}
		c.site.clients++
		c.site.loaders += oneIf(c.loaded)
		c.site.referred += oneIf(c.referred)
		c.site.followers += oneIf(c.arrival() == byOwnLinks)
	}
	for i := range definitions {
		if note := definitions[i].surveyBatch; note != nil {
			note(s.clients)
		}
	}
	clear(s.clients)
	s.clients = s.clients[:0]
	s.requested = s.requested[:0]
	if cap(s.requested) > keptRequests || cap(s.clients) > keptRequests {
		s.clients, s.requested = nil, nil
	}
	s.requester = nil
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (s *Survey) finish() {
	s.finished.Do(func() {
		for _, at := range s.sites {
			at.hasAssets = at.shows(at.loaders)
			at.hasReferrers = at.shows(at.referred)
			at.popularity = popularityOf(at.keys, at.visitors)
			for i := range definitions {
				if conclude := definitions[i].surveyEnd; conclude != nil {
					conclude(at)
				}
			}
			at.numbers = nil
			at.keys = nil
			at.visitors = nil
		}
	})
}

// shows reports whether so many clients are more than stray lines. The share is
// low because a swarm may outnumber the readers many times.
func (at *site) shows(clients int) bool {
	return clients >= 3 && atLeast(clients, at.clients, 2) || clients >= 100 && atLeast(10*clients, at.clients, 2)
}
