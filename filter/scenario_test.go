package filter

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

func chrome(version int) string {
	return fmt.Sprintf("Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%d.0.0.0 Safari/537.36", version)
}

// scenario is some downloads, and the rule that should remove each. Its
// functions take the number of the download.
type scenario struct {
	name      string
	want      Rule
	downloads int
	day       int
	every     time.Duration
	address   func(int) string
	agent     func(int) string
	document  func(int) int
	referrer  string
	assets    bool
}

func always[T any](value T) func(int) T { return func(int) T { return value } }

func hostIn(network string, hosts int) func(int) string {
	return func(i int) string { return fmt.Sprint(network, i%hosts+1) }
}

func anywhere(block int) func(int) string {
	return func(i int) string { return fmt.Sprintf("2001:db8:%x::1", block<<12|i) }
}

func inOrder(i int) int  { return i + 1 }
func atRandom(i int) int { return rand.New(rand.NewPCG(uint64(i), 1)).IntN(50_000) + 1 }
func anyAgent(i int) string {
	return chrome(125 + i%9)
}

var currentChrome = always(chrome(133))

var scenarios = []scenario{
	{"readers", NotRobot, 450, 1, 90 * time.Minute, anywhere(1), anyAgent, atRandom, "https://www.google.com/", true},
	{"a walk that runs a little over midnight", Walker, 100, 2, 10 * time.Minute, always("192.0.2.1"), currentChrome, inOrder, "", false},
	{"the same visitor reads on another day", NotRobot, 3, 9, time.Minute, always("192.0.2.1"), currentChrome, atRandom, "", false},
	{"another browser at its address", NotRobot, 3, 2, time.Hour, always("192.0.2.1"), always(chrome(130)), atRandom, "", false},
	{"a walk of eight documents a day", Walker, 200, 1, 3 * time.Hour, always("2001:db8:f001::1"), currentChrome, atRandom, "", false},
	{"a reading list of 80", NotRobot, 80, 3, 2 * time.Second, always("2001:db8:f002::1"), currentChrome, atRandom, "", false},
	{"one file every half hour", SameFile, 48, 4, 30 * time.Minute, always("2001:db8:f003::1"), currentChrome, always(7), "", false},
	{"the same visitor's other download", NotRobot, 1, 4, 0, always("2001:db8:f003::1"), currentChrome, always(8), "", false},
	{"a walk over 40 addresses", NetworkWalk, 200, 5, time.Minute, hostIn("198.51.100.", 40), currentChrome, atRandom, "", false},
	{"readers in that network", NotRobot, 5, 5, time.Hour, always("198.51.100.200"), currentChrome, atRandom, "https://www.google.com/", true},
	{"a new agent each time", ChangingAgent, 40, 6, time.Minute, always("203.0.113.1"), anyAgent, atRandom, "", false},
	{"a swarm with an outdated agent", Swarm, 60, 7, time.Minute, anywhere(2), always(chrome(79)), atRandom, "", false},
	{"a swarm with the readers' agent", Swarm, 300, 8, time.Minute, anywhere(3), currentChrome, func(i int) int { return 60_000 + i }, "", false},
	{"direct downloads with it on other days", NotRobot, 5, 20, 24 * time.Hour, anywhere(4), currentChrome, atRandom, "", false},
	{"one file 300 times in four hours", SameFile, 300, 11, 45 * time.Second, always("2001:db8:f004::1"), currentChrome, always(11), "https://spam.example/", false},
	{"a class opens one file in five minutes", NotRobot, 60, 11, 5 * time.Second, always("2001:db8:f005::1"), currentChrome, always(12), "", false},
	{"a viral paper in one app", NotRobot, 200, 10, time.Minute, anywhere(5), always(chrome(90)), always(9), "", false},
}

func requesterOf(address, agent string) *event.Requester {
	pseudonym := func(text string) event.Pseudonym {
		sum := sha256.Sum256([]byte(text))
		return event.Pseudonym(sum[:])
	}
	ip := netip.MustParseAddr(address)
	bits := 48
	if ip.Is4() {
		bits = 24
	}
	return &event.Requester{Address: pseudonym(address), Network: pseudonym(netip.PrefixFrom(ip, bits).Masked().String()), Agent: agent}
}

// play returns the requests of all scenarios by network. The size of a download is the number of its scenario.
func play() map[event.Pseudonym][]counter.Request {
	networks := map[event.Pseudonym][]counter.Request{}
	for size, s := range scenarios {
		for i := range s.downloads {
			who := requesterOf(s.address(i), s.agent(i))
			at := time.Date(2025, time.March, s.day, 8, 0, 0, 0, time.UTC).Add(time.Duration(i) * s.every)
			links := []*event.Link{{Repository: "main", Kind: event.Download, Document: strconv.Itoa(s.document(i))}}
			if s.assets {
				links = append(links, &event.Link{Repository: "main", Kind: event.Asset})
			}
			for _, link := range links {
				e := &event.Event{Time: at.Unix(), Link: link, Requester: who, Referrer: s.referrer, Status: 200, Bytes: int64(size)}
				networks[who.Network] = append(networks[who.Network], counter.Request{Event: e, Document: link.Document})
			}
		}
	}
	return networks
}

// judgeScenarios counts, for each scenario, the downloads that each rule removes.
// The network of the allowed address, if there is one, is exempt.
func judgeScenarios(off []Rule, allowed string) []map[Rule]int {
	networks := play()
	if allowed != "" {
		requests := networks[requesterOf(allowed, "").Network]
		for i := range requests {
			requests[i].Exempt = true
		}
	}
	survey := NewSurvey()
	for _, requests := range networks {
		for _, r := range requests {
			if !r.Exempt {
				survey.Add(r.Event, r.Document)
			}
		}
		survey.EndBatch()
	}
	behaviour := NewBehaviour(survey, event.NewCalendar(time.UTC), func(r Rule) bool { return slices.Contains(off, r) })
	found := make([]map[Rule]int, len(scenarios))
	for i := range found {
		found[i] = map[Rule]int{}
	}
	for _, requests := range networks {
		behaviour.Mark(requests)
		for _, r := range requests {
			if r.Event.Link.Kind == event.Download {
				found[r.Event.Bytes][Rule(r.Robot)]++
			}
		}
	}
	return found
}

func TestScenarios(t *testing.T) {
	for name, c := range map[string]struct {
		off     []Rule
		allowed string
		silent  []Rule // the rules that must then remove nothing
	}{
		"all rules":       {},
		"some switches":   {off: []Rule{Walker, Swarm}},
		"the others":      {off: []Rule{SameFile, NetworkWalk, ChangingAgent, Swarm}},
		"allowed network": {allowed: "198.51.100.1", silent: []Rule{NetworkWalk}},
	} {
		found := judgeScenarios(c.off, c.allowed)
		for i, s := range scenarios {
			if slices.Contains(c.off, s.want) || slices.Contains(c.silent, s.want) {
				s.want = NotRobot
			}
			if want := map[Rule]int{s.want: s.downloads}; !maps.Equal(found[i], want) {
				t.Errorf("%s, %s: got %v, want %v", name, s.name, found[i], want)
			}
		}
	}
}

func TestRobotsTxtMarksOnlyTheVisitorThatFetchedIt(t *testing.T) {
	request := func(agent string, kind event.Kind) counter.Request {
		return counter.Request{Event: &event.Event{Link: &event.Link{Kind: kind}, Requester: requesterOf("192.0.2.1", agent)}}
	}
	requests := []counter.Request{request("a", event.Download), request("b", event.Download), request("a", event.RobotsTxt)}
	NewBehaviour(NewSurvey(), event.NewCalendar(time.UTC), func(Rule) bool { return false }).Mark(requests)
	if Rule(requests[0].Robot) != RobotsTxt || Rule(requests[1].Robot) != NotRobot {
		t.Errorf("the downloads have the rules %d and %d", requests[0].Robot, requests[1].Robot)
	}
}
