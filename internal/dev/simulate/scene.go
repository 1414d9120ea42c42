package simulate

import (
	"net/netip"
	"slices"
	"time"
)

// Part is a kind of disguised robot or of innocent reader.
type Part string

// The parts of a scene.
const (
	Walker        Part = "walker"
	Poller        Part = "same file"
	NetworkWalk   Part = "network walk"
	Swarm         Part = "swarm"
	AgentChanger  Part = "changing agent"
	Readers       Part = "readers"
	Campus        Part = "campus proxy"
	ManagedCampus Part = "managed campus"
	Class         Part = "class"
	Viral         Part = "viral paper"
	Searchers     Part = "search engine"
	CarrierNAT    Part = "carrier NAT"
	Viewer        Part = "PDF viewer"
	Researcher    Part = "researcher"
	Library       Part = "reference manager"
)

// Played is a request of a scene.
type Played struct {
	Request
	Part Part
}

// Scene returns the requests of disguised robots and innocent crowds among
// ordinary readers, in order of time. The seed decides the span, the stock, and
// each part's size, pace, agents and referrers. Readers is the number of
// ordinary visits, to which the crowds are scaled.
func Scene(seed uint64, readers int) []Played {
	d := newDice(seed, 0)
	o := Options{Seed: seed, Start: Month().Start, Days: anyOf(d, 1, 2, 7, 14, 30), Documents: anyOf(d, 2000, 5000, 20_000, 50_000)}
	s := &scene{traffic: traffic{Options: o, dice: d}, size: readers, flat: d.between(15, 60), unreferred: d.between(10, 45)}
	s.agents = browserAgents(seed)[:anyOf(d, 12, 100, 2000)]
	s.end = s.Start.AddDate(0, 0, s.Days)
	for _, p := range []struct {
		part  Part
		times int
		play  func()
	}{
		{Readers, 1, s.readers}, {Campus, 1, s.campus}, {ManagedCampus, 1, s.managedCampus}, {Class, 3, s.class},
		{Viral, 1, s.viral}, {Searchers, 1, s.searchers}, {CarrierNAT, 1, s.carrierNAT}, {Viewer, 3, s.viewer},
		{Researcher, 2, s.researcher}, {Library, 2, s.library},
		{Walker, 2, s.walker}, {Poller, 2, s.poller}, {NetworkWalk, 1, s.networkWalk}, {Swarm, 1, s.swarm}, {AgentChanger, 1, s.agentChanger},
	} {
		for range p.times {
			s.part = p.part
			p.play()
		}
	}
	slices.SortStableFunc(s.played, func(a, b Played) int { return a.Time.Compare(b.Time) })
	return s.played
}

type scene struct {
	traffic
	size       int
	flat       int // the percentage of reading that ignores popularity
	unreferred int // the percentage of readers who send no referrer
	networks   int
	part       Part
	played     []Played
}

func (s *scene) play(r Request) {
	if s.now.Before(s.end) {
		r.Client, r.Time = s.client, s.now
		s.played = append(s.played, Played{r, s.part})
	}
}

func (s *scene) newNetwork() int {
	s.networks++
	return s.networks
}

func (s *scene) newAddress() netip.Addr { return s.address(s.newNetwork(), s.dice) }

func (s *scene) browser() string { return s.agents[s.popular(len(s.agents), 40)] }

// wakingTime draws a moment at which people read, within some days from the first.
func (s *scene) wakingTime(first, days int) time.Time {
	hour := s.IntN(24)
	for s.Int64N(10) >= hourlyLoad[hour] {
		hour = s.IntN(24)
	}
	return s.at(first+s.IntN(days), hour*3600+s.IntN(3600))
}

func (s *scene) at(day, second int) time.Time {
	return s.Start.AddDate(0, 0, day).Add(time.Duration(second) * time.Second)
}

func (s *scene) wanted() document {
	const step = 7919 // a prime spreads the popular ranks over the numbers
	return s.document(s.popular(s.Documents, s.flat)*step%s.Documents+1, false)
}

func (s *scene) anyDocument() document { return s.document(s.between(1, s.Documents), false) }
