package browser

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// The awkward document's texts are long, cannot be broken at a space, and hold markup.
var (
	unbroken      = strings.Repeat("Donaudampfschifffahrt", 6)
	markup        = `<img src=x onerror=alert(1)><script>alert(2)</script><b id="injected">`
	awkwardID     = "10568/" + unbroken
	awkwardTitle  = markup + " " + unbroken
	awkwardAuthor = markup + unbroken
	awkwardPath   = "/documents/main/" + awkwardID
)

// site is the README's example, with the awkward document as its most read.
type site struct {
	*testenv.Server
	footfall *testenv.Footfall
	chromium context.Context
}

func startSite(t *testing.T) *site {
	t.Helper()
	examples := filepath.Join(testenv.Root(), "examples")
	s := &site{chromium: startChromium(t)}
	s.footfall = testenv.NewFootfall(t, testenv.Read(t, filepath.Join(examples, "footfall.toml"))+`
[[repository.rule]]
kind = "download"
match = '^/odd/(?P<document>[^/]+/[^/]+)/(?P<file>[^/]+)$'
`)
	var log, catalog strings.Builder
	for i := range 200 {
		agent := "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
		if i%10 == 0 {
			agent = "Googlebot " + strings.ReplaceAll(awkwardAuthor, `"`, "")
		}
		fmt.Fprintf(&log, "192.0.2.%d - - [02/Jun/2026:10:00:00 +0000] \"GET /odd/%s/%s.pdf HTTP/1.1\" 200 1000 \"https://%[4]s.%[4]s.example/\" %q\n",
			i+1, awkwardID, unbroken, unbroken[:60], agent)
	}
	err := csv.NewWriter(&catalog).WriteAll([][]string{
		{"document", "title", "authors", "collections", "doi", "url"},
		{awkwardID + "-copy", "", "", "", "10.5555/" + unbroken, ""},
		{awkwardID, awkwardTitle, awkwardAuthor, markup + unbroken, "10.5555/" + unbroken, "https://eprints.example.org/" + unbroken},
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(s.footfall.Dir, "catalog.csv"), []byte(testenv.Read(t, filepath.Join(examples, "catalog.csv"))), 0o600); err != nil {
		t.Fatal(err)
	}
	s.footfall.Run("catalog", "import", testenv.Write(t, "awkward.csv", catalog.String()))
	s.Server = s.footfall.Serve(filepath.Join(examples, "access.log"), testenv.Write(t, "awkward.log", log.String()))
	return s
}

func (s *site) tab(t *testing.T, otherOrigins ...string) *tab {
	t.Helper()
	return newTab(s.chromium, t, append(otherOrigins, s.URL)...)
}

// TestPages shares one browser and one server among its parts.
func TestPages(t *testing.T) {
	s := startSite(t)
	t.Run("the tab notices faults", s.tabNoticesFaults)
	t.Run("an author's way", s.authorsWay)
	t.Run("on a landing page", s.onLandingPage)
	t.Run("markup stays text", s.markupStaysText)
	t.Run("every page", s.everyPage)
}
