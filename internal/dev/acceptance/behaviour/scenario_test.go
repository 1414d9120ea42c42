package behaviour

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func chrome(version int) string {
	return fmt.Sprintf("Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%d.0.0.0 Safari/537.36", version)
}

// scenario is some downloads, and the rule that should remove each. Its
// functions take the number of the download.
type scenario struct {
	name      string
	want      filter.Rule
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

var current = always(chrome(133))

var scenarios = []scenario{
	{"readers", filter.NotRobot, 450, 1, 90 * time.Minute, anywhere(1), anyAgent, atRandom, "https://www.google.com/", true},
	{"a walk that runs a little over midnight", filter.Walker, 100, 2, 10 * time.Minute, always("192.0.2.1"), current, inOrder, "", false},
	{"the same visitor reads on another day", filter.NotRobot, 3, 9, time.Minute, always("192.0.2.1"), current, atRandom, "", false},
	{"another browser at its address", filter.NotRobot, 3, 2, time.Hour, always("192.0.2.1"), always(chrome(130)), atRandom, "", false},
	{"a walk of eight documents a day", filter.Walker, 200, 1, 3 * time.Hour, always("2001:db8:f001::1"), current, atRandom, "", false},
	{"a reading list of 80", filter.NotRobot, 80, 3, 2 * time.Second, always("2001:db8:f002::1"), current, atRandom, "", false},
	{"one file every half hour", filter.SameFile, 48, 4, 30 * time.Minute, always("2001:db8:f003::1"), current, always(7), "", false},
	{"the same visitor's other download", filter.NotRobot, 1, 4, 0, always("2001:db8:f003::1"), current, always(8), "", false},
	{"a walk over 40 addresses", filter.NetworkWalk, 200, 5, time.Minute, hostIn("198.51.100.", 40), current, atRandom, "", false},
	{"readers in that network", filter.NotRobot, 5, 5, time.Hour, always("198.51.100.200"), current, atRandom, "https://www.google.com/", true},
	{"a new agent each time", filter.ChangingAgent, 40, 6, time.Minute, always("203.0.113.1"), anyAgent, atRandom, "", false},
	{"a swarm with an outdated agent", filter.Swarm, 60, 7, time.Minute, anywhere(2), always(chrome(79)), atRandom, "", false},
	{"a swarm with the readers' agent", filter.Swarm, 300, 8, time.Minute, anywhere(3), current, func(i int) int { return 60_000 + i }, "", false},
	{"direct downloads with it on other days", filter.NotRobot, 5, 20, 24 * time.Hour, anywhere(4), current, atRandom, "", false},
	{"a viral paper in one app", filter.NotRobot, 200, 10, time.Minute, anywhere(5), always(chrome(90)), always(9), "", false},
}

// logOf tells the scenarios apart by the size of their downloads.
func logOf() (log []simulate.Played) {
	for size, s := range scenarios {
		for i := range s.downloads {
			r := simulate.Request{
				Client: simulate.Client{Address: netip.MustParseAddr(s.address(i)), Agent: s.agent(i)},
				Time:   time.Date(2025, time.March, s.day, 8, 0, 0, 0, time.UTC).Add(time.Duration(i) * s.every),
				Target: fmt.Sprintf("/%d/1/paper.pdf", s.document(i)), Status: 200, Bytes: int64(size), Referrer: s.referrer,
			}
			if log = append(log, simulate.Played{Request: r}); s.assets {
				r.Target = "/style/auto.css"
				log = append(log, simulate.Played{Request: r})
			}
		}
	}
	return log
}

func TestScenarios(t *testing.T) {
	for name, c := range map[string]struct {
		settings string
		off      []filter.Rule
	}{
		"all rules":       {},
		"some switches":   {"walker = false\nswarm = false\nsame_file = true", []filter.Rule{filter.Walker, filter.Swarm}},
		"the others":      {"same_file = false\nnetwork_walk = false\nchanging_agent = false\nswarm = false", []filter.Rule{filter.SameFile, filter.NetworkWalk, filter.ChangingAgent, filter.Swarm}},
		"allowed network": {`allow_networks = ["198.51.100.0/24"]`, []filter.Rule{filter.NetworkWalk}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "footfall.toml")
			testenv.Must(t, os.WriteFile(path, []byte("[robots]\n"+c.settings), 0o600))
			settings, err := config.Load(path, nil)
			testenv.Must(t, err)
			got := make([]map[filter.Rule]int, len(scenarios))
			for i := range got {
				got[i] = map[filter.Rule]int{}
			}
			for d, rule := range verdicts(t, settings, logOf()) {
				got[d.bytes][rule]++
			}
			for i, s := range scenarios {
				if slices.Contains(c.off, s.want) {
					s.want = filter.NotRobot
				}
				if want := map[filter.Rule]int{s.want: s.downloads}; !maps.Equal(got[i], want) {
					t.Errorf("%s: got %v, want %v", s.name, got[i], want)
				}
			}
		})
	}
}
