package simulate

import (
	"net/netip"
	"slices"
	"time"
)

// Part is a kind of disguised robot or of innocent reader.
type Part string

// The kinds of robot.
const (
	Walker       Part = "walker"
	Sweeper      Part = "whole small site"
	Poller       Part = "same file"
	NetworkWalk  Part = "network walk"
	AgentChanger Part = "changing agent"
	OldSwarm     Part = "old-agent swarm"
	CopyingSwarm Part = "copying swarm"
	BriefSwarm   Part = "copying swarm, some days"
	FakingSwarm  Part = "swarm with a referrer"
	Hammerers    Part = "swarm on a few documents"
)

// The kinds of reader.
const (
	Readers       Part = "readers"
	Campus        Part = "campus proxy"
	ManagedCampus Part = "managed campus"
	Class         Part = "class"
	Viral         Part = "viral paper"
	NewIssue      Part = "new issue"
	Searchers     Part = "search engine"
	CarrierNAT    Part = "carrier NAT"
	Viewer        Part = "PDF viewer"
	Researcher    Part = "researcher"
	Library       Part = "reference manager"
)

// Played is a request of a scene.
type Played struct {
	Request
	Part    Part
	HTTP2   bool // else HTTP/1.1
	Hosting bool // it came from a hosting network
}

// Scene describes a site and its readers. The shares are in percent.
type Scene struct {
	Seed            uint64
	Year            int // 2012 or 2025
	Days, Documents int
	Visits          int  // of ordinary readers; the crowds are scaled to it
	Flat            int  // the share of reading that ignores popularity
	Unreferred      int  // the share of readers who send no referrer
	Direct          int  // the share who go straight to a file
	Dominant        int  // the share who have the commonest browser
	OldBrowsers     int  // the share whose browser is years old
	Worldwide       bool // the readers come by night as by day
	HTTP2           bool // the server offers it
	Networks        bool // hosting networks are known
}

// NewScene draws a scene.
func NewScene(seed uint64) Scene {
	d := newDice(seed, 0)
	return Scene{
		Seed: seed, Year: anyOf(d, 2012, 2025, 2025, 2025), Days: anyOf(d, 1, 2, 7, 20, 30, 30),
		Documents: anyOf(d, 100, 160, 500, 2000, 10_000, 50_000), Visits: anyOf(d, 300, 1000, 3000),
		Flat: anyOf(d, 0, 0, 20, 40, 60, 100), Unreferred: anyOf(d, 5, 15, 30, 60, 90), Direct: anyOf(d, 0, 0, 5, 20, 50),
		Dominant: anyOf(d, 0, 0, 50, 100), OldBrowsers: anyOf(d, 0, 1, 5), Worldwide: d.percent(40),
		HTTP2: d.percent(25), Networks: d.percent(25),
	}
}

// Readers returns the requests of the ordinary readers and of some crowds, in order of time.
func (c Scene) Readers() []Played {
	s := c.stage(1)
	s.part = Readers
	s.readers()
	for _, crowd := range []struct {
		part Part
		play func()
	}{
		{Campus, s.campus}, {ManagedCampus, s.managedCampus}, {Class, s.class}, {Viral, s.viral}, {NewIssue, s.newIssue},
		{Searchers, s.searchers}, {CarrierNAT, s.carrierNAT}, {Viewer, s.viewer}, {Researcher, s.researcher}, {Library, s.library},
	} {
		if s.percent(40) {
			s.part = crowd.part
			crowd.play()
		}
	}
	return s.inOrder()
}

// robots has a row for each kind of robot. A row's place seeds it, so new ones go last.
var robots = []struct {
	part Part
	play func(*scene)
}{
	{Walker, (*scene).walker}, {Sweeper, (*scene).sweeper}, {Poller, (*scene).poller},
	{NetworkWalk, (*scene).networkWalk}, {AgentChanger, (*scene).agentChanger}, {OldSwarm, (*scene).oldSwarm},
	{CopyingSwarm, (*scene).copyingSwarm}, {BriefSwarm, (*scene).briefSwarm}, {FakingSwarm, (*scene).fakingSwarm},
	{Hammerers, (*scene).hammerers},
}

// RobotParts returns the kinds of robot.
func RobotParts() (parts []Part) {
	for _, r := range robots {
		parts = append(parts, r.part)
	}
	return parts
}

// Robot returns the requests of one kind of robot, from networks of its own. Swarms are scaled
// to the readers' views and downloads. It returns none if that kind does not fit the scene.
func (c Scene) Robot(part Part, readersRequests int) []Played {
	row := slices.Index(RobotParts(), part)
	s := c.stage(2 + row)
	s.part = part
	s.readersRequests = readersRequests
	s.hosted = s.percent(50)
	robots[row].play(s)
	return s.inOrder()
}

// scene is a Scene that is being played.
type scene struct {
	traffic
	shape           Scene
	networks        int
	part            Part
	readersRequests int
	hosted          bool // the robot runs in a hosting network
	played          []Played
}

// networksPerCast keeps apart the networks of the readers and of each robot.
const networksPerCast = 1 << 20

func (c Scene) stage(cast int) *scene {
	o := Options{Seed: c.Seed, Start: time.Date(c.Year, time.March, 1, 0, 0, 0, 0, time.UTC), Days: c.Days, Documents: c.Documents}
	s := &scene{traffic: traffic{Options: o, dice: newDice(c.Seed, uint64(cast))}, shape: c, networks: cast * networksPerCast}
	s.end = s.Start.AddDate(0, 0, s.Days)
	s.agents = agentsOf(c.Year, c.Seed, anyOf(newDice(c.Seed, agentStream+1), 5, 100, 2000))
	return s
}

func (s *scene) inOrder() []Played {
	slices.SortStableFunc(s.played, func(a, b Played) int { return a.Time.Compare(b.Time) })
	return s.played
}

func (s *scene) play(r Request) {
	if !s.now.Before(s.end) {
		return
	}
	r.Client, r.Time = s.client, s.now
	// By their address, some readers are behind a VPN and some behind a proxy that speaks only HTTP/1.1.
	last := r.Address.As16()[15]
	p := Played{Request: r, Part: s.part, HTTP2: last%16 != 0, Hosting: last%32 == 1}
	if r.Robot {
		p.HTTP2, p.Hosting = false, s.hosted
	}
	p.HTTP2 = p.HTTP2 && s.shape.HTTP2
	p.Hosting = p.Hosting && s.shape.Networks
	s.played = append(s.played, p)
}

func (s *scene) newNetwork() int {
	s.networks++
	return s.networks
}

// address draws a host in the /48 with the given number. IPv6 has room to keep all networks apart.
func (s *scene) address(network int, host dice) netip.Addr {
	a := [16]byte{0x3f, 0xff, 0, byte(network >> 16), byte(network >> 8), byte(network)}
	a[7] = byte(host.IntN(256))
	a[15] = byte(host.IntN(256))
	return netip.AddrFrom16(a)
}

func (s *scene) newAddress() netip.Addr { return s.address(s.newNetwork(), s.dice) }

func (s *scene) browser() string {
	switch {
	case s.percent(s.shape.OldBrowsers):
		return anyOf(s.dice, laggingAgents[s.shape.Year]...)
	case s.percent(s.shape.Dominant):
		return s.agents[0]
	}
	return s.agents[s.popular(len(s.agents), 40)]
}

// wakingTime draws a moment at which people read, within some days from the first.
func (s *scene) wakingTime(first, days int) time.Time {
	hour := s.IntN(24)
	for !s.shape.Worldwide && s.Int64N(10) >= hourlyLoad[hour] {
		hour = s.IntN(24)
	}
	return s.at(first+s.IntN(days), hour*3600+s.IntN(3600))
}

func (s *scene) at(day, second int) time.Time {
	return s.Start.AddDate(0, 0, day).Add(time.Duration(second) * time.Second)
}

func (s *scene) wanted() document {
	const step = 7919 // a prime spreads the popular ranks over the numbers
	return s.document(s.popular(s.Documents, s.shape.Flat)*step%s.Documents+1, false)
}

func (s *scene) anyDocument() document { return s.document(s.between(1, s.Documents), false) }
