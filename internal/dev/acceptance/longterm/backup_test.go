package longterm

import (
	"fmt"
	"html"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var (
	recordID = regexp.MustCompile(`<identifier>(oai:[^<]*)`)
	usage    = regexp.MustCompile(`(?s)<context-object .*?</context-object>`)
	token    = regexp.MustCompile(`<resumptionToken[^>]*>([^<]+)<`)
)

// feedOf returns each record's events by its identifier.
func feedOf(t *testing.T, s *testenv.Server) map[string][]string {
	feed := map[string][]string{}
	for query := "metadataPrefix=oas"; query != ""; {
		page := s.Get("/oai?verb=ListRecords&"+query, "Authorization", "Bearer "+s.Token("feed-token")).Body
		for _, record := range strings.Split(page, "<record>")[1:] {
			feed[recordID.FindStringSubmatch(record)[1]] = slices.Sorted(slices.Values(usage.FindAllString(record, -1)))
		}
		if query = ""; token.MatchString(page) {
			query = "resumptionToken=" + url.QueryEscape(html.UnescapeString(token.FindStringSubmatch(page)[1]))
		}
	}
	if len(feed) < 10 {
		t.Fatalf("the feed has only %d records", len(feed))
	}
	return feed
}

func TestBackupsKeepCountsAndFeedAcrossStores(t *testing.T) {
	f, log := testenv.NewFootfall(t, settings), traffic(t)
	f.Run("import", log)
	f.Run("catalog", "import", testenv.Write(t, "catalog.csv", "document,title,doi\n7,On tides,10.1000/7\n"))
	f.Run("seal", "--yes", "2025-03")
	want, feed := f.AllCounts(), fmt.Sprint(feedOf(t, f.Serve()))
	for _, store := range []string{"", testenv.ClickHouse(t), testenv.ClickHouse(t), ""} {
		backup := filepath.Join(t.TempDir(), "backup")
		f.Run("backup", backup)
		f = testenv.NewFootfall(t, "")
		f.Env = []string{"FOOTFALL_STORE=" + store}
		f.Run("restore", backup)
		f.SameCounts(want)
		if fmt.Sprint(feedOf(t, f.Serve())) != feed {
			t.Errorf("the feed differs in the store %q", store)
		}
		if report := f.Run("import", "--json", log); !strings.Contains(report, `"stored":0,`) {
			t.Errorf("the restored store does not know its lines: %s", report)
		}
	}
}

func TestRestoreThatIsKilledOrRefused(t *testing.T) {
	source, backup := testenv.NewFootfall(t, settings), filepath.Join(t.TempDir(), "backup")
	log := traffic(t)
	source.Run("import", log)
	source.Run("seal", "--yes", "2025-03")
	source.Run("backup", backup)
	fails(t, source, "is no backup", "backup", log)
	fails(t, source, "already holds data", "restore", backup)
	want, whole := source.AllCounts(), testenv.Read(t, backup)
	flipped := []byte(whole)
	flipped[len(flipped)/2] ^= 1

	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		for _, damaged := range []string{whole[:len(whole)-1], whole[:len(whole)/2], string(flipped), whole + "more"} {
			fails(t, f, "damaged", "restore", testenv.Write(t, "damaged", damaged))
		}
		fails(t, f, "no backup", "restore", log)
		fails(t, f, "Upgrade", "restore", testenv.Write(t, "newer", strings.Replace(whole, "backup 2", "backup 3", 1)))
		// Each try gets further, until one ends by itself or is killed with all done.
		for wait := 30 * time.Millisecond; ; wait += wait / 2 {
			p := f.Start("restore", backup)
			time.Sleep(wait)
			if !p.Ended() {
				p.Kill()
				continue
			}
			if p.Wait() != 0 && !strings.Contains(p.Stderr(), "already holds data") {
				t.Fatal(p.Stderr())
			}
			break
		}
		f.SameCounts(want)
	})
}

func TestBackupWhileImporting(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		log, backup := traffic(t), filepath.Join(t.TempDir(), "backup")
		lines := strings.SplitAfter(testenv.Read(t, log), "\n")
		f := fresh(settings)
		f.Run("import", testenv.Write(t, "first", strings.Join(lines[:1000], "")))
		importing := f.Start("import", log)
		f.Run("backup", backup)
		if importing.Wait() != 0 {
			t.Fatal(importing.Stderr())
		}
		restored := testenv.NewFootfall(t, "")
		restored.Run("restore", backup)
		restored.Run("import", testenv.Write(t, "rest", strings.Join(lines[1000:], "")))
		restored.SameCounts(f.AllCounts())
	})
}
