package longterm

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/stats"
)

const muddleSettings = "time_zone = \"Europe/Berlin\"\n[[repository]]\nplatform = \"eprints\"\nstock = 20\n"

// muddle writes a seeded log in which few visitors crowd on three documents at the end
// of March 2025. It returns the number of each document's views and downloads.
func muddle(t *testing.T) (path string, requests map[string]stats.Requests) {
	random := rand.New(rand.NewPCG(6, 1))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	const browser = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
	var log strings.Builder
	requests, at := map[string]stats.Requests{}, time.Date(2025, 3, 31, 20, 0, 0, 0, time.UTC)
	for range 1500 {
		at = at.Add(time.Duration(1+random.IntN(15)) * time.Second)
		network := random.IntN(6)
		id := strconv.Itoa(1 + random.IntN(2+network/5)) // only the last network is too greedy for LogEc
		target, n := "/"+id+"/", requests[id]
		switch {
		case network == 0 && random.IntN(50) == 0:
			target = "/robots.txt"
		case random.IntN(2) == 0:
			n.Views++
		default:
			target += "1/a.pdf"
			n.Downloads++
		}
		requests[id] = n
		fmt.Fprintf(&log, "198.18.%d.%d - - [%s] \"GET %s HTTP/1.1\" %s %s \"-\" %q\n", network, 1+random.IntN(2), at.Format("02/Jan/2006:15:04:05 -0700"),
			target, pick("200", "200", "200", "206", "304", "302", "404"), pick("1000", "300"), pick(browser, browser, browser, "Googlebot/2.1", "-"))
	}
	return testenv.Write(t, "access.log", log.String()), requests
}

func records(t *testing.T, text string) (rows []map[string]string) {
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestEveryRequestIsExplainedOnce(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f, reasons := fresh(muddleSettings), map[string]bool{}
		log, requests := muddle(t)
		f.Run("import", log)
		before := f.Run("explain", "--document", "1", "--json")
		f.Run("seal", "--yes", "2025-03")
		if after := f.Run("explain", "--document", "1", "--json"); after != strings.Replace(before, `"requests"`, `"sealed_through":"2025-03","requests"`, 1) {
			t.Errorf("before sealing:\n%safter:\n%s", before, after)
		}
		for _, s := range counter.Standards() {
			for id, span := range map[string][]string{"1": nil, "2": {"--from", "2025-04-01"}} {
				question := append([]string{"--standard", s.Name(), "--document", id}, span...)
				var a stats.Account
				if err := json.Unmarshal([]byte(f.Run(append([]string{"explain", "--json"}, question...)...)), &a); err != nil {
					t.Fatal(err)
				}
				sum := a.Counted
				for _, step := range a.LeftOut {
					sum.Views, sum.Downloads, reasons[step.Reason] = sum.Views+step.Views, sum.Downloads+step.Downloads, true
				}
				if sum != a.All || (a.All == requests[id]) != (span == nil) {
					t.Errorf("%v: the lines sum to %v, the first is %v, and the whole log has %v", question, sum, a.All, requests[id])
				}
				row := records(t, f.Run(append([]string{"counts", "--format", "csv"}, question...)...))[0]
				if got := fmt.Sprint(a.Counted.Views, a.Counted.Downloads); got != row["views"]+" "+row["downloads"] {
					t.Errorf("%v: explain ends with %s, counts has %v", question, got, row)
				}
			}
		}
		if got := fmt.Sprint(slices.Sorted(maps.Keys(reasons))); got != "[incomplete logec-network logec-robots-txt repeat robot status]" {
			t.Errorf("the log gave the reasons %s", got)
		}
	})
}

// sumEvents counts as docs/long-term.md says: figures by document, day and column.
func sumEvents(events []map[string]string, s *counter.Standard) map[string]int {
	sums := map[string]int{}
	for _, e := range events {
		row, column := e["document"]+" "+e["day"]+" ", "views"
		if e["kind"] == "download" {
			column = "downloads"
		}
		if fate := e[s.Name()]; fate == "counted" {
			sums[row+column]++
		} else if s.HasRobots() && (fate == "robot" || strings.HasPrefix(fate, "logec-")) {
			sums[row+"robot_"+column]++
		}
		for _, unique := range []string{"unique_investigations", "unique_requests"} {
			if s.HasUniques() && e[unique] == "1" {
				sums[row+unique]++
			}
		}
	}
	return sums
}

func TestExportedEventsSumToTheCounts(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(muddleSettings)
		log, _ := muddle(t)
		f.Run("import", log, traffic(t))
		text := f.Run("export", "events")
		if f.Run("export", "events") != text || strings.Contains(text, "198.18.") {
			t.Error("the export is not repeatable, or holds an address")
		}
		events := records(t, text)
		if !slices.IsSortedFunc(events, func(a, b map[string]string) int { return strings.Compare(a["time"]+a["id"], b["time"]+b["id"]) }) {
			t.Error("the events are not in order of time")
		}
		for _, s := range counter.Standards() {
			want := map[string]int{}
			for _, row := range records(t, f.Run("export", "counts", "--by", "day", "--standard", s.Name())) {
				for column, cell := range row {
					if n, _ := strconv.Atoi(cell); n > 0 && column != "document" {
						want[row["document"]+" "+row["period"]+" "+column] = n
					}
				}
			}
			if got := sumEvents(events, s); len(want) == 0 || !maps.Equal(got, want) {
				t.Errorf("%s: the events sum to\n%v\nbut the counts are\n%v", s.Name(), got, want)
			}
		}
		if f.Run("export", "counts", "--standard", "irs") != f.Run("counts", "--standard", "irs", "--format", "csv") {
			t.Error("export counts and counts differ")
		}
		day := slices.DeleteFunc(events, func(e map[string]string) bool { return e["day"] != "2025-03-31" || e["document"] != "2" })
		if got := records(t, f.Run("export", "events", "--from", "2025-03-31", "--until", "2025-03-31", "--document", "2")); fmt.Sprint(got) != fmt.Sprint(day) {
			t.Errorf("one day of one document has %d events, want %d", len(got), len(day))
		}
	})
}
