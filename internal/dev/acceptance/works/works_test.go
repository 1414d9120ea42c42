package works

import (
	"fmt"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

type site struct{ *testenv.Server }

// TestOneStore reads three repositories' logs under one key.
func TestOneStore(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(network[0].settings() + network[1].settings() + network[2].settings())
		for _, r := range network {
			r.fill(t, f)
		}
		s := site{f.Serve()}
		t.Run("the work", s.work)
		t.Run("its pages", s.pages)
		t.Run("its authors", s.authors)
		t.Run("counts handed back", s.handedBack)
		f.Run("seal", "--yes", "2026-04")
		t.Run("the work after sealing", s.work)
		t.Run("counts handed back after sealing", s.handedBack)
	})
}

func (s site) work(t *testing.T) {
	for _, name := range []string{
		"10.1234/tides", "DOI:10.1234/TIDES", "https://doi.org/10.1234/Tides", "https%3A%2F%2Fdoi.org%2F10.1234%2Ftides",
		"urn:nbn:de:0000-11", "oai:archive.south.example:7", "west/42",
	} {
		a := ask[answer](t, s.Server, "/api/v1/works/"+name)
		same(t, name, fmt.Sprint(a.ID, a.Total, a.DoubleClicks, shares(a)), "doi:10.1234/tides{5 1} {1 1}"+sharesWithKey)
		reads(t, s.Server, "/works/"+name, "Downloads 5 Of full texts")
	}
	for query, want := range map[string]figures{
		"from=2026-04": {1, 0}, "until=2026-03-07": {2, 1}, "repository=west": {5, 1},
		// Ben's two downloads are now one as well.
		"standard=logec": {4, 1}, "standard=ifabc": {4, 1}, "standard=irs": {4, 1}, "standard=awstats": {4, 1}, "standard=counter3": {5, 1},
	} {
		same(t, query, ask[answer](t, s.Server, "/api/v1/works/10.1234/tides?"+query).Total, want)
	}
	same(t, "a work of one", shares(ask[answer](t, s.Server, "/api/v1/works/10.1234/waves")), "north{1 0} {1 0}")
	same(t, "one outside the catalog", shares(ask[answer](t, s.Server, "/api/v1/works/north/9")), "north{0 1} {0 1}")
	for query, want := range map[string]string{
		"": "doi:10.1234/tides{5 1} doi:10.1234/waves{1 0} north/9{0 1} ", "shared=true": "doi:10.1234/tides{5 1} ",
		"q=roe": "doi:10.1234/tides{5 1} ", "q=unread": "north/3{0 0} ", "limit=1&offset=1": "doi:10.1234/waves{1 0} ",
	} {
		got := ""
		for _, w := range ask[[]row](t, s.Server, "/api/v1/works?"+query) {
			got += fmt.Sprint(w.ID, w.figures, " ")
		}
		same(t, "works?"+query, got, want)
	}
	a := ask[answer](t, s.Server, "/api/v1/documents/north/1")
	same(t, "a copy and its work", fmt.Sprint(a.Total, a.Work.figures), "{3 1} {5 1}")
	same(t, "a lone document's work", ask[answer](t, s.Server, "/api/v1/documents/north/2").Work, nil)
	for _, path := range []string{"/works/10.1234/none", "/works/north/77", "/api/v1/works/10.1234/none", "/api/v1/works/", "/works/%00/%ff"} {
		same(t, path, s.Get(path).Status, 404)
	}
}

func (s site) pages(t *testing.T) {
	const page = "/works/doi:10.1234/tides"
	reads(t, s.Server, page, "Work · 3 copies On &lt;b&gt;tides", "Doe, Jo Roe, Al",
		"north · 1 40.0% of the downloads · Its own count: downloads 3, views 1 2 0", "removed from the shares: downloads 1, views 1")
	reads(t, s.Server, page+"?lang=de", "Werk · 3 Exemplare", "Eigene Zählung: Downloads 3, Aufrufe 1")
	reads(t, s.Server, page+"?list=copies&format=csv", "repository,document,own_views,own_downloads,views,downloads,", "north,1,1,3,0,2,")
	reads(t, s.Server, page+"?list=copies&format=json", `{"repository":"north","document":"1","own_views":1,"own_downloads":3,"views":0,"downloads":2,`)
	reads(t, s.Server, page+"?by=month&format=csv", "north,1,2026-03,0,1,", "north,1,2026-04,0,1,", "south,7,2026-03,0,2,", "west,42,2026-03,1,1,")
	reads(t, s.Server, "/documents/10.1234/tides", "Work · 3 copies")
	reads(t, s.Server, "/documents/north/1", "Downloads 3 Of full texts", "All copies: downloads 5, views 1")
	reads(t, s.Server, "/documents/north/1?from=2026-04", "All copies: downloads 1, views 0")
	same(t, "a copy links to its work", strings.Contains(body(t, s.Server, "/documents/west/42"), `href="../..`+page+`"`), true)
	same(t, "a lone document speaks of copies", strings.Contains(body(t, s.Server, "/documents/north/2"), "All copies"), false)
}

func (s site) authors(t *testing.T) {
	for query, want := range map[string]string{"": orcid + "{6 1} Roe, Al{5 1} ", "repository=north": orcid + "{3 0} Roe, Al{2 0} ", "standard=irs&until=2026-03": orcid + "{3 1} Roe, Al{3 1} "} {
		got := ""
		for _, ranked := range ask[[]row](t, s.Server, "/api/v1/authors?"+query) {
			got += fmt.Sprint(ranked.ID, ranked.figures, " ")
			path := "/authors/" + strings.ReplaceAll(ranked.ID, " ", "%20") + "?" + query
			same(t, path, ask[answer](t, s.Server, "/api/v1"+path).Total, ranked.figures)
			reads(t, s.Server, path, fmt.Sprint("Downloads ", ranked.Downloads, " Of full texts"))
		}
		same(t, "the ranking with "+query, got, want)
	}
	same(t, "her works", fmt.Sprint(ask[answer](t, s.Server, "/api/v1/authors/"+orcid).Works), "[{doi:10.1234/tides  {5 1} {0 0}} {doi:10.1234/waves  {1 0} {0 0}}]")
	reads(t, s.Server, "/authors/"+orcid, "2 documents", "3 copies · north, south, west 5 1 On waves")
}

func (s site) handedBack(t *testing.T) {
	const north, one = "oai:north.example:", "&content=counter&granularity="
	for query, want := range map[string]string{
		"identifier=" + north + "1":                                                                      "2026-03-02;oai:north.example:1;2;1;0;0 2026-04-01;oai:north.example:1;1;0;0;0",
		"identifier=" + north + "9":                                                                      "2026-04-01;oai:north.example:9;0;1;0;0",
		"identifier=oai:west*&granularity=year&content=robots,logec,ifabc":                               "2026;oai:west.example:42;1;1;1",
		"identifier=oai:%25.south.%25" + one + "week":                                                    "2026-W10;oai:archive.south.example:7;2",
		"identifier=*:1&works=true" + one + "month":                                                      "2026-03;oai:north.example:1;4 2026-04;oai:north.example:1;1",
		"identifier=https://doi.org/10.1234/TIDES" + one + "total":                                       "2026-03-01;https://doi.org/10.1234/TIDES;5",
		"summarized=true" + one + "total":                                                                "2026-03-01;*;7",
		"summarized=true&works=true" + one + "total":                                                     "2026-03-01;*;6",
		"from=2026-03-08&until=2026-03-08" + one + "month":                                               "2026-03;oai:archive.south.example:7;1 2026-03;oai:west.example:42;1",
		"identifier=" + north + "2&addemptyrecords=true" + one + "month":                                 "2026-03;oai:north.example:2;0 2026-04;oai:north.example:2;1",
		"identifier==1%2B1&addemptyrecords=true" + one + "year":                                          "2026;'=1+1;0",
		"identifier=" + north + "2&addemptyrecords=true&from=2025-12-28&until=2025-12-29" + one + "week": "2025-W52;oai:north.example:2;0 2026-W01;oai:north.example:2;0",
	} {
		same(t, query, strings.Join(strings.Fields(body(t, s.Server, "/api/v1/reports/basic.csv?"+query))[1:], " "), want)
	}
	const query = "?identifier=" + north + "2&content=counter_abstract,counter&until=yesterday&granularity=month"
	reads(t, s.Server, "/api/v1/reports/basic.csv"+query, "date;identifier;counter_abstract;counter 2026-04")
	report := ask[struct {
		Entrydef []string
		Entries  []map[string]any
	}](t, s.Server, "/api/v1/reports/basic.json"+query)
	same(t, "JSON", fmt.Sprint(report), "{[identifier date counter_abstract counter] [map[counter:1 counter_abstract:0 date:2026-04 identifier:oai:north.example:2]]}")

	for _, query := range []string{"identifier=oai:east*", "identifier=oai:east*&summarized=true&addemptyrecords=true", "identifier=oai:north.example", "from=2030", "until=2001", "identifier=10.1234/none"} {
		same(t, query, s.Get("/api/v1/reports/basic.json?"+query).Status, 204)
	}
	for _, query := range []string{"from=March", "until=2026-01&from=2026-02", "granularity=hour", "content=counter,", "summarized=yes", "works=2", "addemptyrecords=true&until=9999", "identifier=%zz"} {
		r := s.Get("/api/v1/reports/basic.json?" + query)
		if name, _, _ := strings.Cut(query, "="); r.Status != 400 || !strings.Contains(r.Body, `"parameter":"`+name+`"`) {
			t.Errorf("%s: got %d %s", query, r.Status, r.Body)
		}
	}
}
