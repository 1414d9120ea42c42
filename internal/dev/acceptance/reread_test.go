package acceptance

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// someSettings draws settings that decide what a line becomes.
func someSettings(random *rand.Rand) string {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	rule := func(kind, match string) string {
		return fmt.Sprintf("[[repository.rule]]\nkind = %q\nmatch = '%s'\n", kind, match)
	}
	return fmt.Sprintf("time_zone = \"Europe/Berlin\"\n[[repository]]\nname = \"main\"\nbase_url = %q\nplatform = %q\n", simulate.BaseURL, pick("eprints", "eprints", "generic")) +
		pick("", "trusted_proxies = []\n") +
		pick("", rule("ignore", `/\d*[0-4]/`), rule("ignore", `\.pdf$`), rule("view", `^/(?P<document>\d+)/.`)) +
		fmt.Sprintf("[[repository]]\nname = \"other\"\nplatform = \"eprints\"\nbase_url = \"%s/%s\"\n", simulate.BaseURL, pick("archive", "elsewhere"))
}

// mixedLog puts some lines behind a proxy, and some below the path /archive.
func mixedLog(t *testing.T) string {
	lines := simulated(t, 7, 600)
	for i, line := range lines[:len(lines)-1] {
		if i%3 == 0 {
			line = strings.Replace(line, "GET /", "GET /archive/", 1)
		}
		if client, rest, _ := strings.Cut(line, " "); i%4 == 0 {
			line = fmt.Sprintf("10.0.0.1 %s %q\n", strings.TrimSpace(rest), client)
		}
		lines[i] = line
	}
	return logOf(t, lines)
}

// singleRequests returns the exported events with their verdicts, without the assets.
func singleRequests(f *testenv.Footfall) []string {
	rows := strings.Split(f.Run("export", "events", "--format", "csv"), "\n")
	rows = slices.DeleteFunc(rows, func(row string) bool { return strings.Contains(row, ",asset,") })
	slices.Sort(rows)
	return rows
}

func TestReadingAgainGivesWhatANewStoreWould(t *testing.T) {
	t.Parallel()
	log := mixedLog(t)
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		random := rand.New(rand.NewPCG(4, 0))
		old := fresh(someSettings(random))
		old.Run("import", log)
		key := testenv.Read(t, filepath.Join(old.Dir, "key"))
		var withdrawn, revised int
		for range 4 {
			settings := someSettings(random)
			old.Configure(settings)
			var account struct{ Withdrawn, Revised int }
			testenv.Must(t, json.Unmarshal([]byte(old.Run("import", "--json", log)), &account))
			withdrawn += account.Withdrawn
			revised += account.Revised

			anew := testenv.NewFootfall(t, settings)
			testenv.Must(t, os.WriteFile(filepath.Join(anew.Dir, "key"), []byte(key), 0o600))
			anew.Run("import", log)
			if got, want := singleRequests(old), singleRequests(anew); !slices.Equal(got, want) {
				t.Fatalf("%d events differ from a new store's %d under\n%s", len(got), len(want), settings)
			}
			if got, want := old.Counts("counter5"), anew.Counts("counter5"); got != want {
				t.Fatalf("the counts differ from a new store's under\n%s", settings)
			}
		}
		if withdrawn == 0 || revised == 0 {
			t.Errorf("the settings withdrew %d lines and revised %d, want some of both", withdrawn, revised)
		}
	})
}

func TestASharedLogIsImportedOnceForEachRepository(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, "[[repository]]\nname = \"a\"\nplatform = \"eprints\"\n[[repository]]\nname = \"b\"\nplatform = \"opus4\"\n")
	log := logOf(t, simulated(t, 1, 200))
	f.Run("import", "--repository", "a", log)
	want := f.Run("counts", "--repository", "a")
	f.Run("import", "--repository", "b", log)
	f.Start("import", log).Wait() // It cannot tell the two apart, and says so.
	if got := f.Run("counts", "--repository", "a"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
