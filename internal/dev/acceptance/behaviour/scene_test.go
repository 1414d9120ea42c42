// Package behaviour tests the rules that find robots by behaviour, from log lines to verdicts.
package behaviour

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"testing"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
)

// download names a request well enough to find it among the events.
type download struct {
	time, bytes int64
	document    string
	agent       string
}

func downloadOf(r simulate.Request) download {
	return download{r.Time.Unix(), r.Bytes, strconv.Itoa(r.Document), r.Agent}
}

// verdicts imports a log under a new key, and returns the rule for each download.
func verdicts(t *testing.T, settings *config.Settings, log []simulate.Played) map[download]filter.Rule {
	t.Helper()
	var lines []byte
	for _, r := range log {
		lines = r.AppendCombined(lines)
	}
	base, err := url.Parse(simulate.BaseURL)
	testenv.Must(t, err)
	settings.Repositories = []config.Repository{{Name: "main", Platform: "eprints", BaseURL: base}}
	ctx := t.Context()
	in, err := app.Open(ctx, t.TempDir(), "", settings)
	testenv.Must(t, err)
	defer in.Close()
	_, err = in.Import(ctx, ingest.Options{Stdin: bytes.NewReader(lines)}, []string{"-"})
	testenv.Must(t, err)
	rules, err := in.Rules(ctx)
	testenv.Must(t, err)
	months, err := in.Store.Months(ctx)
	testenv.Must(t, err)
	found := map[download]filter.Rule{}
	testenv.Must(t, rules.Replay(ctx, in.Store, months[0], func(e *event.Event, j store.Judged) error {
		if e.Link.Kind == event.Download {
			found[download{e.Time, e.Bytes, j.Document, e.Requester.Agent}] = filter.Rule(j.Verdict.Robot())
		}
		return nil
	}))
	return found
}

// site is an ordinary one, with a week's log.
var site = simulate.Scene{Seed: 3, Year: 2025, Days: 7, Documents: 5000, Visits: 600, Flat: 20, Unreferred: 20, Direct: 20}

// withRobots returns the site's readers, and a robot for each rule.
func withRobots() []simulate.Played {
	log := site.Readers()
	for _, part := range []simulate.Part{simulate.Walker, simulate.Poller, simulate.NetworkWalk, simulate.AgentChanger, simulate.OldSwarm} {
		log = append(log, site.Robot(part, 1000)...)
	}
	return log
}

func withoutAssets(log []simulate.Played) []simulate.Played {
	return slices.DeleteFunc(log, func(r simulate.Played) bool { return r.Kind == simulate.Asset })
}

func withoutReferrers(log []simulate.Played) []simulate.Played {
	for i := range log {
		log[i].Referrer = ""
	}
	return log
}

// score counts a part's downloads, and those that were rightly removed or kept.
type score struct {
	right, all int
	robot      bool
}

func scoresOf(t *testing.T, log []simulate.Played) map[simulate.Part]score {
	t.Helper()
	found, scores := verdicts(t, config.Defaults(), log), map[simulate.Part]score{}
	for _, r := range log {
		if r.Kind != simulate.Download || r.Status == 206 {
			continue
		}
		rule, ok := found[downloadOf(r.Request)]
		if !ok {
			t.Fatalf("a download of %s at %s has no verdict", r.Part, r.Time)
		}
		if rule.Listed() {
			continue
		}
		s := scores[r.Part]
		s.all++
		s.robot = r.Robot
		if r.Robot == (rule != filter.NotRobot) {
			s.right++
		}
		scores[r.Part] = s
	}
	return scores
}

// Package filter plays many scenes. This one shows that the rules get all that they need from log lines.
func TestDisguisedRobotsAndInnocentCrowds(t *testing.T) {
	t.Parallel()
	for name, log := range map[string][]simulate.Played{"full": withRobots(), "bare": withoutReferrers(withoutAssets(withRobots()))} {
		for part, s := range scoresOf(t, log) {
			if 100*s.right < 95*s.all || !s.robot && 100*s.right < 99*s.all {
				t.Errorf("%s log, %s: %d of %d right", name, part, s.right, s.all)
			}
		}
	}
}

func TestOrderAndKeyChangeNoVerdict(t *testing.T) {
	t.Parallel()
	log := withRobots()
	want := verdicts(t, config.Defaults(), log)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(log), func(i, j int) { log[i], log[j] = log[j], log[i] })
	if !maps.Equal(verdicts(t, config.Defaults(), log), want) {
		t.Error("the shuffled log has other verdicts")
	}
}

func TestReadersBehindOneProxyAddressAreKept(t *testing.T) {
	t.Parallel()
	for seed := uint64(1); seed <= 6; seed++ {
		log := simulate.NewScene(seed).Readers()
		for i := range log {
			log[i].Address = netip.MustParseAddr("192.0.2.1")
		}
		if seed%2 == 0 {
			log = withoutReferrers(withoutAssets(log))
		}
		for part, s := range scoresOf(t, log) {
			if 100*s.right < 99*s.all {
				t.Errorf("seed %d, %s: %d of %d kept", seed, part, s.right, s.all)
			}
		}
	}
}
