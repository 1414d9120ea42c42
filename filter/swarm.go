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
	// A swarm is so many wishes of lone clients with one agent, for so many distinct documents.
	swarmWishes, swarmDocuments = 30, 20
	// They are swarmExcess times as many as the agent's readers would lead one to expect.
	swarmExcess = 6
	swarmPoints = 2
	// A cluster is so many clients of one network with one agent and no assets.
	clusterClients = 10
	// Where readers have the agent too, a day with fewer wishes than swarmDay is theirs.
	swarmDay = 10
	// In a largeSwarm, a weak sign is no longer chance.
	largeSwarm = 150
	// outdatedVersions behind the readers' browsers is more than long-term releases fall.
	outdatedVersions = 30
)

// agentKey is a short hash of an agent, which bounds the survey however many agents robots make up.
type agentKey uint32

func keyOf(agent string) agentKey { return agentKey(xxh3.HashString(agent) >> 44) }

// agentUse counts an agent's clients by what shows that they read.
type agentUse struct {
	loaders, followers, returners int32
	version                       int16
}

// sighting is a lone client's wish for a document. From the top it holds the
// agentKey, the arrival, the document's number, the UTC day, whether the
// client saw a landing page, and whether it is part of a cluster.
type sighting uint64

func (s sighting) cohort() uint64   { return uint64(s >> 40) }
func (s sighting) agent() agentKey  { return agentKey(s >> 42) }
func (s sighting) arrival() arrival { return arrival(s >> 40 & 3) }
func (s sighting) document() uint32 { return uint32(s >> 8) }
func (s sighting) day() int         { return int(s >> 3 & 31) }
func (s sighting) viewed() int      { return int(s >> 2 & 1) }

func (s sighting) clustered() bool { return s&1 != 0 }

// swarm says which of the lone clients with one agent and arrival are robots.
type swarm struct {
	days   uint32          // a bit for each UTC day
	spared map[uint64]bool // by documentKey
	// amongReaders is set if readers have the agent too. They keep the most popular documents.
	amongReaders bool
}

func (at *site) noteAgent(c *client, wishes []uint64, clustered bool) {
	if c.agent == "" {
		return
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
	use.returners += int32(oneIf(len(wishes) > 1))
	if !c.isLone(len(wishes)) || isReadingTool(c.agent) {
		return
	}
	head := sighting(key)<<42 | sighting(c.arrival())<<40 | sighting(utcDay(c.first)%32)<<3 | sighting(oneIf(c.viewed))<<2 | sighting(oneIf(clustered))
	for _, wish := range wishes {
		at.sightings = append(at.sightings, head|sighting(uint32(wish))<<8)
	}
}

func (c *conduct) isLone(documents int) bool {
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

// medianOf returns what is usual among readers, whom no swarm can outvote.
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
	slices.Sort(at.sightings)
	cohorts := runs(at.sightings, func(a, b sighting) bool { return a.cohort() == b.cohort() })
	sizes := map[uint64]int{}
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
			shares[a] = append(shares[a], vote{100 * sizes[uint64(key)<<2|uint64(a)] / readers, readers})
		}
	}
	var usual [arrivals]int
	for a := range shares {
		usual[a] = max(medianOf(shares[a]), 25)
	}
	current := medianOf(versions)
	for cohort := range cohorts {
		if len(cohort) < swarmWishes {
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
}

// swarmIn judges the sightings of one agent and arrival. Usual is how many of
// those there are to a hundred readers, and current the readers' browser version.
func (at *site) swarmIn(cohort []sighting, usual, current int) (swarm, bool) {
	use := at.agents[cohort[0].agent()]
	found := swarm{spared: map[uint64]bool{}}
	cohort = at.withoutViral(cohort, found.spared)

	// Only days that stand out take part. Expected is in hundredths, for the whole month.
	readers := at.readers(use)
	logged := bits.OnesCount32(at.days)
	expected := usual * readers
	if readers > 0 {
		// A walk in one network must not cost the readers elsewhere who have its agent.
		cohort = slices.DeleteFunc(cohort, sighting.clustered)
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
				size = size + 1
				viewed = viewed + s.viewed()
				popular += oneIf(at.popularity.isPopular(at.keys[s.document()]))
			}
		}
		documents += oneIf(size > before)
	}
	if size < swarmWishes || documents < swarmDocuments || 100*size*logged < swarmExcess*expected*bits.OnesCount32(found.days) {
		return swarm{}, false
	}
	taste := at.popularity.taste(popular, size)
	neverDraws := at.hasAssets && !found.amongReaders
	noReferrer := at.hasReferrers && cohort[0].arrival() == unreferred
	outdated := use.version > 0 && int(use.version)+outdatedVersions <= current
	points := 2*oneIf(noReferrer) + 2*oneIf(outdated) + oneIf(neverDraws) + 2*oneIf(neverDraws && atLeast(viewed, size, 30)) +
		oneIf(taste == obscure) - 2*oneIf(taste == common) +
		oneIf(size >= largeSwarm && (taste == obscure || neverDraws && noReferrer))
	return found, points >= swarmPoints
}

func sameDocument(a, b sighting) bool { return a.document() == b.document() }

// withoutViral sets aside the documents that a cohort wants far more than its others.
func (at *site) withoutViral(cohort []sighting, viral map[uint64]bool) (rest []sighting) {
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
		seen := conduct{loaded: b.assetDays[clicks[0].client] != 0}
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
			if !s.spared[key] && (!s.amongReaders || p.visitors[key] < p.famous) {
				c.mark(Swarm)
			}
		}
	})
}
