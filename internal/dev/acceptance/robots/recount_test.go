package robots

import (
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const blocking = "[robots]\nblock_agents = ['Quince']\n" + repository

func TestRecountTellsWhatChanged(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(repository)
		contains(t, f.Run("recount"), "nothing changed")
		f.Run("import", traffic(t))
		contains(t, f.Run("recount"), "Counted 2025-03 to 2025-04 again: nothing changed.")

		f.Configure(blocking)
		contains(t, f.Run("recount", "--from", "2025-04-30", "--standard", "irs", "--json"),
			`"recounted":["2025-04"],"sealed":[],"counted_outside_span":["2025-03"],"changes":[{"month":"2025-04","standard":"irs","before":{"views":0,"downloads":5,`,
			`"after":{"views":0,"downloads":4,`, `"documents_changed":1,"changed_most":[{"repository":"main","document":"2",`)
		contains(t, f.Run("recount"), "nothing changed")

		f.Run("seal", "--yes", "2025-03")
		f.Configure(repository)
		contains(t, f.Run("recount"), "counter5 0 4 -> 5 4 -> 5 4 -> 5 0 3 -> 2", "ifabc 0 4 -> 5 - - - -", "Sealed, so left alone: 2025-03.")
		if got := read(f, "--until", "2025-03"); got != "1 3 4 5" {
			t.Errorf("in the sealed month, documents %s are read", got)
		}
	})
}

func TestAForgottenSettingsFileChangesNothing(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	f.Run("import", "--config", testenv.Write(t, "footfall.toml", blocking), traffic(t))
	fails(t, f, []string{"recount"}, "--config")
	fails(t, f, []string{"robots", "update", "--from", testenv.Write(t, "list.json", names)}, "--config")
	if got := read(f); got != "1 3 4 5" {
		t.Errorf("documents %s are read", got)
	}
	contains(t, f.Run("recount", "--config", testenv.Write(t, "empty.toml", "")), "counter5 0 4 -> 5")
}
