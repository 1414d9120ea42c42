package api

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const audienceSettings = `[[repository]]
name = "main"
platform = "dspace-jspui"
base_url = "https://repo.example.edu"
stock = 1000
`

// audienceTraffic is simulated. January's log has referrers, and February's has none.
func audienceTraffic() string {
	var log accessLog
	networks := 0
	address := func() string {
		networks++
		return fmt.Sprintf("2001:db8:%x::1", networks)
	}
	page := func(document int) string { return fmt.Sprint("/handle/10999/", document) }
	const file = "/bitstream/10999/1/1/a.pdf"
	for _, site := range []string{
		"www.google.de", "scholar.google.com", "chatgpt.com", "feedly.com", "t.co", "blog.example", "rare.course.example",
		"big.course.example", "big.course.example", "big.course.example",
	} {
		log.add(address(), "Jan", page(1), 200, "https://"+site+"/", firefox)
	}
	log.add(address(), "Jan", file, 200, "https://repo.example.edu"+page(1), firefox)
	log.add(address(), "Jan", file, 200, "https://www.google.de/", "Mozilla/5.0 (compatible; GPTBot/1.2; +https://openai.com/gptbot)")
	log.add(address(), "Jan", page(1), 200, "-", "Mozilla/5.0 (compatible; ChatGPT-User/1.0; +https://openai.com/bot)")
	log.add(address(), "Jan", page(1), 200, "-", "curl/8.5.0")
	together := func(address, month string, other, status int, agent string) {
		log.add(address, month, page(1), 200, "-", agent)
		log.add(address, month, page(other), status, "-", agent)
	}
	// Only document 2 is shared by readers from five networks in one month.
	for i := range 5 {
		together(address(), "Jan", 2, 200, firefox)
		together(address(), "Feb", 2, 200, firefox)
		together(address(), []string{"Jan", "Feb"}[i/4], 3, 200, firefox)
		together(fmt.Sprint("198.51.100.", i), "Jan", 4, 200, firefox)
		together(address(), "Jan", 5, 404, firefox)
		together(address(), "Jan", 6, 200, crawler)
	}
	return log.String()
}

// wantTable compares a page's table as CSV, with spaces between its rows.
func (s site) wantTable(t *testing.T, path, want string) {
	t.Helper()
	_, rows, _ := strings.Cut(strings.TrimSpace(s.ok(t, path+"&format=csv")), "\n")
	if got := strings.ReplaceAll(rows, "\n", " "); got != want {
		t.Errorf("%s: got %q, want %q", path, got, want)
	}
}

func (s site) audienceAgreesWithCounts(t *testing.T, standard string) {
	t.Helper()
	type requests struct {
		Views, Downloads int
		RobotViews       int `json:"robot_views"`
		RobotDownloads   int `json:"robot_downloads"`
	}
	total := func(lists ...string) (all requests) {
		for _, list := range lists {
			for _, r := range decode[[]requests](t, list) {
				all = requests{all.Views + r.Views, all.Downloads + r.Downloads, all.RobotViews + r.RobotViews, all.RobotDownloads + r.RobotDownloads}
			}
		}
		return all
	}
	for _, query := range []string{"standard=" + standard, "document=10999/1&standard=" + standard} {
		got := total(s.ok(t, "/api/v1/arrivals?"+query), s.ok(t, "/api/v1/robots?"+query))
		if want := total(s.counts(query)); got != want {
			t.Errorf("%s: got %v, and counts has %v", query, got, want)
		}
	}
}

func TestArrivalsPairsAndPurposes(t *testing.T) {
	t.Parallel()
	const arrivals = "repository,0,1 direct,19,0 unknown,6,0 other,5,0 ai-assistant,1,0 feed,1,0 scholarly-search,1,0 search-engine,1,0 social,1,0"
	want := func(t *testing.T, s site, name string) {
		t.Helper()
		document := "/documents/" + name + "/10999/1"
		s.wantTable(t, document+"?list=arrivals", arrivals)
		s.wantTable(t, document+"?list=robots", "ai-crawler,0,1 search-engine,5,0 ai-assistant,1,0 other,1,0")
		s.wantTable(t, "/?list=robots", "ai-crawler,0,1 search-engine,10,0 ai-assistant,1,0 other,1,0")
		s.wantTable(t, document+"?list=also-read", name+",10999/2,,10")
		s.wantTable(t, "/documents/"+name+"/10999/2?list=also-read&from=2026-02", name+",10999/1,,5")
		if body := s.ok(t, "/api/v1"+document); !strings.Contains(body, `"document":"10999/2","networks":10}]`) {
			t.Errorf("the API lacks the pair: %s", body)
		}
	}
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(audienceSettings)
		f.Run("import", testenv.Write(t, "access.log", audienceTraffic()))
		s := site{f, f.Serve()}
		want(t, s, "main")
		for _, standard := range []string{"counter5", "logec", "irs"} {
			s.audienceAgreesWithCounts(t, standard)
		}

		f.Run("seal", "2026-01", "--yes")
		f.Run("rename", "main", "papers")
		want(t, s, "papers")
		backup := filepath.Join(t.TempDir(), "footfall.backup")
		f.Run("backup", backup)
		restored := fresh(audienceSettings)
		restored.Run("restore", backup)
		want(t, site{restored, restored.Serve()}, "papers")

		// The operator's class takes only the site that three networks came from, and a hidden site is in no class.
		f.Configure("hide_referrers = ['t.co']\n" + audienceSettings + "[[arrival]]\nclass = '<i>Courses'\nsites = ['course.example']\n")
		const document = "/documents/papers/10999/1"
		testenv.Eventually(t, "the class", func() bool { return strings.Contains(s.ok(t, document), "&lt;i&gt;Courses") })
		s.wantTable(t, document+"?list=arrivals",
			"repository,0,1 direct,19,0 unknown,6,0 <i>Courses,3,0 other,3,0 ai-assistant,1,0 feed,1,0 scholarly-search,1,0 search-engine,1,0")

		f.Run("forget", "--repository", "papers", "--until", "2026-01-31", "--yes")
		s.wantTable(t, document+"?list=also-read", "papers,10999/2,,5")
		oneReader := strings.Split(audienceTraffic(), "\n")[16]
		f.Run("forget", "--yes", testenv.Write(t, "one.log", oneReader+"\n"))
		s.wantTable(t, document+"?list=also-read", "")
	})
}

func TestTheCatalogNamesTheOwnHost(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, publicSettings)
	f.Run("import", testenv.Write(t, "access.log", audienceTraffic()))
	s := site{f, f.Serve()}
	const document, advice = "/documents/main/10999/1", "sets base_url"
	if !strings.Contains(s.ok(t, document), advice) {
		t.Error("the page does not say why the landing page is missing")
	}
	f.Run("catalog", "import", testenv.Write(t, "catalog.csv",
		"document,url\n10999/1,https://repo.example.edu/handle/10999/1\n10999/2,https://hdl.handle.net/10999/2\n"))
	if page := s.ok(t, document); strings.Contains(page, advice) || !strings.Contains(page, "Landing page") {
		t.Error("the landing page is still among the other sites")
	}
}
