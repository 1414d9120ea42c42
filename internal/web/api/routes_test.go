package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
	"github.com/footfall-stats/footfall/internal/stats"
)

// countedAPI serves simulated requests. Document 1 has a download in January 2025 and two in
// March. Document 2 has one download and two views in March. Documents 3 and 4 share a DOI.
func countedAPI(t *testing.T) (get func(route string, headers ...string) *httptest.ResponseRecorder) {
	t.Helper()
	counts := teststore.Open(t, "")
	physics := []catalog.Collection{{ID: "physics", Name: "Physics"}}
	author := []catalog.Author{{Name: "Author, A."}}
	_, err := catalog.Put(t.Context(), counts.Store, "csv", []catalog.Document{
		{Repository: "main", ID: "1", Title: "On tides", Identifiers: []string{"doi:10.1000/tides"}, Authors: author, Collections: physics},
		{Repository: "main", ID: "2", Title: "On waves", Authors: author, Collections: physics},
		{Repository: "main", ID: "3", Title: "Shared", Identifiers: []string{"doi:10.1000/shared"}},
		{Repository: "other", ID: "4", Title: "Shared", Identifiers: []string{"doi:10.1000/shared"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	for i, request := range []string{"Jan /1/1/a.pdf", "Mar /1/1/a.pdf", "Mar /1/1/a.pdf", "Mar /2/1/b.pdf", "Mar /2/", "Mar /2/"} {
		month, path, _ := strings.Cut(request, " ")
		fmt.Fprintf(&log, `198.18.%d.1 - - [07/%s/2025:10:00:00 +0000] "GET %s HTTP/1.1" 200 9 "https://search.example/" "%s"`+"\n",
			i, month, path, "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0")
	}
	if err := teststore.Import(t.Context(), counts, "eprints", testenv.Write(t, "log", log.String())); err != nil {
		t.Fatal(err)
	}
	mux := http.NewServeMux()
	Route(mux, stats.New(t.Context(), counts.Store, counts.Catalog), Provider{Zone: time.UTC})
	return func(route string, headers ...string) *httptest.ResponseRecorder {
		r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, root+route, nil)
		for i := 0; i < len(headers); i += 2 {
			r.Header.Set(headers[i], headers[i+1])
		}
		w := httptest.NewRecorder()
		mux.ServeHTTP(w, r)
		return w
	}
}

// field returns the JSON at a path such as trend.0.period, or the empty string if there is none.
func field(body json.RawMessage, path string) string {
	for step := range strings.SplitSeq(path, ".") {
		var list []json.RawMessage
		var object map[string]json.RawMessage
		_ = json.Unmarshal(body, &list) // At most one of the two fits.
		_ = json.Unmarshal(body, &object)
		body = object[step]
		if i, err := strconv.Atoi(step); err == nil && i < len(list) {
			body = list[i]
		}
	}
	return strings.Trim(string(body), `"`)
}

func TestAnswers(t *testing.T) {
	get := countedAPI(t)
	for _, c := range []struct {
		route  string
		status int
		fields string
	}{
		{"", 200, "from=2025-01-01 until=2025-03-31 repositories.0=main"},
		{"top", 200, "standard=counter5 total.downloads=4 total.views=2 trend.1.period=2025-02 trend.1.downloads=0 authors.0.downloads=4"},
		{"top?by=year&standard=irs", 200, "trend.0.period=2025 trend.0.downloads=4 trend.1= total.unique_requests=null"},
		{"counts", 200, "0.document=1 0.period=total 0.downloads=3"},
		{"counts?by=month&document=1&metric=ignored", 200, "0.period=2025-01 1.downloads=2 2="},
		{"documents", 200, "0.document=1 1.document=2 2="},
		{"documents?metric=views", 200, "0.document=2"},
		{"documents?q=waves", 200, "0.document=2 1="},
		{"documents/main/1?from=2025-03", 200, "total.downloads=2 standards.irs.downloads=2 explanation.counted.downloads=2"},
		{"documents/10.1000/tides", 200, "document=1 total.downloads=3"},
		{"documents/10.1000%2Ftides", 200, "document=1"},
		{"documents/10.1000/shared?repository=other", 200, "document=4 total.downloads=0"},
		{"works/10.1000/shared", 200, "stock=2 copies.1.repository=other"},
		{"authors/Author,%20A.", 200, "stock=2 total.downloads=4"},
		{"collections", 200, "0.name=Physics 0.downloads=4"},
		{"collections/main/physics?until=2025-01", 200, "total.downloads=1"},
		{"referrers?document=2", 200, "0.name=search.example 0.views=2"},
		{"countries", 200, "0.name=null 0.downloads=4"},

		{"documents/10.1000/shared", 300, ""},
		{"documents/main/9", 404, ""},
		{"authors/nobody", 404, ""},
		{"nothing", 404, ""},
		{"top?standard=none", 400, "parameter=standard"},
		{"top?by=week", 400, "parameter=by"},
		{"top?from=2025&until=2024", 400, "parameter=until"},
		{"top?from=%zz", 400, "parameter=from"},
		{"top?metric=likes", 400, "parameter=metric"},
		{"counts?limit=10001", 400, "parameter=limit"},
		{"documents?offset=-1", 400, "parameter=offset"},
		{"countries?collection=physics", 400, "parameter=repository"},
	} {
		w := get(c.route)
		if w.Code != c.status {
			t.Errorf("%s: got %d %s, want %d", c.route, w.Code, w.Body, c.status)
		}
		for pair := range strings.FieldsSeq(c.fields) {
			path, want, _ := strings.Cut(pair, "=")
			if got := field(w.Body.Bytes(), path); got != want {
				t.Errorf("%s: %s is %q, want %q", c.route, path, got, want)
			}
		}
	}
}

func TestPagesLinkToTheNextAndAreCacheable(t *testing.T) {
	get := countedAPI(t)
	for _, route := range []string{"counts", "documents"} {
		first := get(route + "?limit=1")
		if link := first.Header().Get("Link"); link != `<?limit=1&offset=1>; rel="next"` {
			t.Errorf("%s: the link is %q", route, link)
		}
		last := get(route + "?limit=1&offset=1")
		if field(last.Body.Bytes(), "0.document") != "2" || last.Header().Get("Link") != "" {
			t.Errorf("%s: the last page is %v %s", route, last.Header(), last.Body)
		}
		if again := get(route+"?limit=1", "If-None-Match", first.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s: got %d for a page that the client has", route, again.Code)
		}
	}
}
