package reports

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// questions holds a route, the status, and the summary of the answer: the codes of
// the exceptions, then the documents.
var questions = []struct {
	route   string
	status  int
	summary string
}{
	{"ir?" + quarter, 200, "1 2 3 4"},
	{"IR/?" + granted + "&begin_date=2025-01-01&end_date=2025-03-31&requestor_id=any", 200, "1 2 3 4"},
	{"ir_a1?" + quarter, 200, "1"},
	{"pr?" + quarter + "&attributes_to_show=Access_Method&access_method=Regular", 200, ""},
	{"pr?" + quarter + "&metric_type=Total_Item_Requests&granularity=Totals", 200, ""},
	{"pr_p1?" + quarter + "&platform=Example+Archive", 200, ""},
	{"ir?" + quarter + "&attributes_to_show=Authors|Publication_Date|Article_Version|YOP|Access_Type|Access_Method&include_parent_details=True", 200, "1 2 3 4"},
	{"ir?" + quarter + "&granularity=Total&include_component_details=False&platform=main", 200, "1 2 3 4"},

	{"ir?" + quarter + "&metric_type=Total_Item_Requests", 200, "1 2 3"},
	{"ir?" + quarter + "&data_type=Article%7Cbook_segment|Article", 200, "1 3"},
	{"ir?" + quarter + "&access_type=Open", 200, "1"},
	{"ir?" + quarter + "&yop=0001|2018-2020", 200, "2 3 4"},
	{"ir?" + quarter + "&item_id=2", 200, "2"},
	{"ir?" + quarter + "&item_id=example:main/3|https://doi.org/10.1234/ONE", 200, "1 3"},
	{"ir?" + quarter + "&author=author,+b", 200, "1 2"},
	{"ir?" + quarter + "&item_contributor=ORCID:0000-0002-1825-0097", 200, "1"},

	{"ir?" + quarter + "&access_method=TDM", 200, "3030"},
	{"ir?" + quarter + "&item_id=5", 200, "3030"},
	{"pr?" + quarter + "&metric_type=Unique_Title_Requests", 200, "3030"},
	{"ir_a1?" + granted + "&begin_date=2025-01&end_date=2999-12", 200, "3031 3040 1"},
	{"ir_a1?" + granted + "&begin_date=2024-01&end_date=2025-01", 200, "3032 1"},
	{"pr?" + granted + "&begin_date=1970-01&end_date=1970-01", 200, "3032"},
	{"ir?" + quarter + "&colour=red&exclude_monthly_details=True&%zz=1", 200, "3050 1 2 3 4"},
	{"ir_a1?" + quarter + "&data_type=Dataset", 200, "3050 1"},
	{"ir?" + quarter + "&data_type=Article|Book&yop=soon&country_code=DE&platform=other&author=X", 200, "3060 1 2 3 4"},
	{"ir?" + quarter + "&item_id=10.1234/one|1234-5679", 200, "3061 1 2 3 4"},
	{"ir?" + quarter + "&attributes_to_show=YOP|Colour&granularity=Day&include_parent_details=yes", 200, "3062 1 2 3 4"},
	{"ir?" + quarter + "&include_component_details=True", 200, "3063 1 2 3 4"},

	{"ir?begin_date=2025-01&end_date=2025-03&api_key=" + apiKey, 400, "1030"},
	{"ir?" + granted + "&begin_date=2025-01", 400, "1030"},
	{"ir?customer_id=1&begin_date=2025-01&end_date=2025-03&api_key=" + apiKey, 403, "2010"},
	{"ir?" + world + "&begin_date=2025-01&end_date=2025-03", 401, "2020"},
	{"ir?" + granted + "x&begin_date=2025-01&end_date=2025-03", 401, "2020"},
	{"ir?" + granted + "&begin_date=2025-02-30&end_date=2025-03", 400, "3020"},
	{"ir?" + granted + "&begin_date=2025-03&end_date=2025-01", 400, "3020"},
	{"ir?" + granted + "&begin_date=" + time.Now().UTC().Add(time.Hour).Format("2006-01") + "&end_date=2999-01", 400, "3020"},
}

func TestTheAPI(t *testing.T) {
	f := scene(t)
	server := f.Serve()
	var answers [][2]string // the name of a schema, and what must fit it
	get := func(route string, status int, schema string) string {
		r := server.Get("/r51/" + route)
		if r.Status != status || r.Header.Get("Content-Type") != "application/json" || strings.Contains(r.Body, apiKey) {
			t.Errorf("%s: want %d in JSON without the key, got %d %s", route, status, r.Status, r.Body)
		}
		answers = append(answers, [2]string{schema, r.Body})
		return r.Body
	}
	for _, q := range questions {
		schema := strings.ToUpper(q.route[:strings.IndexAny(q.route, "/?")])
		if q.status != 200 {
			schema = fmt.Sprint(q.status, "_Exception")
		}
		if body := get("reports/"+q.route, q.status, schema); decode[answer](t, body).summary() != q.summary {
			t.Errorf("%s: want %s, got %s", q.route, q.summary, body)
		}
	}
	for _, c := range [][3]string{
		{"status", "200_Status", `"Service_Active":true`},
		{"members?" + granted + "&colour=red", "200_Members", `"Institution_Name":"The World"`},
		{"reports?" + granted, "200_Reports", `"Path":"/r51/reports/pr_p1","First_Month_Available":"2025-01"`},
	} {
		if body := get(c[0], 200, c[1]); !strings.Contains(body, c[2]) {
			t.Errorf("%s: no %s in %s", c[0], c[2], body)
		}
	}
	for _, route := range []string{"members", "reports"} {
		get(route, 400, "400_Exception_1030")
		get(route+"?"+world, 401, "401_Exception")
	}
	for _, path := range []string{"/r51/reports/tr?" + quarter, "/r51/other", "/r5/status"} {
		if r := server.Get(path); r.Status != 404 {
			t.Errorf("%s: got %d, want 404", path, r.Status)
		}
	}

	want, totals := counts(t, f), figures{}
	for key, n := range want {
		totals.add("2025-01", strings.Fields(key)[1], n)
	}
	decode[answer](t, server.Get("/r51/reports/ir?"+quarter, "Accept-Encoding", "identity").Body).figures().same(t, "by month", want)
	decode[answer](t, server.Get("/r51/reports/ir?granularity=Totals&"+quarter).Body).figures().same(t, "as totals", totals)
	if r := server.Get("/r51/reports/ir?"+quarter, "Accept-Encoding", "gzip"); r.Header.Get("Content-Encoding") != "gzip" {
		t.Error("the report is not compressed")
	}
	if strings.Contains(server.Stdout()+server.Stderr(), apiKey) {
		t.Error("the server has printed the key")
	}
	t.Run("each answer fits the schema", func(t *testing.T) {
		for _, a := range answers {
			valid(t, a[0], a[1])
		}
	})
}

func TestAnEmptyStoreWithoutSettingsAnswersAnyone(t *testing.T) {
	server := testenv.NewFootfall(t, "").Serve()
	for _, kind := range kinds {
		r := server.Get("/r51/reports/" + kind + "?" + world + "&begin_date=2025-01&end_date=2025-03")
		if got := decode[answer](t, r.Body).summary(); r.Status != 200 || got != "3031" {
			t.Errorf("%s: %d %s", kind, r.Status, r.Body)
		}
		valid(t, kind, r.Body)
	}
	valid(t, "200_Reports", server.Get("/r51/reports?"+world).Body)
}
