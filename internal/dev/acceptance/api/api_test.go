package api

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// examples holds a request for each path of the description.
var examples = map[string]string{
	"": "", "openapi.json": "openapi.json", "counts": "counts", "top": "top", "documents": "documents",
	"authors": "authors", "collections": "collections", "countries": "countries", "referrers": "referrers",
	"repositories": "repositories", "types": "types", "years": "years", "change": "change", "rising": "rising",
	"arrivals": "arrivals", "robots": "robots",
	"documents/{identifier}":      "documents/urn:nbn:de:0000-11",
	"documents/{repository}/{id}": "documents/main/10999/1",
	"works":                       "works", "works/{identifier}": "works/10.1234/shared", "reports/basic.json": "reports/basic.json", "reports/basic.csv": "reports/basic.csv",
	"authors/{id}":                  "authors/" + orcid,
	"collections/{repository}/{id}": "collections/main/sea",
}

// closed joins a schema's parts and forbids other fields, so that one without a description fails too.
func closed(s *openapi3.Schema) *openapi3.Schema {
	c := *s
	c.AllOf, c.Properties, c.Required = nil, openapi3.Schemas{}, slices.Clone(s.Required)
	for name, property := range s.Properties {
		c.Properties[name] = closed(property.Value).NewRef()
	}
	for _, ref := range s.AllOf {
		part := closed(ref.Value)
		c.Type, c.Required = part.Type, append(c.Required, part.Required...)
		for name, property := range part.Properties {
			c.Properties[name] = property
		}
	}
	if s.Items != nil {
		c.Items = closed(s.Items.Value).NewRef()
	}
	if len(c.Properties) > 0 {
		c.AdditionalProperties.Has = new(false)
	}
	return &c
}

func (s site) answersFitTheDescription(t *testing.T) {
	d, err := openapi3.NewLoader().LoadFromData([]byte(s.ok(t, "/api/v1/openapi.json")))
	if err != nil {
		t.Fatal(err)
	}
	for path, item := range d.Paths.Map() {
		example, ok := examples[strings.TrimPrefix(path, "/api/v1/")]
		if !ok {
			t.Fatalf("%s has no example", path)
		}
		check := func(query string, status int, response *openapi3.ResponseRef) string {
			r := s.Get("/api/v1/" + example + query)
			schema := closed(response.Value.Content["application/json"].Schema.Value)
			if err := schema.VisitJSON(decode[any](t, r.Body)); err != nil || r.Status != status || r.Header.Get("Content-Type") != "application/json" {
				t.Errorf("%s%s: %d, %.400v", example, query, r.Status, err)
			}
			return r.Body
		}
		queries := []string{"", "?standard=irs&by=day&from=2026-01&until=2026-02", "?from=2001&until=2001&addemptyrecords=true"}
		if strings.HasSuffix(path, ".csv") {
			queries = nil // only its refusals are JSON
		}
		if example == "change" || example == "rising" {
			queries = queries[1:] // This site has too few days for them; TestComparisonsAgreeWithCounts checks full answers.
		}
		for _, query := range queries {
			if body := check(query, 200, item.Get.Responses.Status(200)); query == "" && len(body) < 50 {
				t.Errorf("%s is too empty to check: %s", example, body)
			}
		}
		for _, p := range item.Get.Parameters {
			if form := p.Value.Schema.Value; form.Enum != nil || form.Pattern != "" || form.Min != nil {
				if body := check("?"+p.Value.Name+"=-1", 400, item.Get.Responses.Default()); !strings.Contains(body, `"parameter":"`+p.Value.Name+`"`) {
					t.Errorf("%s does not name %s: %s", example, p.Value.Name, body)
				}
			}
		}
	}
}

func (s site) listsAgreeWithCounts(t *testing.T) {
	for _, query := range []string{"standard=counter5", "standard=logec&from=2026-01-10&until=2026-03-05"} {
		counts := decode[[]row](t, s.counts(query))
		of := func(names ...string) figures {
			return sum(slices.DeleteFunc(slices.Clone(counts), func(r row) bool { return !slices.Contains(names, r.Repository+" "+r.Document) }))
		}
		all, doe, sea := sum(counts), of("main 10999/1", "main 10999/2", "other 10999/1"), of("main 10999/1", "main 10999/2")
		for route, want := range map[string]figures{
			"documents?": all, "countries?": all, "referrers?": all,
			"documents?author=" + orcid + "&":           doe,
			"authors?q=jo+doe&":                         doe,
			"authors?limit=1&":                          doe,
			"collections?repository=main&":              sea,
			"referrers?repository=main&collection=sea&": sea,
			"countries?document=10999/1&":               of("main 10999/1", "other 10999/1"),
			"documents?q=WAVES&repository=main&":        of("main 10999/2"),
		} {
			if got := sum(s.list(t, route+query)); got != want || want.Downloads == 0 {
				t.Errorf("%s%s: got %v, counts gives %v", route, query, got, want)
			}
		}
		for route, want := range map[string]figures{"top": all, "authors/Doe,%20Jo": doe, "collections/main/sea": sea} {
			u := s.usage(t, route+"?"+query)
			for _, got := range []figures{u.Total, sum(u.Trend), sum(u.Documents), sum(u.Countries), sum(u.Referrers)} {
				if got != want {
					t.Errorf("%s?%s: got %v, counts gives %v", route, query, got, want)
				}
			}
		}
	}
	byViews := func(a, b row) int { return b.Views - a.Views }
	if slices.IsSortedFunc(s.list(t, "documents"), byViews) || !slices.IsSortedFunc(s.list(t, "documents?metric=views"), byViews) {
		t.Error("metric=views does not change the order to that of views")
	}
	if trend := s.usage(t, "top").Trend; len(trend) != 4 || trend[2] != (row{Period: "2026-02"}) {
		t.Errorf("want December to March with an empty February, got %v", trend)
	}
}

func (s site) findsDocuments(t *testing.T) {
	for name, want := range map[string]string{
		"main/10999/1": "main 10999/1", "main/10999%2F1": "main 10999/1", "10.1234/tides": "main 10999/1",
		"https:%2F%2Fdoi.org%2F10.1234%2FTides": "main 10999/1", "urn:nbn:de:0000-11": "main 10999/1",
		"oai:main.example:10999/1": "main 10999/1", "10.1234/shared?repository=other": "other 10999/1",
		"main/10999/9": "main 10999/9", "main/10999/3?from=2001&until=2001": "main 10999/3",
	} {
		if u := s.usage(t, "documents/"+name); u.Repository+" "+u.Document != want {
			t.Errorf("%s: got %s %s, want %s", name, u.Repository, u.Document, want)
		}
	}
	if u := s.usage(t, "documents/main/10999/1"); u.Title != "<b>On tides</b>" || len(u.Files) != 2 || sum(u.Files).Downloads != u.Total.Downloads {
		t.Errorf("got %+v", u)
	}
}

func (s site) pagesAddUp(t *testing.T) {
	for _, route := range []string{"counts", "documents", "authors", "collections", "referrers"} {
		var got []row
		for query := "?metric=views&limit=1"; query != ""; {
			page := s.Get("/api/v1/" + route + query)
			rows := decode[[]row](t, page.Body)
			if len(rows) != 1 {
				t.Fatalf("%s%s has %d rows", route, query, len(rows))
			}
			got = append(got, rows...)
			query, _, _ = strings.Cut(strings.TrimPrefix(page.Header.Get("Link"), "<"), `>; rel="next"`)
		}
		if want := s.list(t, route+"?metric=views"); len(want) < 2 || !slices.Equal(got, want) {
			t.Errorf("%s: the pages hold %v, want %v", route, got, want)
		}
		if rows := s.list(t, route+"?offset=9223372036854775807"); rows == nil || len(rows) > 0 {
			t.Errorf("%s: past the end, got %v", route, rows)
		}
	}
}

func (s site) refusals(t *testing.T) {
	for _, c := range []struct {
		route  string
		status int
		says   string
	}{
		{"counts?from=2026-02-30", 400, "from: "},
		{"counts?from=2026&until=2025", 400, "until: "},
		{"counts?until=%zz", 400, "until: "},
		{"documents?limit=10001", 400, "10000"},
		{"countries?collection=sea", 400, "repository: "},
		{"countries?document=1&author=x", 400, "author: "},
		{"documents?q=x&author=x", 400, "q: "},
		{"documents/10.1234/shared", 300, "repository="},
		{"documents/main/10999/77", 404, "10999/77"},
		{"documents/main/'%00%FF%5C", 404, "no document"},
		{"authors/Nobody", 404, "Nobody"},
		{"collections/other/land", 404, "land"},
		{"events", 404, "no such route"},
	} {
		r := s.Get("/api/v1/" + c.route)
		if r.Status != c.status || !strings.Contains(decode[struct{ Error string }](t, r.Body).Error, c.says) || r.Header.Get("Access-Control-Allow-Origin") != "*" {
			t.Errorf("%s: got %d %s", c.route, r.Status, r.Body)
		}
	}
}

func send(t *testing.T, method, url string, headers ...string) (status int, header http.Header) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, response.Header
}

func (s site) cachingAndCORS(t *testing.T) {
	for _, path := range []string{"/api/v1/counts", "/api/v1/documents/main/10999/1", "/badge/main/10999/1.svg"} {
		h := s.Get(path).Header
		same, other := s.Get(path, "If-None-Match", h.Get("ETag")), s.Get(path+"?standard=irs", "If-None-Match", h.Get("ETag"))
		if same.Status != 304 || other.Status != 200 || !strings.Contains(h.Get("Cache-Control"), "max-age") || h.Get("Set-Cookie") != "" {
			t.Errorf("%s: %d when unchanged, %d when changed; %v", path, same.Status, other.Status, h)
		}
	}
	status, h := send(t, http.MethodOptions, s.URL+"/api/v1/counts", "Origin", "https://a.example", "Access-Control-Request-Headers", "if-none-match")
	if status != 204 || h.Get("Access-Control-Allow-Origin") != "*" || h.Get("Access-Control-Allow-Headers") != "*" {
		t.Errorf("preflight: %d %v", status, h)
	}
	if exposed := s.Get("/api/v1/counts").Header.Get("Access-Control-Expose-Headers"); !strings.Contains(exposed, "Link") {
		t.Errorf("scripts may read only %q", exposed)
	}
	if status, _ := send(t, http.MethodPost, s.URL+"/api/v1/counts"); status != 405 {
		t.Errorf("POST: %d", status)
	}
}
