package api

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	firefox = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	crawler = "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)"
	orcid   = "0000-0002-1825-0097"

	settings = `[[repository]]
name = "main"
platform = "dspace"
stock = 1000
[[repository]]
name = "other"
platform = "dspace"
stock = 1000
[[arrival]]
class = "search-engine"
sites = ["site0.example"]
[[arrival]]
class = "social"
sites = ["site1.example"]
`
	table = `repository,document,title,authors,orcids,collections,doi,urn,oai_identifier
main,10999/1,<b>On tides</b>,"Doe, Jo; Roe, Al",` + orcid + `;,sea,10.1234/Tides,urn:nbn:de:0000-11,oai:main.example:10999/1
main,10999/2,On waves,"Doe, Jo",` + orcid + `,sea,10.1234/shared,,
main,10999/9,Unread,"Roe, Al",,land,,,
other,10999/1,On waves again,"Doe, Jo",` + orcid + `,sea,10.1234/shared,,
`
)

// traffic has repeats that the standards treat differently, in two years. Document 3 is not in the catalog.
func traffic(readers int) string {
	var log strings.Builder
	for i := range readers {
		agent, document := firefox, []int{1, 1, 2, 3}[i%4]
		if i%7 == 0 {
			agent = []string{crawler, "GPTBot/1.2"}[i%2]
		}
		network := []string{"198.51.100", "192.0.2", "203.0.113"}[i/3%3]
		day := fmt.Sprintf("%02d/%s", 1+i%27, []string{"Dec/2025", "Jan/2026", "Mar/2026"}[i%3])
		for j, clock := range []string{"10:00:00", "10:00:20", "10:40:00", "13:00:00"}[:1+i%5%4] {
			line := func(path string) {
				fmt.Fprintf(&log, "%s.%d - - [%s:%s +0000] \"GET %s HTTP/1.1\" 200 9000 \"https://site%d.example/\" %q\n", network, i, day, clock, path, i%3, agent)
			}
			if document != 3 {
				line(fmt.Sprintf("/bitstream/handle/10999/%d/part%d.pdf", document, i%2))
			}
			if j != 1 && i%6 != 1 {
				line(fmt.Sprint("/handle/10999/", document))
			}
		}
	}
	return log.String()
}

type site struct {
	*testenv.Footfall
	*testenv.Server
}

// TestSite starts one server a store for all that only reads.
func TestSite(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(settings)
		f.Run("catalog", "import", testenv.Write(t, "catalog.csv", table))
		f.Run("import", "--repository", "main", testenv.Write(t, "main.log", traffic(200)))
		f.Run("import", "--repository", "other", testenv.Write(t, "other.log", strings.ReplaceAll(traffic(30), " 9000 ", " 9001 ")))
		s := site{f, f.Serve()}
		t.Run("description", s.answersFitTheDescription)
		t.Run("lists", s.listsAgreeWithCounts)
		t.Run("finding", s.findsDocuments)
		t.Run("paging", s.pagesAddUp)
		t.Run("refusals", s.refusals)
		t.Run("caching", s.cachingAndCORS)
		t.Run("badge", s.badges)
		t.Run("agreement", s.allFormsAgree)
		t.Run("privacy", s.showsNoVisitor)
		t.Run("tokens", s.needsTokens)
	})
}

type figures struct{ Views, Downloads int }

// row has the fields of any list's rows.
type row struct {
	Repository, Document, Period, ID, Name, Title string
	figures
}

type usage struct {
	Repository, Document, Title                            string
	Total                                                  figures
	Trend, Countries, Referrers, Files, Documents, Authors []row
	Standards                                              map[string]figures
}

func sum(rows []row) (total figures) {
	for _, r := range rows {
		total.Views, total.Downloads = total.Views+r.Views, total.Downloads+r.Downloads
	}
	return total
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v: %.300s", err, text)
	}
	return value
}

func (s site) ok(t *testing.T, path string) string {
	t.Helper()
	r := s.Get(path)
	if r.Status != 200 {
		t.Fatalf("%s: %d %.300s", path, r.Status, r.Body)
	}
	return r.Body
}

func (s site) list(t *testing.T, route string) []row {
	t.Helper()
	return decode[[]row](t, s.ok(t, "/api/v1/"+route))
}

func (s site) usage(t *testing.T, route string) usage {
	t.Helper()
	return decode[usage](t, s.ok(t, "/api/v1/"+route))
}

// counts runs the command with a query's parameters as its flags.
func (s site) counts(query string) string {
	return s.Run(strings.Fields("counts --format=json --" + strings.ReplaceAll(query, "&", " --"))...)
}
