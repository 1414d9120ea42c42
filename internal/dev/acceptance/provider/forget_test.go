package provider

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// readers returns the lines of n readers on a day such as 10/Mar/2026, who each view a document of their own.
func readers(network, day string, firstDocument, n int) string {
	var lines strings.Builder
	for i := range n {
		at := fmt.Sprintf("%s:10:%02d:%02d", day, i/60%60, i%60)
		lines.WriteString(line(fmt.Sprintf("%s.%d", network, 1+i%250), "-", at, fmt.Sprintf("/id/eprint/%d/", firstDocument+i)))
	}
	return lines.String()
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("%q is missing from:\n%s", want, got)
	}
}

func wantRefusal(t *testing.T, f *testenv.Footfall, want string, args ...string) {
	t.Helper()
	p := f.Start(args...)
	if p.Wait() == 0 {
		t.Errorf("%v succeeded", args)
	}
	wantText(t, p.Stderr(), want)
}

// wantNoTrace looks for a text in the embedded store's files, or in every row on the server.
func wantNoTrace(t *testing.T, f *testenv.Footfall, text string) {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(f.Dir, "footfall.db*"))
	testenv.Must(t, err)
	for _, file := range files {
		if strings.Contains(testenv.Read(t, file), text) {
			t.Errorf("%s still holds %q", file, text)
		}
	}
	for _, variable := range f.Env {
		address, isStore := strings.CutPrefix(variable, "FOOTFALL_STORE=")
		if !isStore {
			continue
		}
		conn := testenv.ConnectClickHouse(t, address)
		for _, table := range []string{"events", "verdicts", "catalog"} {
			var rows uint64
			testenv.Must(t, conn.QueryRow(t.Context(), "SELECT count() FROM "+table+" WHERE position(toString(tuple(*)), ?) > 0", text).Scan(&rows))
			if rows > 0 {
				t.Errorf("%d rows of %s still hold %q", rows, table, text)
			}
		}
	}
}

func TestAFileIsForgottenHoweverItWasRead(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		f.Run("import", "--platform", "eprints", testenv.Write(t, "good.log", readers("192.0.2", "10/Mar/2026", 1, 1)))
		wrong := readers("198.51.100", "10/Mar/2026", 987654321, 2) + line("198.51.100.1", "-", "10/Mar/2026:10:00:01", "/style/a.css") +
			line("203.0.113.9", "-", "10/Mar/2026:10:00:01", "/style/a.css")
		wrong = strings.ReplaceAll(wrong, "X11", "Telltale")
		packed := testenv.Write(t, "wrong.log.gz", testenv.Packed(t, "gzip", wrong))
		f.Run("import", "--platform", "eprints", "--repository", "other", packed)
		odd := testenv.Write(t, "odd.log", "200|/id/eprint/5/|192.0.2.5|[10/Feb/2026:10:00:00 +0000]\n")
		f.Run("import", "--log-format", "%>s|%U|%h|%t", odd)
		before := f.AllCounts()

		wantRefusal(t, f, "2 events of other will go", "forget", packed)
		wantRefusal(t, f, "Nothing was forgotten", "forget", "--yes", packed, "missing.log")
		wantText(t, f.Run("forget", "--yes", testenv.Write(t, "never.log", readers("192.0.2", "10/Mar/2026", 7, 1))), "never imported")
		f.SameCounts(before)

		wantText(t, f.Run("forget", "--yes", filepath.Dir(packed), odd), "odd.log: 1 event of main forgotten")
		wantTotals(t, f, "main,1,1,0")
		wantNoTrace(t, f, "Telltale")
		wantNoTrace(t, f, "987654321")
		if status := f.Run("status", "--json"); strings.Contains(status, `"other"`) {
			t.Errorf("the status names the forgotten repository: %s", status)
		}

		f.Run("import", "--platform", "eprints", "--repository", "other", packed)
		f.Run("import", "--log-format", "%>s|%U|%h|%t", odd)
		f.SameCounts(before)
	})
}

func TestAProviderFollowsWhatIsForgotten(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		source, provider := fresh(settings), testenv.NewFootfall(t, settings)
		january := testenv.Write(t, "january.log", readers("192.0.2", "10/Jan/2026", 1, 1))
		source.Run("import", january)
		load(t, source, readers("192.0.2", "10/Feb/2026", 2, 1), readers("192.0.2", "10/Mar/2026", 3, 1), readers("192.0.2", "11/Mar/2026", 4, 1))
		server := source.Serve()
		wantBoth := func(rows ...string) {
			t.Helper()
			harvest(t, provider, feedURL(server))
			wantTotals(t, source, rows...)
			wantTotals(t, provider, rows...)
		}
		harvest(t, provider, feedURL(server))
		source.Run("seal", "--yes", "2026-02")
		wantRefusal(t, source, `The nearest is "main"`, "forget", "--yes", "--repository", "mian")
		wantRefusal(t, source, "2026-02 is sealed", "forget", "--yes", "--repository", "main", "--from", "2026-02-05")
		wantRefusal(t, source, "1 line of sealed months", "forget", "--yes", january)
		wantRefusal(t, source, "no terminal", "forget", "--repository", "main")
		wantBoth("main,1,1,0", "main,2,1,0", "main,3,1,0", "main,4,1,0")

		source.Run("forget", "--yes", "--repository", "main", "--from", "2026-02", "--until", "2026-03-10")
		wantBoth("main,1,1,0", "main,4,1,0")
		source.Run("forget", "--yes", "--repository", "main")
		wantBoth()
		wantText(t, source.Run("forget", "--yes", "--repository", "main"), "Nothing was changed")
	})
}

func TestForgettingSurvivesBeingKilled(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		random := rand.New(rand.NewPCG(13, 1))
		source, provider := fresh(settings), testenv.NewFootfall(t, settings)
		load(t, source, readers("192.0.2", "10/Feb/2026", 1, 100))
		want := source.Counts("counter5")
		lines := readers("198.51.100", "11/Feb/2026", 1, 300) + readers("198.51.100", "11/Mar/2026", 1, 300)
		wrong := testenv.Write(t, "wrong.log", strings.ReplaceAll(lines, "X11", "Telltale"))
		server := source.Serve()
		for _, args := range [][]string{{"forget", "--yes", wrong}, {"forget", "--yes", "--repository", "main", "--from", "2026-02-11"}} {
			source.Run("import", wrong)
			// Each run lives longer than the one before, so the kills fall into all steps.
			for life, ended := 20*time.Millisecond, false; !ended; life += life * time.Duration(30+random.IntN(40)) / 100 {
				harvest(t, provider, feedURL(server))
				p := source.Start(args...)
				time.Sleep(life)
				ended = p.Ended()
				p.Kill()
			}
			source.Run(args...)
			harvest(t, provider, feedURL(server))
			for _, f := range []*testenv.Footfall{source, provider} {
				if got := f.Counts("counter5"); got != want {
					t.Errorf("after %v the counts are:\n%s", args, got)
				}
			}
			wantNoTrace(t, source, "Telltale")
		}
	})
}

func TestARemovedCatalogLeavesNoMark(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(settings)
		load(t, f, readers("192.0.2", "10/Mar/2026", 7, 1), line("192.0.2.1", "-", "10/Mar/2026:10:00:20", "/id/eprint/7/1/a.pdf"))
		server := f.Serve()
		table := testenv.Write(t, "catalog.csv", "document,title,file,file_role\n7,Telltale,a.pdf,licence\n")
		for range 2 {
			f.Run("catalog", "import", table)
			wantTotals(t, f, "main,7,1,0")
			wantRefusal(t, f, "with 1 document, will go", "catalog", "remove")
			wantRefusal(t, f, `The nearest is "main"`, "catalog", "remove", "--yes", "--repository", "mian")
			shown := func() bool { return strings.Contains(server.Get("/documents/main/7").Body, "Telltale") }
			testenv.Eventually(t, "the title appears", shown)
			f.Run("catalog", "remove", "--yes")
			wantTotals(t, f, "main,7,1,1")
			wantNoTrace(t, f, "Telltale")
			testenv.Eventually(t, "the title goes", func() bool { return !shown() })
		}
	})
}
