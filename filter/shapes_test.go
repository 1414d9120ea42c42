package filter

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

func requestsOf(log []simulate.Played) (requests int) {
	for i := range log {
		requests += oneIf(counts(&log[i]))
	}
	return requests
}

func withRobot(scene simulate.Scene, part simulate.Part) []simulate.Played {
	readers := scene.Readers()
	return slices.Concat(readers, scene.Robot(part, requestsOf(readers)))
}

// Readers here have favourites, and few of them look like the swarm.
func TestASwarmThatCopiesTheReadersAllMonth(t *testing.T) {
	for i, documents := range []int{160, 2000, 50_000} {
		scene := simulate.Scene{Seed: uint64(i), Year: 2025, Days: 30, Documents: documents, Visits: 2000, Unreferred: 20, Direct: 10, Worldwide: true}
		o := fullLog.outcomeOf(scene, withRobot(scene, simulate.CopyingSwarm))
		if o.robots.percent() < 95 || o.readers.percent() < 97 {
			t.Errorf("%d documents: %.1f%% of the swarm removed, %.1f%% of the readers kept", documents, o.robots.percent(), o.readers.percent())
		}
	}
}

func TestReadersWhoLookLikeASwarmAreKept(t *testing.T) {
	for _, flat := range []int{0, 60, 100} {
		scene := simulate.Scene{Seed: 1, Year: 2025, Days: 30, Documents: 5000, Visits: 3000, Flat: flat, Unreferred: 90, Direct: 90, Dominant: 100, Worldwide: true}
		for _, kind := range logKinds {
			if o := kind.outcomeOf(scene, scene.Readers()); len(o.lost) > 0 {
				t.Errorf("%s log, %d%% flat: lost %v", kind.name, flat, o.lost)
			}
		}
	}
}

func TestAConnectionAloneRemovesNoOne(t *testing.T) {
	for seed := range uint64(6) {
		scene := simulate.NewScene(seed)
		log := scene.Readers()
		for i := range log {
			log[i].Hosting = log[i].Part != simulate.Readers || seed%2 == 0
		}
		for _, kind := range logKinds {
			if o := kind.outcomeOf(scene, log); len(o.lost) > 0 {
				t.Errorf("seed %d, %s log: lost %v", seed, kind.name, o.lost)
			}
		}
	}
}

func TestAConnectionAddsAPointToOtherSigns(t *testing.T) {
	for name, c := range map[string]struct {
		network event.NetworkKind
		http    event.HTTPVersion
		site    site
		want    int
	}{
		"nothing known":           {site: site{mostlyModern: true}},
		"an ordinary network":     {network: event.OrdinaryNetwork, http: event.HTTP2},
		"a hosting network":       {network: event.HostingNetwork, want: 1},
		"HTTP/1.0":                {http: event.HTTP10, want: 1},
		"HTTP/1.1 like all":       {http: event.HTTP11},
		"HTTP/1.1 unlike readers": {http: event.HTTP11, site: site{mostlyModern: true}, want: 1},
	} {
		for _, agent := range []string{chrome(133), chrome(110)} {
			b := &Behaviour{site: &c.site, browsers: browsers{}, calendar: event.NewCalendar(time.UTC)}
			who := &event.Requester{Agent: agent, NetworkKind: c.network}
			var requests []counter.Request
			for i := range 3 {
				at := time.Date(2025, time.June, 1, i, 0, 0, 0, time.UTC).Unix()
				e := &event.Event{Time: at, Link: &event.Link{Kind: event.Download}, Requester: who, HTTP: c.http}
				requests = append(requests, counter.Request{Event: e, Document: strconv.Itoa(i)})
			}
			b.load(requests)
			s := b.signsOf(b.inOrder)
			want := oneIf(agent == chrome(110)) * (1 + c.want)
			if got := s.points(b.site, false); got != want {
				t.Errorf("%s, %s: %d points, want %d", name, agent, got, want)
			}
		}
	}
}

func TestOrderChangesNoVerdict(t *testing.T) {
	scene := simulate.Scene{Seed: 2, Year: 2025, Days: 20, Documents: 500, Visits: 1000, Unreferred: 30, Direct: 20, OldBrowsers: 5, HTTP2: true, Networks: true}
	log := scene.Readers()
	for _, part := range simulate.RobotParts() {
		log = append(log, scene.Robot(part, 1000)...)
	}
	order := rand.New(rand.NewPCG(1, 2)).Perm(len(log))
	shuffled := make([]simulate.Played, len(log))
	for i, from := range order {
		shuffled[i] = log[from]
	}
	for _, kind := range logKinds {
		want := kind.judge(log)
		for i, got := range kind.judge(shuffled) {
			if got != want[order[i]] {
				t.Fatalf("%s log: a request has the rule %q, and %q in another order", kind.name, got, want[order[i]])
			}
		}
	}
}
