package acceptance

import (
	"fmt"
	"html"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var tag = regexp.MustCompile(`<[^>]*>`)

// wantWords checks what a page says, less its markup. A part after "not " must be absent.
func wantWords(t *testing.T, page testenv.Response, parts ...string) {
	t.Helper()
	text := strings.Join(strings.Fields(html.UnescapeString(tag.ReplaceAllString(page.Body, " "))), " ")
	for _, part := range append(parts, "not %!") {
		if words, absent := strings.CutPrefix(part, "not "); page.Status != http.StatusOK || strings.Contains(text, words) == absent {
			t.Errorf("status %d; want %q in: %s", page.Status, part, text)
		}
	}
}

func logLine(address string, second int, path, agent string) string {
	return fmt.Sprintf("%s - - [02/Mar/2026:10:00:%02d +0000] \"GET %s HTTP/1.1\" 200 1000 \"-\" %q\n", address, second, path, agent)
}

const someBrowser = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"

func TestMethodFollowsTheSettings(t *testing.T) {
	listed := regexp.MustCompile(`crawlerdetect v\S+`).FindString(testenv.Read(t, filepath.Join(testenv.Root(), "go.mod")))
	unset := testenv.NewFootfall(t, "").Serve()
	wantWords(t, unset.Get("/method"),
		"those of UTC", listed, "No tracking pixel", "is a robot for that month", "not Own machines", "not Staff", "not oldest",
		"200, 304 Users told apart by Visitor Repeats Of clicks on one link that follow each other within 30 seconds,",
		"10 seconds (pages and HTML files) or 30 seconds", "200, 206, 301, 302, 304 Users told apart by IP address",
		"10,000 documents", "10% of all", "pause of 30 minutes", "95% of one file", "more than 24 hours", "more than one hour")

	f := testenv.NewFootfall(t, `time_zone = "Europe/Berlin"
[robots]
behaviour = false
[addresses]
internal = ["192.0.2.77"]
administrative = ["198.51.100.0/24"]
[[repository]]
name = "theses"
platform = "eprints"
pixel = true
stock = 4321
trusted_proxies = ["203.0.113.0/24"]
`)
	f.Run("import", testenv.Write(t, "access.log", logLine("192.0.2.1", 0, "/1/", someBrowser)))
	s := f.Serve()
	private := []string{"not 192.0.2", "not 198.51", "not 203.0.113", "not Firefox", "not " + f.Dir}
	wantWords(t, s.Get("/method"), append(private, "those of Europe/Berlin", "tracking pixel for: theses", "“theses”: 4,321",
		"Switched off here", "not is a robot for that month", "Own machines", "Staff", "from March 2026", "not other settings")...)
	wantWords(t, s.Get("/method?lang=de"), append(private, "nach Europe/Berlin", "Zählpixel gezählt für: theses", "4.321", "einer Stunde")...)

	// The counts follow an edit of the file, so the page must.
	f.Configure(`time_zone = "Europe/Berlin"`)
	testenv.Eventually(t, "the new rules on the page", func() bool { return strings.Contains(s.Get("/method").Body, "is a robot for that month") })
}

func TestAdmin(t *testing.T) {
	const uuid, robot = "0a1b2c3d-0000-4000-8000-000000000002", "Googlebot/2.1 <b>bold</b>"
	file := "/server/api/core/bitstreams/" + uuid + "/content"
	log := logLine("192.0.2.1", 0, file, someBrowser) + logLine("192.0.2.1", 0, file, someBrowser) + "no log line\n" +
		logLine("192.0.2.2", 1, file, robot) + logLine("192.0.2.2", 2, file, robot) + logLine("192.0.2.3", 3, file, robot) +
		logLine("198.51.100.1", 4, "/robots.txt", someBrowser) + logLine("198.51.100.1", 5, file, someBrowser)
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("[[repository]]\nplatform = \"dspace7\"\nlog_format = \"combined\"\n")
		f.Start("import", testenv.Write(t, "access.log", log), filepath.Join(f.Dir, "missing.log")).Wait()
		s := f.Serve()
		for _, wrong := range []string{"", "Bearer ", "Bearer wrong", "Bearer " + s.Token("feed-token")} {
			if got := s.Get("/admin", "Authorization", wrong); got.Status != http.StatusUnauthorized || strings.Contains(got.Body, "Googlebot") {
				t.Errorf("with %.8q: %d", wrong, got.Status)
			}
		}
		token := "Bearer " + s.Token("admin-token")
		var page testenv.Response
		testenv.Eventually(t, "the scan", func() bool {
			page = s.Get("/admin", "Authorization", token)
			return !strings.Contains(page.Body, "is being searched")
		})
		wantWords(t, page, "Newest event: 2 March 2026, 10:00", "Stored 6 Duplicate", "All 8", "missing.log", "footfall inspect",
			"unresolved:bitstream:"+uuid, "footfall catalog harvest", "in March 2026, with any status: 4.",
			robot+" crawlerdetect 3 "+someBrowser+" robots-txt 1", "not 192.0.2", "not 198.51.100")
		wantWords(t, s.Get("/admin?lang=de", "Authorization", token), "Gespeichert 6", "im März 2026")
		if got := page.Header.Get("Cache-Control"); got != "no-store" {
			t.Errorf("Cache-Control: %s", got)
		}
	})
}

func TestCatalogSetting(t *testing.T) {
	f := testenv.NewFootfall(t, "[[repository]]\nplatform = \"eprints\"\ncatalog = \"documents.csv\"\n")
	log := testenv.Write(t, "access.log", logLine("192.0.2.1", 0, "/1/", someBrowser))
	if p := f.Start("import", log); p.Wait() != 1 || !strings.Contains(p.Stderr(), "documents.csv") || !strings.Contains(f.Counts("counter5"), "main,1,2026-03-02,1") {
		t.Errorf("a missing catalog must be named, and the log counted: %s", p.Stderr())
	}
	s := f.Serve()
	if got := s.Get("/healthz"); got.Status != http.StatusServiceUnavailable || !strings.Contains(got.Body, "catalog") {
		t.Errorf("/healthz with a missing catalog: %d %s", got.Status, got.Body)
	}
	shows := func(title string) {
		t.Helper()
		testenv.Eventually(t, title, func() bool { return strings.Contains(s.Get("/documents/main/1").Body, title) })
	}
	write := func(title string) {
		t.Helper()
		if err := os.WriteFile(filepath.Join(f.Dir, "documents.csv"), []byte("document,title\n1,"+title+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("First title")
	f.Run("import", log)
	shows("First title")

	// An unchanged file does not undo a later correction.
	f.Run("catalog", "import", testenv.Write(t, "more.csv", "document,title\n1,Corrected title\n"))
	f.Run("import", log)
	s.Kill()
	s = f.Serve()
	shows("Corrected title")

	write("Other title")
	s.Kill()
	s = f.Serve()
	shows("Other title")
}
