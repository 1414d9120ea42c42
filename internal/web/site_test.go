package web

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
)

// genericSite serves simulated downloads: one of the first path, two of the second, and so on.
func genericSite(t *testing.T, paths ...string) http.Handler {
	t.Helper()
	counts := teststore.Open(t, "")
	var log strings.Builder
	for i, path := range paths {
		for reader := range i + 1 {
			fmt.Fprintf(&log, `198.18.%d.%d - - [07/Mar/2025:10:00:00 +0000] "GET %s HTTP/1.1" 200 9 "https://search.example/" "%s"`+"\n",
				i, reader+1, path, "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0")
		}
	}
	listed := catalog.Document{Repository: "main", ID: paths[0], Identifiers: []string{"doi:10.1000/tides"}}
	if _, err := catalog.Put(t.Context(), counts.Store, "csv", []catalog.Document{listed}); err != nil {
		t.Fatal(err)
	}
	if err := teststore.Import(t.Context(), counts, "generic", testenv.Write(t, "log", log.String())); err != nil {
		t.Fatal(err)
	}
	site, err := NewSite(t.Context(), counts, nil, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return site
}

// shown returns the figure that a pattern finds in an answer, after any redirect, or else the answer's status.
func shown(t *testing.T, site http.Handler, path, pattern string) string {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
	w := httptest.NewRecorder()
	site.ServeHTTP(w, r)
	if w.Code == http.StatusFound {
		target, err := r.URL.Parse(w.Header().Get("Location"))
		if err != nil {
			t.Fatal(err)
		}
		return shown(t, site, target.RequestURI(), pattern)
	}
	if m := regexp.MustCompile(pattern).FindStringSubmatch(w.Body.String()); m != nil {
		return m[1]
	}
	return fmt.Sprint("status ", w.Code)
}

func TestEveryRouteFindsTheSameDocument(t *testing.T) {
	site := genericSite(t, "/listed.pdf", "/papers/a.pdf", "/papers/%C3%BC%20b.pdf", "/a.svg.pdf")
	for name, downloads := range map[string]string{
		"main/papers/a.pdf":             "2",
		"main//papers/a.pdf":            "2",
		"main/%2Fpapers%2Fa.pdf":        "2",
		"main/papers/a.pdf/":            "2",
		"main/-?id=%2Fpapers%2Fa.pdf":   "2",
		"main/papers/%C3%BC%20b.pdf":    "3",
		"main/a.svg.pdf":                "4",
		"main/listed.pdf":               "1",
		"10.1000/TIDES":                 "1",
		"main/doi:10.1000/tides":        "1",
		"https://doi.org/10.1000/tides": "1",
		"main/papers/none.pdf":          "",
		"other/papers/a.pdf":            "",
		"other/10.1000/tides":           "",
	} {
		path, query, _ := strings.Cut(name, "?")
		const inHTML = `<dt>Downloads</dt><dd class="figure">(\d+)`
		const inJSON = `"total":\{[^}]*"downloads":(\d+)`
		// What is shown on a landing page takes an unknown document for a new one.
		for _, route := range []struct{ path, pattern, unknown string }{
			{"/documents/" + name, inHTML, "status 404"},
			{"/works/" + strings.Replace(name, "main/-?id=", "-?id=main/", 1), inHTML, "status 404"},
			{"/api/v1/documents/" + name, inJSON, "status 404"},
			{"/api/v1/works/" + strings.Replace(name, "main/-?id=", "-?id=main/", 1), inJSON, "status 404"},
			{"/embed/" + name, inHTML, "0"},
			{"/badge/" + path + ".svg?" + query, `Downloads: (\d+)`, "0"},
		} {
			want := cmp.Or(downloads, route.unknown)
			if got := shown(t, site, route.path, route.pattern); got != want {
				t.Errorf("%s: got %s, want %s", route.path, got, want)
			}
		}
	}
}
