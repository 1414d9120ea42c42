package filter

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/counter"
)

const (
	// A lone client loads no assets, and asks for at most loneDocuments in the month.
	loneDocuments = 5
	// A swarm is so many requests of lone clients with one agent, for so many distinct documents.
	swarmRequests, swarmDocuments = 30, 20
	// They are swarmExcess times as many as the agent's readers would lead one to expect.
	swarmExcess = 6
	swarmPoints = 2
	// A cluster is so many clients of one network with one agent and no assets.
	clusterClients = 10
	// Where readers have the agent too, a day with fewer requests than swarmDay is theirs.
	swarmDay = 10
	// In a largeSwarm, a weak sign is no longer chance.
	largeSwarm = 150
	// A browser is outdated if it is so many versions behind the readers'. Long-term releases lag less.
	outdatedVersions = 30
)

// agentKey is a short hash of an agent, which bounds the survey however many agents robots make up.
type agentKey uint32

const agentKeyBits = 20

func keyOf(agent string) agentKey { return agentKey(xxh3.HashString(agent) >> (64 - agentKeyBits)) }

// agentUse counts an agent's clients by what shows that they read.
type agentUse struct {
	loaders   int32 // loaded assets
	followers int32 // followed the site's own links
	returners int32 // asked for several documents
	version   int16
}

// swarmFacts is what the survey keeps of a site for this rule.
type swarmFacts struct {
	swarms map[agentKey]*[arrivals]swarm
	// These two are dropped once the swarms are found.
	agents       map[agentKey]*agentUse
	loneRequests []loneRequest
}

// loneRequest is a lone client's request for a document. A month may have millions,
// so it is packed into a number, which sorts by agent, arrival and document.
type loneRequest uint64

// The parts of a loneRequest, from the lowest bit up.
const (
	clusteredBit  = 1 << 0 // the client is part of a cluster
	viewedBit     = 1 << 1 // the client saw a landing page
	dayShift      = 3      // the UTC day, as in dayBit
	dayMask       = 1<<5 - 1
	documentShift = 8 // the document's number at the site, in 32 bits
	arrivalShift  = 40
	arrivalMask   = 1<<2 - 1
	agentShift    = 42
)

// cohortOf returns what the lone requests of one agent and arrival have in common.
func cohortOf(agent agentKey, a arrival) loneRequest {
	return loneRequest(agent)<<agentShift | loneRequest(a)<<arrivalShift
}

func (s loneRequest) cohort() loneRequest { return cohortOf(s.agent(), s.arrival()) }
func (s loneRequest) agent() agentKey     { return agentKey(s >> agentShift) }
func (s loneRequest) arrival() arrival    { return arrival(s>>arrivalShift) & arrivalMask }
func (s loneRequest) document() uint32    { return uint32(s >> documentShift) }
func (s loneRequest) day() int            { return int(s>>dayShift) & dayMask }
func (s loneRequest) viewed() bool        { return s&viewedBit != 0 }
func (s loneRequest) clustered() bool     { return s&clusteredBit != 0 }

// swarm says which of the lone clients with one agent and arrival are robots.
type swarm struct {
	days  uint32          // a bit for each UTC day
	viral map[uint64]bool // by documentKey
	// amongReaders is set if readers have the agent too. They keep the most popular documents.
	amongReaders bool
}

// noteLoneClients notes the agents of a batch's clients, and what the lone ones asked for.
func noteLoneClients(clients []client) {
	inNetwork := func(c *client) siteClient { return siteClient{c.site, c.network, c.agent} }
	withoutAssets := map[siteClient]int{}
	for i := range clients {
		if c := &clients[i]; !c.loaded {
			withoutAssets[inNetwork(c)]++
		}
	}
	for i := range clients {
		if c := &clients[i]; len(c.requested) > 0 {
			c.site.noteAgent(c, !c.loaded && withoutAssets[inNetwork(c)] >= clusterClients)
		}
	}
}

func (at *site) noteAgent(c *client, clustered bool) {
	if c.agent == "" {
		return
	}
	if at.agents == nil {
		at.agents = map[agentKey]*agentUse{}
	}
	key := keyOf(c.agent)
	use := at.agents[key]
	if use == nil {
		use = &agentUse{}
		at.agents[key] = use
	}
	use.version = max(use.version, browserVersion(c.agent))
	use.loaders += int32(oneIf(c.loaded))
	use.followers += int32(oneIf(c.arrival() == byOwnLinks))
	use.returners += int32(oneIf(len(c.requested) > 1))
	if !c.isLone(len(c.requested)) || isReadingTool(c.agent) {
		return
	}
	day := loneRequest(utcDay(c.first)) & dayMask
	shared := cohortOf(key, c.arrival()) | day<<dayShift
	if c.viewed {
		shared |= viewedBit
	}
	if clustered {
		shared |= clusteredBit
	}
	for _, p := range c.requested {
		document := loneRequest(p.second())
		at.loneRequests = append(at.loneRequests, shared|document<<documentShift)
	}
}

func (c *clientSummary) isLone(documents int) bool {
	return !c.loaded && !c.named && documents <= loneDocuments
}

// browserVersion is the release of Chrome or Firefox, which run about level; 1
// for browsers that are no longer made; else 0.
func browserVersion(agent string) (version int16) {
	for _, name := range [...]string{"Chrome/", "Firefox/"} {
		if _, rest, ok := strings.Cut(agent, name); ok {
			for i := 0; i < min(len(rest), 3) && '0' <= rest[i] && rest[i] <= '9'; i++ {
				version = 10*version + int16(rest[i]-'0')
			}
			return version
		}
	}
	return int16(oneIf(strings.Contains(agent, "MSIE ") || strings.Contains(agent, "Trident/") || strings.Contains(agent, "Presto/")))
}

// readers counts an agent's clients by the best sign of reading that the log has.
func (at *site) readers(use *agentUse) int {
	switch {
	case at.hasAssets:
		return int(use.loaders)
	case at.shows(at.followers):
		return int(use.followers)
	}
	return int(use.returners)
}

// vote is a value that counts once for each of an agent's readers.
type vote struct{ value, readers int }

// medianOf returns the median value. Only readers have votes, so a swarm cannot move it.
func medianOf(votes []vote) int {
	slices.SortFunc(votes, func(a, b vote) int { return cmp.Compare(a.value, b.value) })
	total, seen := 0, 0
	for _, v := range votes {
		total += v.readers
	}
	for _, v := range votes {
		seen += v.readers
		if 2*seen > total {
			return v.value
		}
	}
	return 0
}

// findSwarms finds agents that have far more lone clients than their readers explain.
func (at *site) findSwarms() {
	slices.Sort(at.loneRequests)
	cohorts := runs(at.loneRequests, func(a, b loneRequest) bool { return a.cohort() == b.cohort() })
	sizes := map[loneRequest]int{}
	for cohort := range cohorts {
		if at.readers(at.agents[cohort[0].agent()]) > 0 {
			sizes[cohort[0].cohort()] = len(cohort)
		}
	}
	var versions []vote
	var shares [arrivals][]vote
	for key, use := range at.agents {
		readers := at.readers(use)
		if readers == 0 {
			continue
		}
		if use.version > 0 {
			versions = append(versions, vote{int(use.version), readers})
		}
		for a := range shares {
			shares[a] = append(shares[a], vote{100 * sizes[cohortOf(key, arrival(a))] / readers, readers})
		}
	}
	var usual [arrivals]int
	for a := range shares {
		usual[a] = max(medianOf(shares[a]), 25)
	}
	current := medianOf(versions)
	for cohort := range cohorts {
		if len(cohort) < swarmRequests {
			continue
		}
		key := cohort[0].agent()
		a := cohort[0].arrival()
		if found, ok := at.swarmIn(cohort, usual[a], current); ok {
			if at.swarms == nil {
				at.swarms = map[agentKey]*[arrivals]swarm{}
			}
			if at.swarms[key] == nil {
				at.swarms[key] = new([arrivals]swarm)
			}
			at.swarms[key][a] = found
		}
	}
	at.agents = nil
	at.loneRequests = nil
}

// swarmIn judges a cohort: the lone requests with one agent and arrival.
// Usual is how many of those there are to a hundred readers, and current is the
// readers' browser version.
func (at *site) swarmIn(cohort []loneRequest, usual, current int) (swarm, bool) {
	use := at.agents[cohort[0].agent()]
	found := swarm{viral: map[uint64]bool{}}
	cohort = at.withoutViral(cohort, found.viral)

	// Only the days with unusually many requests are judged. Expected is the number
	// of requests that the agent's readers explain in the whole month, times 100.
	readers := at.readers(use)
	logged := bits.OnesCount32(at.days)
	expected := usual * readers
	if readers > 0 {
		// A walk in one network must not cost the readers elsewhere who have its agent.
		cohort = slices.DeleteFunc(cohort, loneRequest.clustered)
	}
	found.amongReaders = 50*readers > len(cohort)
	fewest := 1
	if found.amongReaders {
		fewest = swarmDay
	}
	var perDay [32]int
	for _, s := range cohort {
		perDay[s.day()]++
	}
	for day, n := range perDay {
		if n >= fewest && 100*n*logged >= swarmExcess/2*expected {
			found.days |= 1 << day
		}
	}
	var size, documents, popular, viewed int
	for same := range runs(cohort, sameDocument) {
		before := size
		for _, s := range same {
			if found.days&(1<<s.day()) != 0 {
				size++
				viewed += oneIf(s.viewed())
				popular += oneIf(at.popularity.isPopular(at.keys[s.document()]))
			}
		}
		documents += oneIf(size > before)
	}
	if size < swarmRequests || documents < swarmDocuments || 100*size*logged < swarmExcess*expected*bits.OnesCount32(found.days) {
		return swarm{}, false
	}
	preference := at.popularity.preference(popular, size)
	noAssets := at.hasAssets && !found.amongReaders
	noReferrer := at.hasReferrers && cohort[0].arrival() == unreferred
	outdated := use.version > 0 && int(use.version)+outdatedVersions <= current
	points := 2 * oneIf(noReferrer)
	points += 2 * oneIf(outdated)
	points += oneIf(noAssets)
	points += 2 * oneIf(noAssets && atLeast(viewed, size, 30))
	points += oneIf(preference == prefersUnpopular)
	points -= 2 * oneIf(preference == prefersPopular)
	points += oneIf(size >= largeSwarm && (preference == prefersUnpopular || noAssets && noReferrer))
	return found, points >= swarmPoints
}

func sameDocument(a, b loneRequest) bool { return a.document() == b.document() }

// withoutViral sets aside the documents that a cohort wants far more than its others.
func (at *site) withoutViral(cohort []loneRequest, viral map[uint64]bool) (rest []loneRequest) {
	var sizes []int
	for same := range runs(cohort, sameDocument) {
		sizes = append(sizes, len(same))
	}
	slices.Sort(sizes)
	for same := range runs(cohort, sameDocument) {
		if len(same) > 5+4*sizes[len(sizes)/2] {
			viral[at.keys[same[0].document()]] = true
		} else {
			rest = append(rest, same...)
		}
	}
	return rest
}

func (at *site) hasSwarmAgent(requests []counter.Request) bool {
	for i := 0; i < len(requests) && len(at.swarms) > 0; i++ {
		if r := &requests[i]; isOpen(r) && at.swarms[keyOf(r.Event.Requester.Agent)] != nil {
			return true
		}
	}
	return false
}

// markSwarms marks the network's part in the swarms that the survey found.
func (b *Behaviour) markSwarms() {
	b.eachGroup(byClient, 1, func(clicks []*click) {
		agent := clicks[0].Event.Requester.Agent
		swarms := b.site.swarms[keyOf(agent)]
		if swarms == nil || agent == "" {
			return
		}
		seen := clientSummary{loaded: b.assetDays[clicks[0].client] != 0}
		for _, c := range clicks {
			seen.add(c.Event)
		}
		s := &swarms[seen.arrival()]
		documents := 0 // where no reader has the agent, an address may serve the swarm any number of times
		if s.amongReaders {
			documents = b.signsOf(clicks).documents
		}
		if !seen.isLone(documents) || s.days&dayBit(utcDay(seen.first)) == 0 {
			return
		}
		for _, c := range clicks {
			key := documentKey(c.Event.Link.Repository, c.Document)
			p := &b.site.popularity
			if !s.viral[key] && (!s.amongReaders || p.visitors[key] < p.topVisitors) {
				c.mark(Swarm)
			}
		}
	})
}
