package load

import (
	"slices"
	"testing"

	"github.com/footfall-stats/footfall/internal/monitor"
)

func TestAWarningReplacesOnlyItsPredecessor(t *testing.T) {
	mon := monitor.New("serve")
	for _, w := range [][3]string{
		{"site1", "bad records", "site1 has 2 bad records"},
		{"site1", "sets", "site1 has no sets"},
		{"site2", "bad records", "site2 has 5 bad records"},
		{"site1", "bad records", "site1 has 3 bad records"},
	} {
		r := &run{warnings: map[string]string{}}
		r.warn(w[1], w[2])
		s := schedule{monitor: mon, target: Target{Repository: w[0]}}
		s.showWarnings(r)
	}
	want := []string{"Catalog: site1 has 3 bad records.", "Catalog: site1 has no sets.", "Catalog: site2 has 5 bad records."}
	if got := slices.Sorted(slices.Values(mon.Snapshot().Warnings)); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
