package pages

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/stats"
)

const oddName = `=1"><script>`

// growingSite has a download of document 1 on the first of each month from January 2023 to March 2025.
// Document 2 has six in December 2024. The logs end on 10 March 2025.
func growingSite(t *testing.T) *testSite {
	s := emptySite(t)
	s.catalog(
		catalog.Document{ID: "1", Title: "Steady", Type: "article", Date: "2019-05"},
		catalog.Document{ID: "2", Title: "Sudden", Type: oddName, Date: "2024", Collections: []catalog.Collection{{ID: oddName}}},
		catalog.Document{ID: "3", Title: "Late", Type: "Article"})
	lines := []string{s.line("10/Mar/2025", "/3/1/a.pdf")}
	for i := range 27 {
		lines = append(lines, s.line(time.Date(2023, time.Month(1+i), 1, 0, 0, 0, 0, time.UTC).Format("02/Jan/2006"), "/1/1/a.pdf"))
	}
	for range 6 {
		lines = append(lines, s.line("20/Dec/2024", "/2/1/a.pdf"))
	}
	s.read("eprints", lines...)
	return s
}

func TestChangesAndBreakdowns(t *testing.T) {
	s := growingSite(t)
	s.get("/?from=2024&until=2024", 200).
		shows("|Downloads|18|+50.0%|", "|Views|0|unchanged|", "against January 2023 – December 2023.", "|Sudden|Downloads before: 0|6|0|",
			"|article|12|0|"+oddName+"|6|0|", "|2024|6|0|2019|12|0|").
		lacks("<script", "side by side", "world.svg").
		follow("Both periods").shows("|January 2023 – December 2023|12|0|January 2024 – December 2024|18|0|")
	s.get("/?from=2025&until=2025", 200).
		shows("|Downloads|4|unchanged|", "1 January 2025 – 9 March 2025 against 1 January 2024 – 9 March 2024", "|Article|4|0|", "|2019|3|0|Unknown|1|0|").
		lacks("Rising")
	s.get("/?from=2025-01&until=2025-01&lang=de", 200).shows("|Downloads|1|−85,7\u00a0%|")
	s.get("/?from=2023&until=2023", 200).shows("|Downloads|12|Of full texts", "No change is shown")
	s.get("/documents/main/2?from=2024&until=2024", 200).shows("|Downloads|6|before: 0|")
	tidesSite(t).get("/?from=2025-03&until=2025-03", 200).shows("No change is shown") // It has no February.
}

func TestAnnualReport(t *testing.T) {
	s := growingSite(t)
	report := s.get("/", 200).follow("Annual report 2024").
		shows("|Downloads|18|+50.0%|", "|December|1|7|0|0|", "|Steady|2019|12|0|", "Documents read: 2", "rules of COUNTER 5", "within 30 seconds").
		lacks("part of the year", "<script")
	report.follow("Steady").shows("January 2024 – December 2024", "|Downloads|12|")
	report.follow("2025").shows("from 1 January 2025 to 10 March 2025", "|March|1|2|0|0|April|1|–|0|–|")
	report.follow("2023").shows("No change is shown", "|January|1|0|February|")
	s.get("/collections/main/"+url.PathEscape(oddName), 200).follow("Annual report 2024").
		shows("Annual report 2024: "+oddName, "|Downloads|6|before: 0|").lacks("Steady", "<script").
		follow("Deutsch").shows("Jahresbericht 2024: " + oddName)
	moved := s.get("/annual?standard=irs", 302)
	if got := moved.resolve(moved.Header().Get("Location")); got != "/annual/2024?standard=irs" {
		t.Errorf("/annual leads to %s", got)
	}
	if got := s.get("/annual/2024?list=types&format=csv", 200).Body.String(); !strings.Contains(got, `"'=1`) {
		t.Errorf("a formula is not defused in %s", got)
	}
	for _, path := range []string{"2022", "0", "-1", "99999999999999999999", "last", "2024?repository=none", "2024?collection=none"} {
		s.get("/annual/"+path, 404)
	}
	s.get("/annual/2024?list=none&format=csv", 400)
	emptySite(t).get("/annual", 404)
}

func TestTheReportSumsWhatItCannotList(t *testing.T) {
	s := emptySite(t)
	var lines []string
	for id := range 14 {
		lines = append(lines, s.line("07/Mar/2025", fmt.Sprintf("/%d/1/a.pdf", 100+id)))
	}
	s.read("eprints", lines...)
	s.get("/annual/2025", 200).shows("|Document 109|1|0|The other 4|4|0|")
}

func TestShadesAreRoundAndCoverEveryFigure(t *testing.T) {
	for most, want := range map[int64]shades{0: nil, 1: {1}, 3: {1, 2}, 400: {1, 5, 10, 50, 100}, 2_000_000: {1, 20, 500, 5000, 100_000}} {
		s := shadesFor(most)
		if !slices.Equal(s, want) || s.class(0) != "shade0" || most > 0 && (s.class(most) != "shade5" || s.class(1) == "shade0") {
			t.Errorf("up to %d: got %v, want %v", most, s, want)
		}
	}
}

func TestTheMapDrawsOnlyThePagesCountries(t *testing.T) {
	q := &usageRequest{request: &request{lang: FindLanguage("en"), root: "../"}}
	var m markup
	q.writeMap(&m, "2025", []stats.Part{
		{Name: "FR", Figures: counter.Figures{Downloads: 400}}, {Name: "SG", Figures: counter.Figures{Downloads: 7}},
		{Name: "<>", Figures: counter.Figures{Downloads: 1}}, {Name: "GF", Figures: counter.Figures{Views: 2}},
	})
	for _, want := range []string{
		`class="shade5"><title>France: downloads 400, views 0</title></path>`, `class="shade2"><title>Singapore: downloads 7, views 0</title></circle>`,
		`class="shade0"><title>French Guiana:`, "views only", "5–9", "100–400", `href="../static/world.svg?v=`,
	} {
		if !strings.Contains(m.String(), want) {
			t.Errorf("the map lacks %s: %s", want, m.String())
		}
	}
	if n := strings.Count(m.String(), "<title>"); n != 3 || len(worldFile) > 32*kibibyte {
		t.Errorf("the map has %d shapes, and the blank one %d bytes", n, len(worldFile))
	}
}
