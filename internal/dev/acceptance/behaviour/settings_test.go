package behaviour

import (
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// allowingAll returns the setting that allows every client of a log.
func allowingAll(log []simulate.Played) string {
	networks := map[string]bool{}
	for _, r := range log {
		bits := 48
		if r.Address.Is4() {
			bits = 24
		}
		networks[strconv.Quote(netip.PrefixFrom(r.Address, bits).Masked().String())] = true
	}
	return "allow_networks = [" + strings.Join(slices.Sorted(maps.Keys(networks)), ", ") + "]"
}

// What each rule removes is tested in package filter. This test follows the settings to the rules.
func TestSettingsSwitchRulesOff(t *testing.T) {
	disguised := []filter.Rule{filter.Walker, filter.SameFile, filter.NetworkWalk, filter.Swarm, filter.ChangingAgent}
	for name, c := range map[string]struct {
		settings string
		off      []filter.Rule
	}{
		"all rules":        {},
		"some switches":    {"walker = false\nswarm = false\nsame_file = true", []filter.Rule{filter.Walker, filter.Swarm}},
		"the others":       {"same_file = false\nnetwork_walk = false\nchanging_agent = false\nswarm = false", disguised[1:]},
		"allowed networks": {allowingAll(withRobots()), disguised},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "footfall.toml")
			testenv.Must(t, os.WriteFile(path, []byte("[robots]\n"+c.settings), 0o600))
			settings, err := config.Load(path, nil)
			testenv.Must(t, err)
			removed := map[filter.Rule]int{}
			for _, rule := range verdicts(t, settings, withRobots()) {
				removed[rule]++
			}
			for _, rule := range disguised {
				if off := slices.Contains(c.off, rule); off != (removed[rule] == 0) {
					t.Errorf("%s removed %d downloads; switched off: %t", rule, removed[rule], off)
				}
			}
		})
	}
}
