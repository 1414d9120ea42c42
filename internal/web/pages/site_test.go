package pages

import (
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
	"github.com/footfall-stats/footfall/internal/stats"
)

const (
	firefox   = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
	testORCID = "0000-0002-1825-0097"
	// prefix is what a proxy strips, unknown to the pages.
	prefix = "/library/usage"
)

type testSite struct {
	testing.TB
	in      *counting.Counts
	source  *stats.Source
	handler http.Handler
	readers int
}

func emptySite(t testing.TB) *testSite { return siteOn(t, "") }

func siteOn(t testing.TB, storeURL string) *testSite {
	in := teststore.Open(t, storeURL)
	mux := http.NewServeMux()
	source := stats.New(t.Context(), in.Store, in.Catalog)
	New(in, source).Route(mux)
	return &testSite{TB: t, in: in, source: source, handler: http.StripPrefix(prefix, KeepSlashes(mux))}
}

func tidesSite(t testing.TB) *testSite { return emptySite(t).withTides() }

// withTides gives document 1 a download in January 2023, and two and a view in March 2025.
// Document 2 has a reader's download and a robot's.
func (s *testSite) withTides() *testSite {
	physics := []catalog.Collection{{ID: "physics/sea", Name: "Physics"}}
	s.catalog(
		catalog.Document{ID: "1", Title: "Über Gezeiten", URL: "https://example.org/1/", OAIIdentifier: "oai:example.org:1", Collections: physics,
			Identifiers: []string{"doi:10.1000/tides", "hdl:10568/1", "urn:nbn:de:0000-1"}, Authors: []catalog.Author{{Name: "Author, A.", ORCID: testORCID}}},
		catalog.Document{ID: "2", Title: "On waves", Collections: physics, Authors: []catalog.Author{{Name: "Author, A.", ORCID: testORCID}, {Name: "Writer, B."}}},
		catalog.Document{ID: "3", Title: "Unread waves", Authors: []catalog.Author{{Name: "Writer, B."}}})
	s.read("eprints", s.line("05/Jan/2023", "/1/1/a.pdf"), s.line("07/Mar/2025", "/1/1/a.pdf"), s.line("08/Mar/2025", "/1/2/b.pdf"),
		s.line("08/Mar/2025", "/1/"), s.line("09/Mar/2025", "/2/1/a.pdf"),
		strings.Replace(s.line("09/Mar/2025", "/2/1/a.pdf"), firefox, "Googlebot/2.1", 1))
	return s
}

func (s *testSite) catalog(documents ...catalog.Document) {
	for i := range documents {
		documents[i].Repository = "main"
	}
	if _, err := catalog.Put(s.Context(), s.in.Store, "csv", documents); err != nil {
		s.Fatal(err)
	}
}

// line is a request by a new reader.
func (s *testSite) line(day, path string) string {
	s.readers++
	return fmt.Sprintf(`198.18.%d.%d - - [%s:10:00:00 +0000] "GET %s HTTP/1.1" 200 9 "https://search.example/q" "%s"`, s.readers%250, 1+s.readers/250, day, path, firefox)
}

func (s *testSite) read(platform string, lines ...string) {
	log := testenv.Write(s.TB, "log", strings.Join(lines, "\n")+"\n")
	if err := teststore.Import(s.Context(), s.in, platform, log); err != nil {
		s.Fatal(err)
	}
}

type testPage struct {
	*httptest.ResponseRecorder
	site *testSite
	path string
}

// get asks for a path below the prefix, with headers given as names and values.
func (s *testSite) get(path string, status int, headers ...string) testPage {
	s.Helper()
	r := httptest.NewRequest(http.MethodGet, prefix+path, nil)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	p := testPage{httptest.NewRecorder(), s, path}
	s.handler.ServeHTTP(p, r)
	if p.Code != status {
		s.Fatalf("%s: status %d, want %d", path, p.Code, status)
	}
	return p
}

var tags = regexp.MustCompile(`(\s*<[^>]*>)+\s*`)

// shows checks the page's text, in which a bar stands for any run of tags.
func (p testPage) shows(parts ...string) testPage {
	p.site.Helper()
	text := html.UnescapeString(tags.ReplaceAllString(p.Body.String(), "|"))
	for _, part := range parts {
		if !strings.Contains(text, part) {
			p.site.Errorf("%s lacks %q in %s", p.path, part, text)
		}
	}
	return p
}

func (p testPage) lacks(parts ...string) testPage {
	p.site.Helper()
	for _, part := range parts {
		if strings.Contains(p.Body.String(), part) {
			p.site.Errorf("%s holds %q", p.path, part)
		}
	}
	return p
}

// resolve reads a link as a browser would. It must stay below the prefix.
func (p testPage) resolve(link string) string {
	p.site.Helper()
	base, _ := url.Parse(prefix + p.path)
	target, err := base.Parse(link)
	if err != nil || !strings.HasPrefix(target.RequestURI(), prefix+"/") {
		p.site.Fatalf("%s: the link %q leaves the site (%v)", p.path, link, err)
	}
	return strings.TrimPrefix(target.RequestURI(), prefix)
}

func (p testPage) follow(label string) testPage {
	p.site.Helper()
	m := regexp.MustCompile(`href="([^"]*)"[^>]*>` + regexp.QuoteMeta(html.EscapeString(label)) + `</a>`).FindStringSubmatch(p.Body.String())
	if m == nil {
		p.site.Fatalf("%s has no link %q", p.path, label)
	}
	return p.site.get(p.resolve(html.UnescapeString(m[1])), http.StatusOK)
}
