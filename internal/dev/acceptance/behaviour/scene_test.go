// Package behaviour tests the rules that find robots by behaviour, from log lines to verdicts.
package behaviour

import (
	"bytes"
	"flag"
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

var (
	firstSeed = flag.Int("first", 1, "the seed of the first scene")
	scenes    = flag.Int("scenes", 3, "how many scenes to simulate")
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

func sceneOf(seed int) []simulate.Played {
	return simulate.Scene(uint64(seed), []int{400, 1000, 3000}[seed%3])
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

func TestDisguisedRobotsAndInnocentCrowds(t *testing.T) {
	for _, kind := range []struct {
		name    string
		edit    func([]simulate.Played) []simulate.Played
		removed int // the least percentage of each kind of robot
	}{
		{"full", slices.Clone[[]simulate.Played], 95},
		{"no assets", withoutAssets, 95},
		{"neither assets nor referrers", func(l []simulate.Played) []simulate.Played { return withoutReferrers(withoutAssets(l)) }, 70},
	} {
		t.Run(kind.name, func(t *testing.T) {
			t.Parallel()
			total := map[simulate.Part]score{}
			for seed := *firstSeed; seed < *firstSeed+*scenes; seed++ {
				for part, s := range scoresOf(t, kind.edit(sceneOf(seed))) {
					if 100*s.right < 95*s.all || !s.robot && 100*s.right < 99*s.all {
						t.Logf("seed %d, %s: %d of %d", seed, part, s.right, s.all)
					}
					total[part] = score{total[part].right + s.right, total[part].all + s.all, s.robot}
				}
			}
			if len(total) != 15 {
				t.Errorf("%d parts were played, want 15", len(total))
			}
			for _, part := range slices.Sorted(maps.Keys(total)) {
				s, report := total[part], t.Logf
				if s.robot && 100*s.right < kind.removed*s.all || !s.robot && 100*s.right < 99*s.all {
					report = t.Errorf
				}
				report("%-18s %6.2f%% of %d right", part, 100*float64(s.right)/float64(s.all), s.all)
			}
		})
	}
}

func TestOrderAndKeyChangeNoVerdict(t *testing.T) {
	t.Parallel()
	log := sceneOf(3)
	want := verdicts(t, config.Defaults(), log)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(log), func(i, j int) { log[i], log[j] = log[j], log[i] })
	if !maps.Equal(verdicts(t, config.Defaults(), log), want) {
		t.Error("the shuffled log has other verdicts")
	}
}

func TestReadersBehindOneProxyAddressAreKept(t *testing.T) {
	t.Parallel()
	for seed := 1; seed <= 2; seed++ {
		log := slices.DeleteFunc(sceneOf(seed), func(r simulate.Played) bool { return r.Robot })
		for i := range log {
			log[i].Address = netip.MustParseAddr("192.0.2.1")
		}
		if seed == 2 {
			log = withoutReferrers(withoutAssets(log))
		}
		for part, s := range scoresOf(t, log) {
			if 100*s.right < 99*s.all {
				t.Errorf("seed %d, %s: %d of %d kept", seed, part, s.right, s.all)
			}
		}
	}
}
