package pages

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	reports "github.com/footfall-stats/footfall/internal/report"
)

const march = "begin_date=2025-03&end_date=2025-03"

func (p testPage) holds(parts ...string) testPage {
	p.site.Helper()
	for _, part := range parts {
		if !strings.Contains(p.Body.String(), part) {
			p.site.Errorf("%s lacks %q in %s", p.path, part, p.Body)
		}
	}
	return p
}

func TestTheFormsOfCounterReports(t *testing.T) {
	s := tidesSite(t)
	page := s.get("/", 200).follow("COUNTER reports").shows("Platform Report", "Exclude_Monthly_Details").lacks("Include_Parent_Details")
	if strings.Count(page.Body.String(), `<option value="2025-03" selected>`) != 2 {
		t.Errorf("both dates must default to the latest complete month: %s", page.Body)
	}
	page.follow("IR").shows("Exclude_Monthly_Details", "Include_Parent_Details", "Thesis_or_Dissertation")
	for _, view := range []string{"PR_P1", "IR_A1", "IR_M1"} {
		page.follow(view).lacks("<input")
	}
	for _, kind := range reports.Kinds {
		needText(t, kind.ID, "counter."+strings.ToLower(kind.ID), 0)
		for _, o := range kind.Options() {
			needText(t, kind.ID, "counter.option."+o.Parameter, 0)
		}
	}
	s.get("/reports/tr", 404)
	emptySite(t).get("/reports", 200)
}

func TestDownloadingACounterReport(t *testing.T) {
	s := tidesSite(t)
	s.catalog(catalog.Document{ID: "2", Title: "=1+1", Type: "article", Date: "2021", Venue: catalog.Venue{Title: "@Waves", OnlineISSN: "1234-5679"}})
	file := s.get("/reports/ir?format=tsv&lang=de&author=&yop=2019,+2020-2022&data_type=Article&data_type=Image&granularity=Totals&include_parent_details=True&"+march, 200)
	file.holds("Data_Type=Article|Image; YOP=2019|2020-2022", "\n'=1+1\t", "\t'@Waves\t", "\t1234-5679\t", "Total_Item_Requests\t1\n").lacks("Gezeiten")
	if got := file.Header().Get("Content-Disposition"); got != `attachment; filename="IR_2025-03_2025-03.tsv"` {
		t.Errorf("the file is offered as %s", got)
	}
	s.get("/reports/pr?format=xlsx&"+march, 200).holds("PK\x03\x04")

	s.get("/reports/pr?format=tsv&begin_date=2025-03&end_date=2025-02", 400).shows("first month").holds(`<option value="2025-02" selected>`)
	s.get("/reports/pr?format=pdf&"+march, 400).shows("Excel or TSV")
	s.get("/reports/ir_a1?format=tsv&data_type=Image&"+march, 400).shows("data_type")
	s.get("/reports/ir?format=tsv&data_type=Image&yop=%3Cb%3E&"+march, 400).shows("“Years of publication", "“<b>”").lacks("<b>").holds(`value="Image" checked`)
}

func TestTheKeyOfTheAPIGuardsThePage(t *testing.T) {
	s := tidesSite(t)
	settings := *s.in.Settings.Current()
	settings.Counter.APIKey = "the:key"
	s.in.Settings = config.NewInForce(&settings)
	login := func(password string) string {
		return "Basic " + base64.StdEncoding.EncodeToString([]byte("anyone:"+password))
	}
	for _, path := range []string{"/reports", "/reports/ir?format=tsv&" + march} {
		if s.get(path, 401).lacks("2025-03\"", "Gezeiten").Header().Get("WWW-Authenticate") == "" {
			t.Errorf("%s does not ask for a password", path)
		}
		s.get(path, 401, "Authorization", login("another"))
		if got := s.get(path, 200, "Authorization", login("the:key")).Header().Get("Cache-Control"); got != "no-store" {
			t.Errorf("%s may be cached: %s", path, got)
		}
	}
}
