package filter

import (
	"slices"
	"sync"

	"github.com/footfall-stats/footfall/event"
)

// Survey gathers what the rules by behaviour need to know of a whole month. Beyond a
// batch it keeps no request, only a bounded number of sums for each site.
type Survey struct {
	sites    map[string]*site
	finished sync.Once
	browsers browsers

	// The other fields describe the batch that is being added.
	numbers   map[siteClient]int32
	clients   []client
	visits    []pair // the number of a client, and a visit
	places    map[sitePlace]int32
	atPlace   []int // an address's visits, or those of a network's clients without assets
	requester *event.Requester
	current   int32
}

// site holds the facts about one web site, which may serve several repositories.
type site struct {
	name string
	// A log shows assets, or referrers, if a fair part of its clients have them.
	hasAssets, hasReferrers bool
	mostlyModern            bool // nine in ten of the clients that load assets use HTTP/2 or later
	popularity              popularity
	swarms                  map[class]*swarm
	askers                  map[slot]askers

	// The other fields are needed only until the survey is finished.
	clients, loaders, referred, modern int
	days                               uint32
	proven                             *population // the clients at brief addresses that loaded assets
	provenReferred, provenUnreferred   int         // their number, by whether another site sent them
	provenDated                        int         // the visits of those with a dated browser
	lone                               map[class]*population
}

// askers says whether one network has asked for a document, or several.
type askers struct {
	network event.Pseudonym // the only one; dropped when the survey is finished
	several bool
}

func (at *site) isOdd(r route) bool { return r == machineRoute || r == overHTTP11 && at.mostlyModern }

type siteClient struct {
	site    *site
	address event.Pseudonym
	agent   string
}

// sitePlace is an address or a network at a site.
type sitePlace struct {
	site      *site
	pseudonym event.Pseudonym
	network   bool
}

// client is the month of one address with one agent.
type client struct {
	siteClient
	clientSummary
	network event.Pseudonym
	// These are set when the batch ends.
	visits               []pair
	atAddress, atNetwork int32 // places
}

// visitOf packs a document and a day into a number.
func visitOf(document slot, time int64) int32 {
	return int32(document)*monthDays + int32(dayIndex(time))
}

func splitVisit(visit int32) (document slot, day int) {
	return slot(visit / monthDays), int(visit % monthDays)
}

// NewSurvey returns an empty survey. It is complete once it is given to NewBehaviour.
func NewSurvey() *Survey {
	return &Survey{sites: map[string]*site{}, numbers: map[siteClient]int32{}, browsers: browsers{}}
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
	s.visits = append(s.visits, pairOf(s.current, visitOf(slotOf(e.Link.Repository, document), e.Time)))
}

// site returns the facts about a site, which it begins if there are none.
func (s *Survey) site(name string) *site {
	at := s.sites[name]
	if at == nil {
		at = &site{name: name, askers: map[slot]askers{}, proven: newPopulation(), lone: map[class]*population{}}
		s.sites[name] = at
	}
	return at
}

// selectClient makes a requester at a site the current client.
func (s *Survey) selectClient(name string, r *event.Requester) {
	key := siteClient{s.site(name), r.Address, r.Agent}
	s.requester = r
	s.current = number(s.numbers, key)
	if int(s.current) == len(s.clients) {
		s.clients = append(s.clients, client{siteClient: key, network: r.Network})
	}
}

// EndBatch must be called after the events of some whole networks have been added.
func (s *Survey) EndBatch() {
	s.sumPlaces()
	for i := range s.clients {
		if c := &s.clients[i]; len(c.visits) > 0 {
			c.site.note(c)
			s.noteBrief(c)
		}
	}
	s.numbers = reuseMap(s.numbers)
	clear(s.clients)
	s.clients = s.clients[:0]
	s.visits = s.visits[:0]
	if cap(s.visits) > keptRequests || cap(s.clients) > keptRequests {
		s.clients, s.visits, s.places, s.atPlace = nil, nil, nil, nil
	}
	s.requester = nil
}

// sumPlaces gives each client its visits, and sums those for each address and network.
func (s *Survey) sumPlaces() {
	s.places = reuseMap(s.places)
	s.atPlace = append(s.atPlace[:0], make([]int, 2*len(s.clients))...)
	slices.Sort(s.visits)
	for visits := range runs(slices.Compact(s.visits), func(a, b pair) bool { return a.first() == b.first() }) {
		c := &s.clients[visits[0].first()]
		c.visits = visits
		c.atAddress = number(s.places, sitePlace{c.site, c.address, false})
		c.atNetwork = number(s.places, sitePlace{c.site, c.network, true})
		s.atPlace[c.atAddress] += len(visits)
		if !c.loaded {
			s.atPlace[c.atNetwork] += len(visits)
		}
	}
}

func (at *site) note(c *client) {
	at.clients++
	at.loaders += oneIf(c.loaded)
	at.modern += oneIf(c.loaded && c.modern)
	at.referred += oneIf(c.referred)
	for _, visit := range c.visits {
		document, day := splitVisit(visit.second())
		at.days |= 1 << day
		switch known, ok := at.askers[document]; {
		case !ok:
			at.askers[document] = askers{network: c.network}
		case !known.several && known.network != c.network:
			at.askers[document] = askers{several: true}
		}
	}
}

// noteBrief adds a client to its population. Only brief addresses are in one, so no single robot weighs much.
func (s *Survey) noteBrief(c *client) {
	at := c.site
	p := at.proven
	if c.loaded && s.atPlace[c.atAddress] <= briefVisits {
		at.provenDated += len(c.visits) * oneIf(s.browsers.of(c.agent).ageAt(c.first) == dated)
		at.provenReferred += oneIf(c.viewed && !c.cameUnreferred)
		at.provenUnreferred += oneIf(c.cameUnreferred)
	} else {
		kind, lone := c.class(s.browsers.of(c.agent), s.atPlace[c.atAddress], s.atPlace[c.atNetwork])
		if !lone {
			return
		}
		p = at.lone[kind]
		if p == nil {
			p = newPopulation()
			at.lone[kind] = p
		}
	}
	p.clients++
	p.fetches += c.fetches
	p.hours[uint64(c.first/3600)%24]++
	for _, visit := range c.visits {
		p.addVisit(splitVisit(visit.second()))
	}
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
			at.mostlyModern = at.hasAssets && atLeast(at.modern, at.loaders, 90)
			suspects := at.findSwarms()
			at.popularity = popularityOf(at.readersBeside(suspects...))
			at.proven = nil
			at.lone = nil
			for document, known := range at.askers {
				at.askers[document] = askers{several: known.several}
			}
		}
		s.browsers = nil
	})
}

// shows reports whether so many clients are more than stray lines. The share is
// low because a swarm may outnumber the readers many times.
func (at *site) shows(clients int) bool {
	return clients >= 3 && atLeast(clients, at.clients, 2) || clients >= 100 && atLeast(10*clients, at.clients, 2)
}

// readersBeside returns the best sample of readers that the log has: the clients that loaded
// assets, and in a log without those the lone ones with current browsers, except for some classes.
func (at *site) readersBeside(except ...class) *population {
	if at.hasAssets {
		return at.proven
	}
	readers := newPopulation()
	for kind, p := range at.lone {
		if kind.age == current && !slices.Contains(except, kind) {
			readers.include(p)
		}
	}
	return readers
}
