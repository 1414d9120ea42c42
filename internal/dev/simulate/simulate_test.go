package simulate

import (
	"bytes"
	"flag"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/x-way/crawlerdetect"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var update = flag.Bool("update", false, "write the files in examples again")

var example = Options{
	Lines: 1550, Documents: 40, Visitors: 300, Seed: 1, DocumentationAddresses: true,
	Start: time.Date(2025, time.July, 1, 0, 0, 0, 0, time.UTC), Days: 365,
	Seasons: []int64{6, 5, 8, 11, 12, 8, 11, 12, 14, 13, 16, 14},
}

func combined(t *testing.T, o Options) []byte {
	t.Helper()
	var log bytes.Buffer
	if err := WriteCombined(&log, o); err != nil {
		t.Fatal(err)
	}
	return log.Bytes()
}

// TestExampleLog also shows that a seed gives the same lines in every run.
func TestExampleLog(t *testing.T) {
	path := filepath.Join(testenv.Root(), "examples", "access.log")
	if *update {
		if err := WriteCombinedFile(path, example); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(bytes.ReplaceAll(got, []byte("\r"), nil), combined(t, example)) {
		t.Error(`examples/access.log is not what the simulator writes; run "make examples"`)
	}
	if len(got) > 400_000 {
		t.Errorf("the example has %d bytes", len(got))
	}
	ranges := []string{"192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24", "2001:db8::/32"}
	robots := 0
	for r := range Requests(example) {
		if !slices.ContainsFunc(ranges, func(p string) bool { return netip.MustParsePrefix(p).Contains(r.Address) }) {
			t.Fatalf("%v is no documentation address", r.Address)
		}
		if r.Robot {
			robots++
		}
	}
	if robots == 0 {
		t.Error("the example shows no robot")
	}
}

func TestExampleCatalog(t *testing.T) {
	path := filepath.Join(testenv.Root(), "examples", "catalog.csv")
	var want bytes.Buffer
	if err := WriteCatalog(&want, example); err != nil {
		t.Fatal(err)
	}
	if *update {
		if err := os.WriteFile(path, want.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(bytes.ReplaceAll(got, []byte("\r"), nil), want.Bytes()) {
		t.Error(`examples/catalog.csv is not what the simulator writes; run "make examples"`)
	}
}

func TestSeasonsShareOutTheLines(t *testing.T) {
	o := Options{Lines: 8000, Documents: 100, Visitors: 1000, Start: example.Start, Days: 30, Seasons: []int64{1, 5, 2}}
	lines := make([]int64, len(o.Seasons))
	for r := range Requests(o) {
		lines[r.Time.Sub(o.Start)/(10*24*time.Hour)]++
	}
	for i, load := range o.Seasons {
		if off := lines[i] - 1000*load; off < -100 || off > 100 {
			t.Errorf("season %d has %d lines, want about %d", i, lines[i], 1000*load)
		}
	}
}

func TestSeedsDiffer(t *testing.T) {
	other := example
	other.Seed++
	if bytes.Equal(combined(t, example), combined(t, other)) {
		t.Error("two seeds give the same log")
	}
}

func TestLinesAreExactAndInOrder(t *testing.T) {
	for _, o := range []Options{
		{Lines: 1, Documents: 1, Visitors: 1, Days: 1},
		{Lines: 50, Documents: 2, Visitors: 3, Days: 700},
		{Lines: 20_000, Documents: 100, Visitors: 1000, Days: 1},
	} {
		o.Start = example.Start
		lines, last := 0, o.Start
		for r := range Requests(o) {
			if r.Time.Before(last) || !r.Time.Before(o.Start.AddDate(0, 0, o.Days)) || r.Document > o.Documents || r.Bytes < 0 {
				t.Fatalf("%+v: %+v follows %v", o, r, last)
			}
			lines, last = lines+1, r.Time
		}
		if lines != o.Lines {
			t.Errorf("%+v: %d lines", o, lines)
		}
	}
}

// The benchmark's claims rest on these proportions.
func TestMonth(t *testing.T) {
	documents, statuses, days := map[int]int{}, map[int]int{}, map[int]bool{}
	visitors, networks, agents := map[Client]bool{}, map[netip.Prefix]bool{}, map[string]bool{}
	var ofDocuments, byRobots, top, v6 int
	for r := range Requests(Month()) {
		if r.Document == 0 {
			continue
		}
		ofDocuments++
		documents[r.Document]++
		top = max(top, documents[r.Document])
		statuses[r.Status]++
		days[r.Time.YearDay()], visitors[r.Client] = true, true
		if r.Robot {
			byRobots++
		}
	}
	for c := range visitors {
		if !c.Address.IsGlobalUnicast() || c.Address.IsPrivate() {
			t.Fatalf("%v is not public", c.Address)
		}
		bits := 24
		if c.Address.Is6() {
			bits, v6 = 48, v6+1
		}
		networks[netip.PrefixFrom(c.Address, bits).Masked()], agents[c.Agent] = true, true
	}
	for _, c := range []struct {
		what             string
		got, least, most int
	}{
		{"views and downloads", ofDocuments, 499_000, 501_000},
		{"of them by robots", byRobots, 50_000, 150_000},
		{"of them for the top document", top, 5_000, 50_000},
		{"of them with status 206", statuses[206], 10_000, 80_000},
		{"of them with status 304", statuses[304], 10_000, 80_000},
		{"documents", len(documents), 49_500, 50_000},
		{"visitors", len(visitors), 60_000, 81_000},
		{"visitors by IPv6", v6, 10_000, 20_000},
		{"networks", len(networks), 20_000, 40_000},
		{"agents", len(agents), 2_000, 5_000},
		{"days", len(days), 31, 31},
	} {
		t.Log(c.what, c.got)
		if c.got < c.least || c.got > c.most {
			t.Errorf("%s: %d, want %d to %d", c.what, c.got, c.least, c.most)
		}
	}
}

func TestAgentsAreWhatTheyClaim(t *testing.T) {
	for _, agent := range robotAgents {
		if !crawlerdetect.IsCrawler(agent) {
			t.Errorf("not a listed robot: %s", agent)
		}
	}
	for _, agent := range browserAgents(1)[:200] {
		if crawlerdetect.IsCrawler(agent) {
			t.Errorf("a listed robot: %s", agent)
		}
	}
}

func TestCombinedLine(t *testing.T) {
	r := Request{
		Client: Client{Address: netip.MustParseAddr("2001:db8::1"), Agent: "curl/8.5.0"},
		Time:   time.Date(2026, time.March, 1, 9, 5, 0, 0, time.FixedZone("", 3600)), Target: "/42/", Status: 304,
	}
	want := `2001:db8::1 - - [01/Mar/2026:09:05:00 +0100] "GET /42/ HTTP/1.1" 304 - "-" "curl/8.5.0"` + "\n"
	if got := string(r.AppendCombined(nil)); got != want {
		t.Errorf("got %s", got)
	}
}
