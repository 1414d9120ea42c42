package provider

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	firefox  = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
	settings = "[robots]\nbehaviour = false\n[[repository]]\nplatform = \"eprints\"\n"
)

type report struct {
	Records, Events, Stored, Duplicate, Ignored, Unreadable, Revised, Withdrawn int

	Expired int `json:"expired_records"`
	Bad     int `json:"bad_records"`
}

func harvest(t *testing.T, f *testenv.Footfall, args ...string) (r report) {
	t.Helper()
	if err := json.Unmarshal([]byte(f.Run(append([]string{"harvest", "--json"}, args...)...)), &r); err != nil {
		t.Fatal(err)
	}
	if r.Events != r.Stored+r.Duplicate+r.Ignored+r.Unreadable {
		t.Errorf("the events are not accounted for: %+v", r)
	}
	return r
}

func feedURL(s *testenv.Server) string {
	return strings.Replace(s.URL, "//", "//feed:"+s.Token("feed-token")+"@", 1) + "/oai"
}

func line(address, login, time, path string) string {
	return fmt.Sprintf("%s - %s [%s +0000] \"GET %s HTTP/1.1\" 200 1000 \"-\" %q\n", address, login, time, path, firefox)
}

func load(t *testing.T, f *testenv.Footfall, lines ...string) {
	t.Helper()
	f.Run("import", testenv.Write(t, "access.log", strings.Join(lines, "")))
}

// wantTotals takes rows such as "main,42,1,2": repository, document, views and downloads.
func wantTotals(t *testing.T, f *testenv.Footfall, want ...string) {
	t.Helper()
	var got []string
	for _, row := range strings.Fields(f.Run("counts", "--format", "csv"))[1:] {
		cells := strings.Split(row, ",")
		got = append(got, strings.Join([]string{cells[0], cells[1], cells[3], cells[4]}, ","))
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheCountingCaseMakesTheRoundTrip(t *testing.T) {
	t.Parallel()
	log, settings, want := testenv.CountingCase(t)
	lines := strings.SplitAfter(testenv.Read(t, log), "\n")
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		source, provider := testenv.NewFootfall(t, settings), fresh(settings)
		load(t, source, lines[len(lines)/3:]...)
		feed := feedURL(source.Serve())
		harvest(t, provider, feed)
		load(t, source, lines[:len(lines)/3]...)
		harvest(t, provider, feed)
		if again := harvest(t, provider, "--full", feed); again.Duplicate == 0 || again.Stored+again.Revised+again.Withdrawn != 0 {
			t.Errorf("a second harvest changes something: %+v", again)
		}
		provider.SameCounts(want)
	})
}

func TestAKilledHarvestResumes(t *testing.T) {
	t.Parallel()
	traffic, log := simulate.Month(), filepath.Join(t.TempDir(), "access.log")
	traffic.Lines = 20_000
	if err := simulate.WriteCombinedFile(log, traffic); err != nil {
		t.Fatal(err)
	}
	source, provider := testenv.NewFootfall(t, settings), testenv.NewFootfall(t, settings)
	source.Run("import", log)
	server := source.Serve()
	behind, _ := url.Parse(server.URL)
	var stalls atomic.Bool
	stalls.Store(true)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("resumptionToken") != "" && stalls.Load() {
			<-r.Context().Done()
			return
		}
		httputil.NewSingleHostReverseProxy(behind).ServeHTTP(w, r)
	}))
	t.Cleanup(proxy.Close)
	feed := strings.Replace(feedURL(server), behind.Host, proxy.Listener.Addr().String(), 1)

	first := provider.Start("harvest", feed)
	testenv.Eventually(t, "the first page's counts", func() bool { return strings.Contains(provider.Counts("counter5"), "main,") })
	first.Kill()
	stalls.Store(false)
	if rest := harvest(t, provider, feed); rest.Stored == 0 {
		t.Errorf("the kill came too late: %+v", rest)
	}
	provider.SameCounts(source.AllCounts())
}

func TestAThirdServerHarvestsTheProvider(t *testing.T) {
	t.Parallel()
	source := testenv.NewFootfall(t, settings+"trust_logins = true\nstock = 100\nbase_url = \"https://eprints.example.org\"\n[addresses]\ninternal = [\"203.0.113.9\"]\n")
	const trusting = "[[repository]]\nname = \"main\"\ntrust_logins = true\n"
	provider, third := testenv.NewFootfall(t, trusting), testenv.NewFootfall(t, trusting)
	load(t, source,
		line("192.0.2.1", "anna", "01/Mar/2026:10:00:00", "/42/1/a.pdf"),
		line("192.0.2.2", "anna", "01/Mar/2026:10:00:05", "/id/eprint/42/1/a.pdf"),
		line("192.0.2.1", "anna", "01/Mar/2026:10:00:06", "/42/2/b%20&.pdf"),
		line("198.51.100.1", "-", "01/Mar/2026:11:00:00", "/42/"),
		line("198.51.100.1", "-", "01/Mar/2026:11:00:00", "/42/?a=1"),
		line("203.0.113.9", "-", "01/Mar/2026:12:00:00", "/42/"))
	source.Run("catalog", "import", testenv.Write(t, "documents.csv", "document,doi\n42,10.1234/ABC\n"))
	original := source.Serve()
	if r := harvest(t, provider, feedURL(original)); r.Stored != 6 {
		t.Errorf("got %+v, want 6 stored", r)
	}
	middle := provider.Serve()
	harvest(t, third, feedURL(middle))
	wantTotals(t, third, "main,42,1,2")
	third.SameCounts(source.AllCounts())

	last := third.Serve()
	ask := func(query string) string {
		return last.Get("/oai?"+query, "Authorization", "Bearer "+last.Token("feed-token")).Body
	}
	page := ask("verb=ListRecords&metadataPrefix=oas")
	for _, want := range []string{"<baseURL>" + original.URL + "/oai<", "<baseURL>" + middle.URL + "/oai<",
		"oai:eprints.example.org:42", "https://doi.org/10.1234/abc", "https://eprints.example.org/42/1/a.pdf"} {
		if !strings.Contains(page, want) {
			t.Errorf("the third feed lacks %s:\n%s", want, page)
		}
	}
	lint := exec.Command(testenv.Tool(t, "xmllint"), "--nonet", "--noout", "--schema", "all.xsd", testenv.Write(t, "oas.xml", page),
		testenv.Write(t, "ctxo.xml", ask("verb=ListRecords&metadataPrefix=ctxo")), testenv.Write(t, "identify.xml", ask("verb=Identify")))
	lint.Dir, lint.Env = testenv.Shared(t, "data/xsd"), append(os.Environ(), "XML_CATALOG_FILES=catalog.xml")
	if out, err := lint.CombinedOutput(); err != nil {
		t.Errorf("xmllint: %v\n%s", err, out)
	}
}

func TestSealingAtTheSourceErasesNothing(t *testing.T) {
	t.Parallel()
	source := testenv.NewFootfall(t, settings)
	load(t, source, line("192.0.2.1", "-", "01/Feb/2026:10:00:00", "/1/"), line("192.0.2.1", "-", "01/Mar/2026:10:00:00", "/2/"))
	feed := feedURL(source.Serve())
	whole, readers := testenv.NewFootfall(t, ""), testenv.NewFootfall(t, "")
	harvest(t, whole, feed)
	harvest(t, readers, feed+"?metadataPrefix=ctxo")

	source.Run("seal", "--yes", "2026-02")
	if r := harvest(t, whole, feed); r.Expired != 1 {
		t.Errorf("got %+v, want one expired record", r)
	}
	wantTotals(t, whole, "main,1,1,0", "main,2,1,0")

	// In ctxo, a record whose events all turn out to be a robot's shows as deleted too.
	source.Configure(settings + "[addresses]\ninternal = [\"192.0.2.1\"]\n")
	source.Run("recount")
	harvest(t, readers, feedURL(source.Serve())+"?metadataPrefix=ctxo")
	wantTotals(t, readers, "main,1,1,0")
}

func TestSourcesOfOneNameStayApart(t *testing.T) {
	t.Parallel()
	provider := testenv.NewFootfall(t, "")
	var feeds []string
	for _, host := range []string{"a.example.org", "b.example.org"} {
		source := testenv.NewFootfall(t, settings+"base_url = \"https://"+host+"\"\n")
		load(t, source, line("192.0.2.1", "-", "01/Mar/2026:10:00:00", "/1/"))
		feeds = append(feeds, feedURL(source.Serve()))
		harvest(t, provider, feeds[len(feeds)-1])
	}
	wantTotals(t, provider, "b.example.org,1,1,0", "main,1,1,0")
	harvest(t, provider, "--repository", "a", feeds[0])
	harvest(t, provider, "--full", feeds[0])
	wantTotals(t, provider, "a,1,1,0", "b.example.org,1,1,0")
}

func TestASharedKeyGivesOneVisitorAtTheProvider(t *testing.T) {
	t.Parallel()
	provider, key := testenv.NewFootfall(t, ""), ""
	for _, name := range []string{"a", "b"} {
		source := testenv.NewFootfall(t, settings)
		if key != "" {
			if err := os.WriteFile(filepath.Join(source.Dir, "key"), []byte(key), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		load(t, source, line("192.0.2.1", "-", "01/Mar/2026:10:00:00", "/1/"))
		key = testenv.Read(t, filepath.Join(source.Dir, "key"))
		harvest(t, provider, "--repository", name, feedURL(source.Serve()))
	}
	server := provider.Serve()
	page := server.Get("/oai?verb=ListRecords&metadataPrefix=oas", "Authorization", "Bearer "+server.Token("feed-token")).Body
	_, requester, _ := strings.Cut(page, "<requester>")
	if requester, _, _ = strings.Cut(requester, "</requester>"); requester == "" || strings.Count(page, requester) != 2 {
		t.Errorf("the two events have not one requester:\n%s", page)
	}
}

func TestRepositoriesOfOneSiteShareItsRobotsTxt(t *testing.T) {
	t.Parallel()
	site := "time_zone = \"Pacific/Auckland\"\n"
	for _, name := range []string{"a", "b"} {
		site += fmt.Sprintf("[[repository]]\nname = %q\nplatform = \"eprints\"\nbase_url = \"https://example.org/%[1]s\"\n", name)
	}
	source, provider, named := testenv.NewFootfall(t, site), testenv.NewFootfall(t, site), testenv.NewFootfall(t, "")
	load(t, source, line("192.0.2.1", "-", "28/Feb/2026:20:00:00", "/robots.txt"), line("192.0.2.1", "-", "01/Mar/2026:10:00:00", "/b/1/"),
		line("192.0.2.2", "-", "28/Feb/2026:20:00:00", "/a/1/"))
	feed := feedURL(source.Serve())
	harvest(t, provider, feed)
	provider.SameCounts(source.AllCounts())
	harvest(t, named, "--repository", "press", feed)
	// In UTC, robots.txt was fetched in the month before.
	wantTotals(t, named, "press-a,1,1,0", "press-b,1,1,0")
	wantTotals(t, provider, "a,1,1,0", "b,1,0,0")
}

func TestAHarvestFollowsWithdrawnLines(t *testing.T) {
	t.Parallel()
	lines := []string{line("192.0.2.1", "-", "01/Mar/2026:10:00:00", "/7/"), line("192.0.2.1", "-", "01/Mar/2026:11:00:00", "/8/"),
		line("192.0.2.1", "-", "01/Apr/2026:10:00:00", "/8/")} // April's record becomes empty
	source, provider := testenv.NewFootfall(t, settings), testenv.NewFootfall(t, settings)
	load(t, source, lines...)
	feed := feedURL(source.Serve())
	harvest(t, provider, feed)
	wantTotals(t, provider, "main,7,1,0", "main,8,2,0")

	source.Configure(settings + "[[repository.rule]]\nkind = \"ignore\"\nmatch = '^/8/'\n")
	load(t, source, lines...)
	if got := harvest(t, provider, feed); got.Withdrawn != 2 {
		t.Errorf("got %+v, want 2 withdrawn", got)
	}
	wantTotals(t, provider, "main,7,1,0")
}
