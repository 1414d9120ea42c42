package api

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const typedTable = `repository,document,title,type,date,authors,collections,doi
main,10999/1,On tides,article,2019-05,"Doe, Jo",sea,10.1234/tides
main,10999/2,On waves,thesis,2024,"Doe, Jo",sea,
main,10999/3,On land,article,2024,"Roe, Al",land,
other,10999/1,On rivers,report,2019,"Roe, Al",land,
`

// daily has readers on each day up to 15 March 2025. Document 2 gains some in the last weeks. Document 4 is not in the catalog.
func daily(first time.Time) string {
	var log strings.Builder
	for i := 0; ; i++ {
		day := first.AddDate(0, 0, i)
		if day.After(time.Date(2025, time.March, 15, 0, 0, 0, 0, time.UTC)) {
			return log.String()
		}
		documents := []int{1, 1 + i%4, 1 + i%3}
		if day.Year() == 2025 && day.Month() == time.March {
			documents = append(documents, 2)
		}
		for j, document := range documents {
			path := fmt.Sprintf("/bitstream/handle/10999/%d/a.pdf", document)
			if j == 2 && i%5 > 0 {
				path = fmt.Sprint("/handle/10999/", document)
			}
			fmt.Fprintf(&log, "198.18.%d.%d - - [%s:10:00:00 +0000] \"GET %s HTTP/1.1\" 200 9000 \"-\" %q\n", i%250, 1+j, day.Format("02/Jan/2006"), path, firefox)
		}
	}
}

type stretch struct {
	From, Until string
	figures
}

type comparison struct {
	Repository, Document string
	Now, Before          *stretch
}

func TestComparisonsAgreeWithCounts(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(settings)
		f.Run("catalog", "import", testenv.Write(t, "catalog.csv", typedTable))
		f.Run("import", "--repository", "main", testenv.Write(t, "main.log", daily(time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC))))
		f.Run("import", "--repository", "other", testenv.Write(t, "other.log", daily(time.Date(2025, time.February, 3, 0, 0, 0, 0, time.UTC))))
		s := site{f, f.Serve()}
		t.Run("description", s.comparisonsFitTheDescription)
		t.Run("change", s.changesAgree)
		t.Run("rising", s.risesAgree)
		t.Run("groups", s.groupsAgree)
		t.Run("annual", s.annualAgrees)
	})
}

func (s site) comparisonsFitTheDescription(t *testing.T) {
	d, err := openapi3.NewLoader().LoadFromData([]byte(s.ok(t, "/api/v1/openapi.json")))
	testenv.Must(t, err)
	for _, path := range []string{"/api/v1/change", "/api/v1/rising"} {
		body := s.ok(t, path+"?from=2025")
		schema := closed(d.Paths.Value(path).Get.Responses.Status(200).Value.Content["application/json"].Schema.Value)
		if err := schema.VisitJSON(decode[any](t, body)); err != nil || !strings.Contains(body, `"before"`) {
			t.Errorf("%s: %.400v in %.400s", path, err, body)
		}
	}
}

// counted sums the command's rows for some documents, given as REPOSITORY/ID, or for all.
func (s site) counted(t *testing.T, query string, documents ...string) figures {
	t.Helper()
	return sum(slices.DeleteFunc(decode[[]row](t, s.counts(query)), func(r row) bool {
		return documents != nil && !slices.Contains(documents, r.Repository+"/"+r.Document)
	}))
}

func (s site) changesAgree(t *testing.T) {
	const year = "from=2025&until=2025"
	sea := []string{"main/10999/1", "main/10999/2"}
	for _, c := range []struct {
		query, page string
		documents   []string
	}{
		{"", "/", nil},
		{"repository=main&document=10999/2", "/documents/main/10999/2", sea[1:]},
		{"work=10.1234/tides", "/works/10.1234/tides", sea[:1]},
		{"author=Doe,+Jo", "/authors/Doe,%20Jo", sea},
		{"repository=main&collection=sea", "/collections/main/sea", sea},
	} {
		got := decode[comparison](t, s.ok(t, "/api/v1/change?"+year+"&"+c.query))
		now := stretch{"2025-01-01", "2025-03-14", s.counted(t, "from=2025-01-01&until=2025-03-14", c.documents...)}
		before := stretch{"2024-01-01", "2024-03-14", s.counted(t, "from=2024-01-01&until=2024-03-14", c.documents...)}
		if got.Now == nil || *got.Now != now || *got.Before != before || before.Downloads == 0 {
			t.Errorf("%s: got %v and %v, want %v and %v", c.query, got.Now, got.Before, now, before)
		}
		table := s.ok(t, c.page+"?"+year+"&list=change&format=csv")
		for _, want := range []stretch{now, before} {
			if !strings.Contains(table, fmt.Sprintf("\n%s,%s,%d,%d,", want.From, want.Until, want.Views, want.Downloads)) {
				t.Errorf("%s lacks %v:\n%s", c.page, want, table)
			}
		}
	}
	if got := decode[comparison](t, s.ok(t, "/api/v1/change?repository=other&"+year)); got.Now != nil {
		t.Errorf("a repository is compared with a year before its logs: %v", got.Before)
	}
}

func (s site) risesAgree(t *testing.T) {
	now := stretch{"2025-02-13", "2025-03-14", s.counted(t, "from=2025-02-13&until=2025-03-14", "main/10999/2")}
	before := stretch{"2025-01-14", "2025-02-12", s.counted(t, "from=2025-01-14&until=2025-02-12", "main/10999/2")}
	for query, page := range map[string]string{"repository=main": "/?repository=main&", "repository=main&collection=sea": "/collections/main/sea?"} {
		got := decode[[]comparison](t, s.ok(t, "/api/v1/rising?"+query))
		if len(got) != 1 || got[0].Document != "10999/2" || *got[0].Now != now || *got[0].Before != before {
			t.Errorf("%s: got %+v, want only document 2 with %v and %v", query, got, now, before)
		}
		want := fmt.Sprintf("On waves,%s,%s,%s,%s,%d,%d,%d,%d,", now.From, now.Until, before.From, before.Until, before.Views, before.Downloads, now.Views, now.Downloads)
		if table := s.ok(t, page+"list=rising&format=csv"); !strings.Contains(table, want) {
			t.Errorf("%s lacks %s:\n%s", page, want, table)
		}
	}
}

func (s site) groupsAgree(t *testing.T) {
	const query = "from=2025&until=2025&standard=irs"
	counted := decode[[]row](t, s.counts(query))
	types := map[string]string{"main/10999/1": "article", "main/10999/2": "thesis", "main/10999/3": "article", "other/10999/1": "report"}
	years := map[string]string{"main/10999/1": "2019", "main/10999/2": "2024", "main/10999/3": "2024", "other/10999/1": "2019"}
	for list, groupOf := range map[string]func(row) string{
		"types":        func(r row) string { return types[r.Repository+"/"+r.Document] },
		"years":        func(r row) string { return years[r.Repository+"/"+r.Document] },
		"repositories": func(r row) string { return r.Repository },
	} {
		want, got := map[string]figures{}, map[string]figures{}
		for _, r := range counted {
			want[groupOf(r)] = sum([]row{r, {figures: want[groupOf(r)]}})
		}
		for _, r := range s.list(t, list+"?"+query) {
			got[r.Name] = r.figures
		}
		if !maps.Equal(got, want) || len(want) < 2 {
			t.Errorf("%s: got %v, want %v", list, got, want)
		}
		for _, page := range []string{"/", "/annual/2025"} {
			header, rows, _ := strings.Cut(s.ok(t, page+"?"+query+"&format=csv&list="+list), "\n")
			clear(got)
			for line := range strings.Lines(rows) {
				name, _, _ := strings.Cut(line, ",")
				got[name] = sumCSV(t, header+"\n"+line)
			}
			if !maps.Equal(got, want) {
				t.Errorf("%s of %s: got %v, want %v", list, page, got, want)
			}
		}
	}
}

func (s site) annualAgrees(t *testing.T) {
	for query, documents := range map[string][]string{
		"":                                nil,
		"repository=other":                {"other/10999/1", "other/10999/2", "other/10999/3", "other/10999/4"},
		"repository=main&collection=land": {"main/10999/3"},
	} {
		page := "/annual/2025?" + query
		want := s.counted(t, "from=2025", documents...)
		if got, table := shown(t, s.ok(t, page)), sumCSV(t, s.ok(t, page+"&format=csv")); got != want || table != want || want.Downloads == 0 {
			t.Errorf("%s shows %v and gives %v, want %v", page, got, table, want)
		}
		want = s.counted(t, "from=2024", documents...)
		if got := sumCSV(t, s.ok(t, page+"&list=months&format=csv")); got != want {
			t.Errorf("%s: the two years' months sum to %v, want %v", page, got, want)
		}
	}
	if r := s.Get("/annual/2025?collection=land"); r.Status != 400 {
		t.Errorf("a collection without its repository gives %d", r.Status)
	}
}
