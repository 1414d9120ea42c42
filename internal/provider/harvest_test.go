package provider

import (
	"slices"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/monitor"
)

const site1, site2 = "https://site1.example/oai", "https://site2.example/oai"

func withSources(sources ...config.Source) *config.Settings {
	settings := config.Defaults()
	settings.Sources = sources
	return settings
}

// newTestRun chooses a source under one set of settings, and runs under another.
func newTestRun(t *testing.T, address string, atStart, now *config.Settings, mon *monitor.Monitor) *run {
	t.Helper()
	sources, err := Sources(atStart, "", address)
	if err != nil {
		t.Fatal(err)
	}
	source := sources[0]
	h := &harvester{Home: &Home{Settings: config.NewInForce(now)}, monitor: mon}
	return &run{harvester: h, source: source, client: source.client, account: newAccount(source.label())}
}

func TestDeletionsFollowTheSettingsInForce(t *testing.T) {
	always := withSources(config.Source{URL: site1, Deletions: config.DeletionsAlways})
	never := withSources(config.Source{URL: "https://feed:new@site1.example/oai", Deletions: config.DeletionsNever})
	for name, c := range map[string]struct {
		atStart, now *config.Settings
		withdrawn    int
	}{
		"unchanged":        {always, always, 1},
		"changed to never": {always, never, 0},
		"changed back":     {never, always, 1},
		"removed":          {always, withSources(config.Source{URL: site2}), 0},
		"never configured": {withSources(), withSources(), 1},
	} {
		old := &feed.HarvestedRecord{Events: []event.Name{{Repository: "site1", Time: time.Now().Unix()}}}
		changes := []change{compare(&record{}, old)}
		if err := newTestRun(t, site1, c.atStart, c.now, nil).keepExpired(t.Context(), changes); err != nil {
			t.Fatal(err)
		}
		if got := len(changes[0].gone); got != c.withdrawn {
			t.Errorf("%s: %d events are withdrawn, want %d", name, got, c.withdrawn)
		}
	}
}

func TestAWarningReplacesOnlyItsPredecessor(t *testing.T) {
	mon := monitor.New(role)
	for _, w := range [][3]string{
		{site1, "expired records", "2 expired"},
		{site1, "time zone", "another zone"},
		{site2, "expired records", "5 expired"},
		{site1, "expired records", "3 expired"},
	} {
		newTestRun(t, w[0], withSources(), withSources(), mon).warn(w[1], w[2])
	}
	want := []string{site1 + ": 3 expired.", site1 + ": another zone.", site2 + ": 5 expired."}
	if got := slices.Sorted(slices.Values(mon.Snapshot().Warnings)); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
