package counter_test

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/counter"
)

// Stores hold verdicts by slot, so this table may only grow.
func TestStandards(t *testing.T) {
	for slot, want := range []struct {
		name            string
		uniques, robots bool
	}{
		{"counter5", true, true},
		{"counter3", false, true},
		{"logec", false, true},
		{"ifabc", false, false},
		{"irs", false, false},
		{"awstats", false, true},
	} {
		s, err := counter.ByName(strings.ToUpper(want.name))
		if err != nil {
			t.Fatal(err)
		}
		if s != counter.Standards()[slot] || s.Slot() != slot || s.Name() != want.name || s.HasUniques() != want.uniques || s.HasRobots() != want.robots {
			t.Errorf("got %+v, want %+v in slot %d", s, want, slot)
		}
	}
	if got := counter.Default().Name(); got != "counter5" {
		t.Errorf("the default is %s", got)
	}
	if _, err := counter.ByName("counter"); err == nil || !strings.Contains(err.Error(), "counter5, counter3") {
		t.Errorf("an unknown name gives %v", err)
	}
}

func TestFiguresAdd(t *testing.T) {
	f := counter.Figures{Views: 1, Downloads: 2, UniqueInvestigations: 3, UniqueRequests: 4, RobotViews: 5, RobotDownloads: 6}
	f.Add(f)
	if want := (counter.Figures{Views: 2, Downloads: 4, UniqueInvestigations: 6, UniqueRequests: 8, RobotViews: 10, RobotDownloads: 12}); f != want {
		t.Errorf("got %+v", f)
	}
}
