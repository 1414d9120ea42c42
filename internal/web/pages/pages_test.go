package pages

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestBothStores(t *testing.T) {
	for name, storeURL := range map[string]func(testing.TB) string{"sqlite": func(testing.TB) string { return "" }, "clickhouse": testenv.ClickHouse} {
		t.Run(name, func(t *testing.T) {
			s := siteOn(t, storeURL(t)).withTides()
			walkFromTheOverviewToEveryKindOfPage(s)
			downloadCSVAndJSON(s)
		})
	}
}

func walkFromTheOverviewToEveryKindOfPage(s *testSite) {
	home := s.get("/", 200).shows("|Downloads|4|", "|Views|1|", "|16.7%|", "|Author, A.|2 documents|4|1|", "|Physics|2 documents|4|1|", "|search.example|3|1|", "|Other sites|1|0|")
	document := home.follow("March 2025").follow("Über Gezeiten").
		shows("March 2025 · COUNTER 5", "|Downloads|2|", "|7 March 2025|1|0|", "All time: downloads 3, views 1", "|2/b.pdf|1|", "24 hours|2|1|",
			`<img src="http://example.com/badge/main/1.svg?metric=downloads"`, "/embed/main/1", "/pixel.gif?repository=main&amp;document=1")
	document.follow("LogEc").shows("March 2025 · LogEc")
	document.follow("Physics").shows("|Downloads|3|", "|On waves|")
	document.follow("Author, A.").shows("ORCID "+testORCID, "|Downloads|3|").follow("All time").shows("|Downloads|4|")
	document.follow("Deutsch").follow("Author, A.").shows("März 2025", "|Aufrufe|1|", "|20,0\u00a0%|", "|8. März 2025|1|1|")
	s.get("/authors/Writer,%20B.", 200).shows("|Unread waves|Writer, B.|0|0|")
	s.get("/?q=waves", 200).shows("2 documents", "|On waves|", "|Unread waves|").lacks("Gezeiten")
	s.get("/?q=nothing", 200).shows("Nothing was found")
}

func TestALargeSiteShowsItsTotalsWhileItStarts(t *testing.T) {
	s := tidesSite(t)
	unread := make([]catalog.Document, 50_000)
	for i := range unread {
		unread[i].ID = fmt.Sprint(100 + i)
	}
	s.catalog(unread...)
	s.get("/", 200).shows("|Downloads|4|", "|search.example|3|1|", "has just started").lacks("Gezeiten")
	s.get("/?list=documents", 200).shows("Gezeiten")

	ctx, stop := context.WithCancel(t.Context())
	var warming sync.WaitGroup
	defer warming.Wait()
	defer stop()
	warming.Go(func() { s.source.KeepWarm(ctx, DefaultMonths) })
	testenv.Eventually(t, "the rankings", func() bool { return strings.Contains(s.get("/", 200).Body.String(), "Gezeiten") })
	s.get("/", 200).shows("|Downloads|4|").lacks("has just started")
}

func TestTheLatestTwelveMonthsWithData(t *testing.T) {
	s := tidesSite(t)
	var lines []string
	for _, month := range strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov") {
		lines = append(lines, s.line("01/"+month+"/2024", "/1/1/a.pdf"))
	}
	s.read("eprints", lines...)
	s.get("/documents/main/1", 200).shows("January 2024 – March 2025", "|Downloads|13|", "|December 2024|0|0|")
	s.get("/embed/main/1", 200).shows("|Downloads|14|", "All time").follow("Details")
	s.get("/embed/main/1?from=2025", 200).shows("|Downloads|2|")
	s.get("/embed/main/99", 200).shows("|Downloads|0|").lacks("Details")
	s.get("/?from=0001&until=9999&by=day", 200).shows("|Downloads|15|", "too many days", "|January 2023|1|0|")
	s.get("/?from=2030", 200).shows("Since 1 January 2030", "Nothing was counted")
}

func downloadCSVAndJSON(s *testSite) {
	const figures = "views,downloads,unique_investigations,unique_requests,robot_views,robot_downloads\n"
	for path, want := range map[string]string{
		"/?":                                        "repository,document,period," + figures + "main,1,total,1,3,4,3,0,0\nmain,2,total,0,1,1,1,0,1\n",
		"/documents/main/1?by=year&standard=irs":    "repository,document,period," + figures + "main,1,2023,0,1,,,,\nmain,1,2025,1,2,,,,\n",
		"/?q=gezeiten&from=2025":                    "repository,document,period," + figures + "main,1,total,1,2,3,2,0,0\n",
		"/?q=nothing":                               "repository,document,period," + figures,
		"/embed/main/1?until=2024":                  "repository,document,period," + figures + "main,1,total,0,1,1,1,0,0\n",
		"/documents/main/1?list=trend&by=year":      "period," + figures + "2023,0,1,1,1,0,0\n2024,0,0,0,0,0,0\n2025,1,2,3,2,0,0\n",
		"/?list=collections&standard=ifabc":         "repository,collection,name," + figures + "main,physics/sea,Physics,1,4,,,,\n",
		"/authors/" + testORCID + "?list=referrers": "referrer," + figures + "search.example,1,3,4,3,0,1\nother,0,1,1,1,0,0\n",
	} {
		if got := s.get(path+"&format=csv", 200).Body.String(); got != want {
			s.Errorf("%s: got\n%swant\n%s", path, got, want)
		}
		var rows []map[string]json.RawMessage
		if err := json.Unmarshal(s.get(path+"&format=json", 200).Body.Bytes(), &rows); err != nil {
			s.Fatal(path, err)
		}
		header, _, _ := strings.Cut(want, "\n")
		got := header + "\n"
		for _, row := range rows {
			var cells []string
			for column := range strings.SplitSeq(header, ",") {
				cells = append(cells, strings.Trim(strings.TrimPrefix(string(row[column]), "null"), `"`))
			}
			got += strings.Join(cells, ",") + "\n"
		}
		if got != want {
			s.Errorf("%s as JSON: got\n%swant\n%s", path, got, want)
		}
	}
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	s, links := tidesSite(t), regexp.MustCompile(`href="([.?][^"]*)"`)
	for _, path := range []string{"/", "/?q=writer", "/documents/main/1?lang=de", "/authors/" + testORCID, "/collections/main/physics/sea"} {
		page := s.get(path, 200)
		for _, m := range links.FindAllStringSubmatch(page.Body.String(), -1) {
			if target := page.resolve(html.UnescapeString(m[1])); !strings.HasPrefix(target, "/method") {
				s.get(target, 200).lacks("Firefox", "Googlebot", "198.18.", "<script", "style=", "%!")
			}
		}
	}
}

func TestADocumentIsFoundByItsIdentifiers(t *testing.T) {
	s := tidesSite(t)
	for _, id := range []string{"10.1000/TIDES", "doi:10.1000/tides", "https://doi.org/10.1000/tides", "10568/1", "urn:nbn:de:0000-1", "oai:example.org:1"} {
		for _, path := range []string{id, url.PathEscape(id), "main/" + id} {
			moved := s.get("/documents/"+path+"?standard=irs", 302)
			if got := moved.resolve(moved.Header().Get("Location")); got != "/documents/main/1?standard=irs" {
				t.Errorf("%s leads to %s", path, got)
			}
		}
		s.get("/?q="+url.QueryEscape(id), 200).shows("1 document").follow("Über Gezeiten")
	}
}

func TestAnyIDSurvivesItsLink(t *testing.T) {
	s := emptySite(t)
	ids := []string{"10568/81964", "/papers/a.pdf", "papers/a.pdf", "/only.pdf", "a//b", "a/", ".", "..", "a/../b", "-", "a b?c#d&e=%41+", `ä\;"<`, "a\nb"}
	for i, id := range ids {
		s.catalog(catalog.Document{ID: id, Title: fmt.Sprint("Paper ", i), Authors: []catalog.Author{{Name: id}}, Collections: []catalog.Collection{{ID: id, Name: fmt.Sprint("Set ", i)}}})
	}
	found := s.get("/?q=paper", 200)
	for i := range ids {
		title := fmt.Sprint("Paper ", i)
		page := found.follow(title).shows("|" + title + " · ").follow("Deutsch").shows("|" + title + " · ")
		page.follow(fmt.Sprint("Set ", i)).shows(fmt.Sprint("|Set ", i, " · "))
	}
	s.get("/documents/main//papers/a.pdf", 200).shows("|Paper 1 · ").follow("Set 1")
	s.get("/documents/main/only.pdf", 200).shows("|Paper 3 · ")
}

func TestMarkupAndFormulasStayText(t *testing.T) {
	s := emptySite(t)
	const evil = `=1+1"><script>alert(1)</script>`
	s.catalog(
		catalog.Document{ID: "1", Title: evil, URL: "javascript:alert(1)", Authors: []catalog.Author{{Name: evil}}, Collections: []catalog.Collection{{ID: evil}}},
		catalog.Document{ID: evil, Title: "Odd"})
	for range 3 { // A referring site is named once three networks have come from it.
		s.read("eprints", strings.Replace(s.line("07/Mar/2025", "/1/1/%3Cscript%3E.pdf"), "search.example", "-1.example", 1))
	}
	escaped := url.PathEscape(evil)
	for path, status := range map[string]int{
		"/": 200, "/documents/main/1": 200, "/documents/main/" + escaped: 200, "/authors/" + escaped: 200, "/collections/main/" + escaped: 200,
		"/?q=" + url.QueryEscape(evil): 200, "/?repository=" + url.QueryEscape(evil): 200, "/?from=" + url.QueryEscape(evil): 400, "/authors/x" + escaped: 404,
	} {
		page := s.get(path, status).lacks("<script", "javascript:", `href="https://-1`, "ZgotmplZ")
		if !strings.HasPrefix(path, "/documents/main/=") {
			page.shows(evil)
		}
	}
	for _, path := range []string{"/?list=documents", "/?list=authors", "/?list=collections", "/?list=referrers"} {
		if body := s.get(path+"&format=csv", 200).Body.String(); regexp.MustCompile(`(?m)(^|,)"?[=-]`).MatchString(body) || !strings.Contains(body, "'") {
			t.Errorf("%s: a formula is not defused in %s", path, body)
		}
	}
}

func TestBadRequestsAreExplained(t *testing.T) {
	s := tidesSite(t)
	for _, query := range []string{"from=yesterday", "until=2025-02-30", "until=2024&from=2025", "standard=counter9", "by=week", "format=xls", "page=0", "page=x", "list=events"} {
		name, _, _ := strings.Cut(query, "=")
		s.get("/documents/main/1?"+query, 400).shows("“" + name + "”").follow("Show the page without this parameter")
		s.get("/?lang=de&"+query, 400).shows("„" + name + "“")
	}
	for _, path := range []string{"/documents/main/99", "/documents/other/1", "/documents/main", "/documents/main/", "/authors/nobody", "/collections/main/none", "/no/such/page"} {
		s.get(path, 404).shows("Try a search")
	}
}

func TestWhatIsLackingIsSaid(t *testing.T) {
	s := emptySite(t)
	s.get("/", 200).shows("footfall import")
	s.read("dspace7", s.line("07/Mar/2025", "/server/api/core/bitstreams/0b6f4e6c-1111-4222-8333-444455556666/content"))
	s.read("eprints", s.line("07/Mar/2025", "/7/"))
	home := s.get("/", 200).shows("footfall catalog harvest", "An unresolved entry").lacks("footfall import")
	home.follow("Document 7").shows("|Views|1|")
	home.follow("Unresolved file or item").shows("|Downloads|1|", "An unresolved entry").lacks("pixel.gif")
}

func TestLongTablesArePaged(t *testing.T) {
	s := emptySite(t)
	var lines []string
	for id := range 60 {
		lines = append(lines, s.line("07/Mar/2025", fmt.Sprintf("/%d/1/a.pdf", 100+id)))
	}
	s.read("eprints", lines...)
	s.get("/", 200).lacks("Document 110").follow("Show all 60").shows("Document 149").lacks("Document 150").
		follow("Next").shows("Document 150", "Page 2 of 2").lacks("Document 149", "Next")
	s.get("/?q=1&page=9223372036854775807", 200).shows("Page 2 of 2")
}

func TestHeaders(t *testing.T) {
	s := tidesSite(t)
	for path, ancestors := range map[string]string{"/": "'none'", "/documents/main/1": "'none'", "/embed/main/1": "*"} {
		h := s.get(path, 200, "Accept-Language", "it, en;q=0.5, de-CH;q=0.8").shows("Aufrufe").Header()
		if csp := h.Get("Content-Security-Policy"); !strings.HasPrefix(csp, "default-src 'none'") || !strings.HasSuffix(csp, "frame-ancestors "+ancestors) ||
			h.Get("Vary") != "Accept-Language" || h.Get("Referrer-Policy") == "" || h.Get("Set-Cookie") != "" {
			t.Errorf("%s: %v", path, h)
		}
		s.get(path, 304, "Accept-Language", "de", "If-None-Match", h.Get("ETag"))
		s.get(path+"?lang=en", 200, "Accept-Language", "de").shows("Views")
		s.read("eprints", s.line("10/Mar/2025", "/1/"))
		s.get(path, 200, "Accept-Language", "de", "If-None-Match", h.Get("ETag"))
	}
}

func BenchmarkDocumentPage(b *testing.B) {
	s := tidesSite(b)
	var lines []string
	for i := range 120 {
		day := fmt.Sprintf("%02d/%s/2024", 1+i/12, strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec")[i%12])
		lines = append(lines, strings.Replace(s.line(day, "/1/1/a.pdf"), "search", fmt.Sprint("site", i%15), 1))
	}
	s.read("eprints", lines...)
	for b.Loop() {
		s.get("/documents/main/1", 200)
	}
}
