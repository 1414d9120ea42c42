package longterm

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	settings = "time_zone = \"Europe/Berlin\"\n[addresses]\ninternal = [\"10.0.0.0/8\"]\n[[repository]]\nbase_url = \"" + simulate.BaseURL + "\"\nstock = 60\n"
	// marked is an agent that occurs in March only.
	marked = "Mozilla/5.0 MarchOnly/1.0"
)

// traffic writes a log from 28 March to 1 April 2025. February has a line, but no document.
func traffic(t *testing.T) string {
	var log bytes.Buffer
	err := simulate.WriteCombined(&log, simulate.Options{Lines: 3000, Documents: 60, Visitors: 150, Seed: 3, Days: 5, Start: time.Date(2025, 3, 28, 0, 0, 0, 0, time.UTC)})
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprintf(&log, "192.0.2.1 - - [29/Mar/2025:10:00:00 +0000] \"GET /7/1/a.pdf HTTP/1.1\" 200 5 \"-\" %q\n", marked)
	fmt.Fprintln(&log, `192.0.2.1 - - [02/Feb/2025:10:00:00 +0000] "GET /style/a.css HTTP/1.1" 200 5 "-" "Firefox"`)
	return testenv.Write(t, "access.log", log.String())
}

func fails(t *testing.T, f *testenv.Footfall, message string, args ...string) {
	t.Helper()
	if p := f.Start(args...); p.Wait() != 1 || !strings.Contains(p.Stderr(), message) {
		t.Errorf("%v: want exit 1 and %q, got:\n%s", args, message, p.Stderr())
	}
}

func holds(t *testing.T, dir, text string) (found bool) {
	files, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		found = found || strings.Contains(testenv.Read(t, filepath.Join(dir, file.Name())), text)
	}
	return found
}

func TestSealingChangesNoCount(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f, log := fresh(settings), traffic(t)
		f.Run("import", log)
		want, oldKey := f.AllCounts(), testenv.Read(t, filepath.Join(f.Dir, "key"))
		server := f.Serve()
		if embedded := len(f.Env) == 0; holds(t, f.Dir, marked) != embedded {
			t.Fatal("the search for an event's agent does not work")
		}
		fails(t, f, "nothing was sealed", "seal", "2025-03")
		fails(t, f, "is not over", "seal", "--yes", time.Now().Add(24*time.Hour).Format("2006-01"))

		random := rand.New(rand.NewPCG(1, 2))
		for range 5 {
			p := f.Start("seal", "--yes", "2025-03")
			time.Sleep(time.Duration(20+random.IntN(200)) * time.Millisecond)
			p.Kill()
			if f.Counts("counter5") != want["counter5"] {
				t.Fatal("a sealing that was killed changed the counts")
			}
		}
		f.Run("seal", "--yes", "2025-03")
		f.SameCounts(want)
		if holds(t, f.Dir, marked) || holds(t, f.Dir, strings.Fields(oldKey)[5]) {
			t.Error("the data directory still holds an agent or the key of March")
		}
		for id, events := range feedOf(t, server) {
			if strings.Contains(id, "2025-03") != (len(events) == 0) {
				t.Errorf("%s has %d events", id, len(events))
			}
		}

		// Later lines are ignored, also by a host that kept the old key.
		report := f.Run("import", "--json", log)
		if err := os.WriteFile(filepath.Join(f.Dir, "key"), []byte(oldKey), 0o600); err != nil {
			t.Fatal(err)
		}
		if again := f.Run("import", "--json", log); !strings.Contains(report, `"stored":0,`) || !strings.Contains(report, `"sealed month":`) || again != report {
			t.Errorf("later lines:\n%s\nwith the old key:\n%s", report, again)
		}
		f.Configure(settings + "[robots]\nbehaviour = false\n")
		march := func(counts string) (rows []string) {
			for row := range strings.Lines(counts) {
				if strings.Contains(row, ",2025-03-") {
					rows = append(rows, strings.TrimSpace(row))
				}
			}
			return rows
		}
		if fmt.Sprint(march(f.Counts("counter5"))) != fmt.Sprint(march(want["counter5"])) {
			t.Error("new settings changed a sealed month")
		}
	})
}

func TestSealingNeedsTheSettingsOfTheCounts(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	f.Run("import", "--config", testenv.Write(t, "footfall.toml", settings), traffic(t))
	fails(t, f, "--config", "seal", "--yes", "2025-03")
}

func TestRetention(t *testing.T) {
	plain, log := testenv.NewFootfall(t, settings), traffic(t)
	plain.Run("import", log)
	want := plain.AllCounts()

	f := testenv.NewFootfall(t, "retention = \"99 years\"\n"+settings)
	if f.Run("import", log); !holds(t, f.Dir, marked) {
		t.Error("sealed too early")
	}
	f.Configure("retention = \"3 months\"\n" + settings)
	if f.Run("import", log); holds(t, f.Dir, marked) {
		t.Error("import did not seal")
	}
	f.SameCounts(want)

	plain.Configure("retention = 3\n" + settings)
	if plain.Serve(); holds(t, plain.Dir, marked) {
		t.Error("serve did not seal")
	}
}
