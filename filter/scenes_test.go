package filter

import (
	"flag"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

var (
	firstSeed = flag.Uint64("first", 1, "the seed of the first scene")
	scenes    = flag.Uint64("scenes", 8, "how many scenes to simulate")
)

// logKind says what a log records.
type logKind struct {
	name              string
	assets, referrers bool
}

var (
	fullLog  = logKind{"full", true, true}
	logKinds = []logKind{fullLog, {"no assets", false, true}, {"bare", false, false}}
)

var eventKinds = [...]event.Kind{simulate.View: event.View, simulate.Download: event.Download, simulate.Asset: event.Asset}

// eventOf returns what an import makes of a request, or nil if the log does not record it.
func (k logKind) eventOf(p *simulate.Played) *event.Event {
	kind := eventKinds[p.Kind]
	e := &event.Event{Time: p.Time.Unix(), Link: &event.Link{Repository: "main", Kind: kind}, Status: uint16(p.Status), HTTP: event.HTTP11}
	switch {
	case kind != event.Asset:
		e.Link.Document = strconv.Itoa(p.Document)
	case !k.assets:
		return nil
	}
	e.Requester = &event.Requester{Address: p.Address.As16(), Network: netip.PrefixFrom(p.Address, 48).Masked().Addr().As16(), Agent: p.Agent}
	if p.HTTP2 {
		e.HTTP = event.HTTP2
	}
	if p.Hosting {
		e.Requester.NetworkKind = event.HostingNetwork
	}
	if k.referrers && p.Referrer != "" {
		e.Referrer = p.Referrer
		if !strings.HasPrefix(p.Referrer, simulate.BaseURL) {
			host, _ := splitReferrer(p.Referrer)
			e.Referrer = "https://" + host
		}
	}
	return e
}

// judge returns the rule for each request. It takes the networks in no set order.
func (k logKind) judge(log []simulate.Played) []Rule {
	networks := map[event.Pseudonym][]counter.Request{}
	for i := range log {
		if e := k.eventOf(&log[i]); e != nil {
			e.Bytes = int64(i)
			networks[e.Requester.Network] = append(networks[e.Requester.Network], counter.Request{Event: e, Document: e.Link.Document})
		}
	}
	survey := NewSurvey()
	batch := 0
	for _, requests := range networks {
		for _, r := range requests {
			survey.Add(r.Event, r.Document)
		}
		batch++
		if batch%32 == 0 {
			survey.EndBatch()
		}
	}
	survey.EndBatch()
	behaviour := NewBehaviour(survey, event.NewCalendar(time.UTC), func(Rule) bool { return false })
	rules := make([]Rule, len(log))
	for _, requests := range networks {
		behaviour.Mark(requests)
		for _, r := range requests {
			rules[r.Event.Bytes] = Rule(r.Robot)
		}
	}
	return rules
}

func counts(p *simulate.Played) bool { return p.Document != 0 && p.Status != 206 }

// score counts some views and downloads, and those that were rightly kept or removed.
type score struct{ right, all int }

func (s score) percent() float64 { return 100 * float64(s.right) / float64(max(s.all, 1)) }

// outcome is what became of one log.
type outcome struct {
	scene           simulate.Scene
	readers, robots score
	lost            map[string]int // readers' requests, by part and rule
}

func (k logKind) outcomeOf(scene simulate.Scene, log []simulate.Played) outcome {
	o := outcome{scene: scene, lost: map[string]int{}}
	for i, rule := range k.judge(log) {
		switch p := &log[i]; {
		case !counts(p):
		case p.Robot:
			o.robots.all++
			o.robots.right += oneIf(rule != NotRobot)
		case rule == NotRobot:
			o.readers.all++
			o.readers.right++
		default:
			o.readers.all++
			o.lost[fmt.Sprint(p.Part, " by ", rule)]++
		}
	}
	return o
}

// row names the outcomes of one kind of robot, or of none, in one kind of log.
type row struct {
	robot simulate.Part
	log   logKind
}

const noRobot simulate.Part = "none"

func playScenes(first, number uint64) map[row][]outcome {
	outcomes := map[row][]outcome{}
	for seed := first; seed < first+number; seed++ {
		scene := simulate.NewScene(seed)
		readers := scene.Readers()
		requests := requestsOf(readers)
		logs := map[simulate.Part][]simulate.Played{noRobot: readers}
		for _, part := range simulate.RobotParts() {
			if robot := scene.Robot(part, requests); len(robot) > 0 {
				logs[part] = slices.Concat(readers, robot)
			}
		}
		for part, log := range logs {
			for _, kind := range logKinds {
				outcomes[row{part, kind}] = append(outcomes[row{part, kind}], kind.outcomeOf(scene, log))
			}
		}
	}
	return outcomes
}

// mustBeCaught reports whether a row's robot must lose 95% of its requests in most scenes.
// The other swarms look like readers in many; docs/dev/robot-scoring.md says when.
func mustBeCaught(r row) bool {
	switch r.robot {
	case noRobot, simulate.Hammerers, simulate.FakingSwarm, simulate.CopyingSwarm:
		return false
	case simulate.BriefSwarm:
		return r.log == fullLog
	}
	return true
}

// Whatever robots from other networks do, they cost at most 3% of the readers' requests,
// and without robots at most 0.5% are lost. With -v, the test prints the table of the docs.
func TestScenesKeepTheirReaders(t *testing.T) {
	outcomes := playScenes(*firstSeed, *scenes)
	t.Log("| Robot | Log | Scenes | Readers kept | worst (seed) | Robots removed | worst (seed) | Scenes with 95% |")
	for _, part := range append([]simulate.Part{noRobot}, simulate.RobotParts()...) {
		for _, kind := range logKinds {
			r := row{part, kind}
			if len(outcomes[r]) > 0 {
				checkRow(t, r, outcomes[r])
			}
		}
	}
}

func checkRow(t *testing.T, r row, outcomes []outcome) {
	t.Helper()
	leastKept := 97.0
	if r.robot == noRobot {
		leastKept = 99.5
	}
	var readers, robots score
	caught := 0
	forReaders, forRobots := outcomes[0], outcomes[0]
	for _, o := range outcomes {
		readers = score{readers.right + o.readers.right, readers.all + o.readers.all}
		robots = score{robots.right + o.robots.right, robots.all + o.robots.all}
		caught += oneIf(o.robots.percent() >= 95)
		if o.readers.percent() < forReaders.readers.percent() {
			forReaders = o
		}
		if o.robots.percent() < forRobots.robots.percent() {
			forRobots = o
		}
		if o.readers.percent() < leastKept {
			t.Errorf("%s, %s log: %.1f%% of the readers kept in %+v; lost %v", r.robot, r.log.name, o.readers.percent(), o.scene, o.lost)
		}
	}
	t.Logf("| %s | %s | %d | %.2f%% | %.1f%% (%d) | %.1f%% | %.1f%% (%d) | %d |", r.robot, r.log.name, len(outcomes),
		readers.percent(), forReaders.readers.percent(), forReaders.scene.Seed,
		robots.percent(), forRobots.robots.percent(), forRobots.scene.Seed, caught)
	if mustBeCaught(r) && !atLeast(caught, len(outcomes), 85) {
		t.Errorf("%s, %s log: 95%% were removed in only %d of %d scenes", r.robot, r.log.name, caught, len(outcomes))
	}
}
