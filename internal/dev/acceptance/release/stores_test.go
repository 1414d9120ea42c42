package release

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// wantOldStore checks the counts, the pages and the feed against what the
// release gave for its store of that kind.
func wantOldStore(t *testing.T, f *testenv.Footfall, kind string) {
	t.Helper()
	wantAnswers(t, f, "", "counts.txtar")
	server := f.Serve()
	defer server.Kill()
	for _, name := range []string{"pages.txtar", "events.txtar"} {
		wantAnswers(t, f, server.URL, name)
	}
	wantReferrers(t, server.URL)
	for path, title := range map[string]string{
		"/":                            "Tides of the North Sea",
		"/documents/main/2":            "Über Ebbe und Flut",
		"/documents/theses/10568/2":    "A thesis on dunes",
		"/works/10.5555/tides":         "Tides of the North Sea",
		"/authors/0000-0002-1825-0097": "Tides of the North Sea",
		"/collections/main/oceans":     "Über Ebbe und Flut",
	} {
		if !strings.Contains(ask(t, f, server.URL, "GET "+path), title) {
			t.Errorf("the page %s does not show %q", path, title)
		}
	}
	got := lines(feedIdentifiers(t, server.URL))
	want := lines(testenv.Read(t, fixture("want/feed-"+kind+".txt")))
	for _, line := range lacking(got, want) {
		t.Error("the feed has lost ", line)
	}
	for _, line := range lacking(want, got) {
		t.Error("the feed has gained ", line)
	}
}

func TestOldStoresGiveTheSameAnswers(t *testing.T) {
	eachOldStore(t, wantOldStore)
}

// The stored sums would hide a misread event, catalog entry or robot list.
func TestOldEventsAreCountedAgainAlike(t *testing.T) {
	eachOldStore(t, func(t *testing.T, f *testenv.Footfall, _ string) {
		f.Run("recount")
		wantAnswers(t, f, "", "counts.txtar")
		f.Run("robots", "remove", "counter-robots", "counter-ai")
		wantAnswers(t, f, "", "counts-without-lists.txtar")
	})
}

func TestOldLinesAreNotStoredTwice(t *testing.T) {
	eachOldStore(t, func(t *testing.T, f *testenv.Footfall, _ string) {
		var account struct {
			Stored, Duplicate, Revised int
			IgnoredReasons             map[string]int `json:"ignored_reasons"`
		}
		output := f.Run("import", "--json", "--repository", "main", fixture("logs/main.log"))
		testenv.Must(t, json.Unmarshal([]byte(output), &account))
		if account.Stored != 0 || account.Revised != 0 || account.Duplicate == 0 || account.IgnoredReasons["sealed month"] == 0 {
			t.Errorf("want only unchanged duplicates and lines of the sealed month, got %s", output)
		}
		wantAnswers(t, f, "", "counts.txtar")
	})
}

// The profiles have changed, so the file is read from its start.
func TestFollowingGoesOnAndCountsNothingTwice(t *testing.T) {
	eachOldStore(t, func(t *testing.T, f *testenv.Footfall, _ string) {
		server := f.Serve("--repository", "main", grownLog(t))
		awaitDocument(t, server.URL, lastAppended)
		wantAnswers(t, f, "", "counts-followed.txtar")
	})
}

// The last lines of followed.log and appended.log are the only views of these documents.
const (
	lastFollowed = "80"
	lastAppended = "90"
)

// awaitDocument waits until a server has counted a view of a document.
func awaitDocument(t *testing.T, server, document string) {
	t.Helper()
	testenv.Eventually(t, "a view of document "+document, func() bool {
		answer := get(t, server, "/api/v1/counts?repository=main&document="+document)
		return strings.Contains(answer.Body, `"views"`)
	})
}

func TestTheOldBackupIsRestored(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		// A backup does not hold the files that the settings name.
		copyFile(t, fixture("data/catalog.csv"), filepath.Join(f.Dir, "catalog.csv"))
		f.Run("restore", fixture("footfall.backup"))
		wantOldStore(t, f, "sqlite")
		server := f.Serve("--repository", "main", grownLog(t))
		awaitDocument(t, server.URL, lastAppended)
		wantAnswers(t, f, "", "counts-followed.txtar")
	})
}

func TestTheOldKeyGivesTheSamePseudonyms(t *testing.T) {
	f := withoutStore(t)
	f.Run("import", "--repository", "main", fixture("logs/appended.log"))
	wantAnswers(t, f, "", "pseudonyms.txtar")
}

func TestAnOldStoreIsCorrectedByReadingAgain(t *testing.T) {
	eachOldStore(t, func(t *testing.T, f *testenv.Footfall, _ string) {
		const repository = "provider_interval = \"off\"\n"
		const rule = "[[repository.rule]]\nkind = \"ignore\"\nmatch = '^(/id/eprint)?/2(/|$)'\n"
		settings := testenv.Read(t, fixture("data/footfall.toml"))
		read := func(settings string) string {
			f.Configure(settings)
			return f.Run("import", "--repository", "main", fixture("logs/main.log"), fixture("logs/followed.log"))
		}
		counts := func(span ...string) string {
			return f.Run(append([]string{"counts", "--repository", "main", "--format", "csv"}, span...)...)
		}
		sealed, open := counts("--until", "2025-01-31"), counts("--from", "2025-02-01")
		if !strings.Contains(sealed, "main,2,") || !strings.Contains(open, "main,2,") {
			t.Fatalf("document 2 is missing from\n%s%s", sealed, open)
		}
		if output := read(strings.Replace(settings, repository, repository+rule, 1)); !strings.Contains(output, "Withdrawn: ") {
			t.Errorf("the import reports no withdrawn lines:\n%s", output)
		}
		if got := counts("--from", "2025-02-01"); strings.Contains(got, "main,2,") {
			t.Errorf("document 2 is still counted:\n%s", got)
		}
		if got := counts("--until", "2025-01-31"); got != sealed {
			t.Errorf("the sealed month has changed to\n%s", got)
		}
		read(settings)
		wantAnswers(t, f, "", "counts.txtar")
	})
}
