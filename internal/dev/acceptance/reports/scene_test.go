package reports

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	apiKey  = "k3y-of-the-test"
	record  = "https://registry.countermetrics.org/platform/00000000-0000-4000-8000-000000000000"
	world   = "customer_id=0000000000000000"
	granted = world + "&api_key=" + apiKey
	quarter = granted + "&begin_date=2025-01&end_date=2025-03"

	settings = `
[robots]
behaviour = false
[counter]
platform = "Example Archive"
platform_id = "example"
created_by = "Example Library"
registry_record = "` + record + `"
access_type = "controlled"
api_key = "` + apiKey + `"
[[repository]]
platform = "eprints"
`
	formula   = `=HYPERLINK("https://example.org","<b>&")`
	documents = `document,title,type,date,publisher,doi,url,authors,orcids,collections
1,"=HYPERLINK(""https://example.org"",""<b>&"")",article,2021-05-04,Example Press,10.1234/one,https://example.org/1/ä?q=a b,"Author, A; Author, B; Author, C; Author, D",0000-0002-1825-0097;;;,open_access
2,"""Tab	and
line"" ` + "\x0b\uffff" + `end",doctoralThesis,2019,,,,"Author, B",,
3,Ein Buch über Bücher,book,,,,,X,,
`
)

var (
	kinds      = []string{"IR", "IR_A1", "IR_M1", "PR", "PR_P1"}
	allColumns = []string{"--attributes-to-show=Authors,Publication_Date,Article_Version,YOP,Access_Type,Access_Method", "--include-parent-details"}
)

func line(at time.Time, client int, path, agent string) string {
	return fmt.Sprintf("192.0.2.%d - - [%s] \"GET %s HTTP/1.1\" 200 5000 \"-\" %q\n", client, at.Format("02/Jan/2006:15:04:05 -0700"), path, agent)
}

const browser = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"

// fill reads a quarter's log and a line of today. The catalog has documents 1 to 3.
// Document 4 is only viewed, and 5 only fetched by a robot.
func fill(t *testing.T, f *testenv.Footfall) *testenv.Footfall {
	t.Helper()
	var log strings.Builder
	for day := range 90 {
		at, document := time.Date(2025, 1, 1+day, 9, 0, 0, 0, time.UTC), 1+day%4
		log.WriteString(line(at, 1, fmt.Sprintf("/%d/", document), browser) + line(at, 2, "/5/1/paper.pdf", "Googlebot/2.1"))
		for click := 0; document < 4 && click <= day%3; click++ {
			log.WriteString(line(at.Add(time.Duration(click)*time.Minute), 1, fmt.Sprintf("/%d/1/paper.pdf", document), browser))
		}
	}
	log.WriteString(line(time.Now(), 1, "/1/1/paper.pdf", browser))
	f.Run("catalog", "import", testenv.Write(t, "documents.csv", documents))
	f.Run("import", testenv.Write(t, "access.log", log.String()))
	return f
}

func scene(t *testing.T) *testenv.Footfall {
	t.Helper()
	return fill(t, testenv.NewFootfall(t, settings))
}

func run(f *testenv.Footfall, kind string, flags ...string) string {
	return f.Run(slices.Concat([]string{"report", kind, "--from=2025-01", "--until=2025-03"}, flags)...)
}

// figures holds the counts above zero under "2025-01 Total_Item_Requests".
type figures map[string]int

func (f figures) add(month, metric string, n int) {
	if n != 0 {
		f[month+" "+metric] += n
	}
}

func (f figures) requests() figures {
	kept := maps.Clone(f)
	maps.DeleteFunc(kept, func(key string, _ int) bool { return !strings.HasSuffix(key, "_Requests") })
	return kept
}

func (f figures) same(t *testing.T, what string, want figures) {
	t.Helper()
	if !maps.Equal(f, want) || len(want) == 0 {
		t.Errorf("%s:\n got %v\nwant %v", what, f, want)
	}
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return value
}

// counts returns what "footfall counts" says of the months that are over.
func counts(t *testing.T, f *testenv.Footfall, flags ...string) figures {
	t.Helper()
	type row struct {
		Period           string
		Views, Downloads int
		Investigations   int `json:"unique_investigations"`
		Requests         int `json:"unique_requests"`
	}
	all := figures{}
	for _, r := range decode[[]row](t, f.Run(append([]string{"counts", "--by=month", "--until=2026-02", "--format=json"}, flags...)...)) {
		all.add(r.Period, "Total_Item_Investigations", r.Views+r.Downloads)
		all.add(r.Period, "Total_Item_Requests", r.Downloads)
		all.add(r.Period, "Unique_Item_Investigations", r.Investigations)
		all.add(r.Period, "Unique_Item_Requests", r.Requests)
	}
	return all
}

type entry struct {
	Items []entry
	ID    struct{ Proprietary string }                      `json:"Item_ID"`
	Usage []struct{ Performance map[string]map[string]int } `json:"Attribute_Performance"`
}

// answer is a report in JSON, or an exception.
type answer struct {
	Code   int
	Header struct{ Exceptions []struct{ Code int } } `json:"Report_Header"`
	Items  []entry                                   `json:"Report_Items"`
}

func (a answer) entries() (all []entry) {
	for _, e := range a.Items {
		all = append(append(all, e), e.Items...)
	}
	return all
}

func (a answer) figures() figures {
	all := figures{}
	for _, e := range a.entries() {
		for _, usage := range e.Usage {
			for metric, months := range usage.Performance {
				for month, n := range months {
					all.add(month, metric, n)
				}
			}
		}
	}
	return all
}

// summary gives the codes of the exceptions and the ids of the documents.
func (a answer) summary() string {
	var words []string
	if a.Code != 0 {
		words = append(words, strconv.Itoa(a.Code))
	}
	for _, e := range a.Header.Exceptions {
		words = append(words, strconv.Itoa(e.Code))
	}
	var ids []string
	for _, e := range a.entries() {
		if _, id, ok := strings.Cut(e.ID.Proprietary, "/"); ok && e.Items == nil {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids) // JSON groups them by their parents.
	return strings.Join(append(words, ids...), " ")
}

const headings = 14 // the index of their row

func rows(t *testing.T, tsv string) [][]string {
	t.Helper()
	text, marked := strings.CutPrefix(tsv, "\ufeff")
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = '\t'
	all, err := reader.ReadAll()
	if err != nil || !marked || len(all) != strings.Count(strings.TrimSpace(tsv), "\n")+1 {
		t.Fatalf("want a byte-order mark, and one row of the same width on each line: %v\n%s", err, tsv)
	}
	return all
}

func tabularFigures(t *testing.T, tsv string) figures {
	t.Helper()
	table, all := rows(t, tsv), figures{}
	total := slices.Index(table[headings], "Reporting_Period_Total")
	for _, row := range table[headings+1:] {
		sum := 0
		for i := total + 1; i < len(row); i++ {
			month, _ := time.Parse("Jan-2006", table[headings][i])
			n := decode[int](t, row[i])
			all.add(month.Format("2006-01"), row[total-1], n)
			sum += n
		}
		if sum == 0 || row[total] != strconv.Itoa(sum) {
			t.Errorf("the total must be the months' sum, and not zero: %q", row)
		}
	}
	return all
}
