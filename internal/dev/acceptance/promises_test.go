package acceptance

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net/netip"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// simulated returns a log that reaches over a month's edge and a change of daylight saving.
func simulated(t *testing.T, seed uint64, lines int) []string {
	t.Helper()
	var log bytes.Buffer
	err := simulate.WriteCombined(&log, simulate.Options{
		Lines: lines, Documents: 60, Visitors: lines / 20, Seed: seed, Days: 5, Start: time.Date(2026, 3, 28, 0, 0, 0, 0, time.UTC),
	})
	if err != nil {
		t.Fatal(err)
	}
	return strings.SplitAfter(log.String(), "\n")
}

const berlin = "time_zone = \"Europe/Berlin\"\n[[repository]]\nbase_url = \"" + simulate.BaseURL + "\"\nstock = 60\n"

func logOf(t *testing.T, lines []string) string {
	return testenv.Write(t, "access.log", strings.Join(lines, ""))
}

func TestCountingCase(t *testing.T) {
	log, settings, want := testenv.CountingCase(t)
	testenv.EachStore(t, func(t *testing.T, fresh func(settings string) *testenv.Footfall) {
		f := fresh(settings)
		f.Run("import", log)
		f.SameCounts(want)
	})
}

func TestCountsAreAFunctionOfTheSetOfLines(t *testing.T) {
	t.Parallel()
	seed := uint64(0)
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		for range 2 {
			seed++
			t.Logf("seed %d", seed)
			sameLinesSameCounts(t, seed, fresh)
		}
	})
}

func sameLinesSameCounts(t *testing.T, seed uint64, fresh func(settings string) *testenv.Footfall) {
	random, lines := rand.New(rand.NewPCG(seed, 0)), simulated(t, seed, 6000)
	plain := fresh(berlin)
	began := time.Now()
	plain.Run("import", logOf(t, lines))
	took, want := time.Since(began), plain.AllCounts()
	if rows := strings.Count(want["ifabc"], "\n"); rows < 100 {
		t.Fatalf("only %d rows to compare", rows)
	}

	random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	var pieces []string
	for rest := lines; len(rest) > 0; {
		n := min(1+random.IntN(3000), len(rest))
		pieces = append(pieces, logOf(t, rest[:min(n+random.IntN(50), len(rest))])) // they overlap
		rest = rest[n:]
	}

	inTurn := fresh(berlin)
	for _, piece := range append(pieces, pieces[0]) {
		inTurn.Run("import", piece)
	}
	inTurn.SameCounts(want)

	atOnce := fresh(berlin)
	var imports []*testenv.Process
	for _, piece := range pieces {
		imports = append(imports, atOnce.Start("import", piece))
	}
	for _, p := range imports {
		if p.Wait() != 0 {
			t.Fatal(p.Stderr())
		}
	}
	atOnce.SameCounts(want)

	killed := fresh(berlin)
	for i := range 12 {
		p := killed.Start(append([]string{"import"}, pieces[:1+i*len(pieces)/12]...)...)
		time.Sleep(time.Duration(random.Int64N(int64(took))))
		p.Kill()
	}
	killed.Run(append([]string{"import"}, pieces...)...)
	killed.SameCounts(want)
}

var resumptionToken = regexp.MustCompile(`<resumptionToken[^>]*>([^<]+)<`)

// harvest returns the pages of the whole feed.
func harvest(t *testing.T, s *testenv.Server, prefix string) (pages []string) {
	t.Helper()
	for query := "metadataPrefix=" + prefix; ; {
		page := s.Get("/oai?verb=ListRecords&"+query, "Authorization", "Bearer "+s.Token("feed-token"))
		if page.Status != 200 || strings.Contains(page.Body, "<error") {
			t.Fatalf("%d %s", page.Status, page.Body)
		}
		pages = append(pages, page.Body)
		token := resumptionToken.FindStringSubmatch(page.Body)
		if token == nil {
			return pages
		}
		query = "resumptionToken=" + url.QueryEscape(token[1])
	}
}

func TestNoAddressIsStoredOrSentOn(t *testing.T) {
	const request = `%s - %s [30/Mar/2026:10:00:00 +0000] "GET %s HTTP/1.1" 200 5 "%s" "%s" "%s"` + "\n"
	lines := append(simulated(t, 1, 2000),
		fmt.Sprintf(request, "198.51.100.71", "secretlogin", "/7/1/a.pdf?authentication-token=secrettoken", "https://mail.example/inbox?id=secretreferrer", "Firefox", "-"),
		fmt.Sprintf(request, "198.51.100.72", "-", "/7/1/a.pdf;jsessionid=secretsession", "http://198.51.100.72/", "Proxy (for 198.51.100.72)", "-"),
		fmt.Sprintf(request, "10.11.12.13", "-", "/7/", simulate.BaseURL+"/cgi/search?token=secretown", "Firefox", "198.51.100.73"),
		fmt.Sprintf(request, "secrethost.example.net", "-", "/7/", "-", "Firefox", "-"),
		"198.51.100.74 - - [30/Mar/2026:10:00\n",
	)
	f := testenv.NewFootfall(t, "[addresses]\ninternal = [\"198.51.100.0/24\"]\n"+berlin[strings.Index(berlin, "[["):])
	log := logOf(t, lines)
	p := f.Start("import", "--json", log)
	if p.Wait() != 0 {
		t.Fatal(p.Stderr())
	}
	s := f.Serve(log)
	places := map[string]string{
		"import": p.Stdout() + p.Stderr(),
		"counts": fmt.Sprint(f.AllCounts()),
		"pages":  s.Get("/").Body + s.Get("/api/v1/counts").Body + s.Get("/healthz").Body,
		"feed":   fmt.Sprint(harvest(t, s, "oas"), harvest(t, s, "ctxo"), harvest(t, s, "oai_dc")),
		"serve":  s.Stdout() + s.Stderr(),
	}
	s.Kill() // leaves the write-ahead log in place
	err := filepath.WalkDir(f.Dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			places[entry.Name()] = testenv.Read(t, path)
		}
		return err
	})
	if err != nil || !strings.Contains(places["feed"], "Proxy (for address-") || !strings.Contains(places["footfall.db"], "a.pdf") {
		t.Fatalf("the search would not find what is there: %v", err)
	}

	clients := map[string]bool{"198.51.100.73": true}
	for _, line := range lines[:len(lines)-1] {
		if client, _, ok := strings.Cut(line, " "); ok {
			clients[client] = true
		}
	}
	for place, content := range places {
		if strings.Contains(strings.ReplaceAll(content, "\nsecret ", ""), "secret") {
			t.Errorf("%s holds a login, token or host name", place)
		}
		// Four bytes occur by chance in a megabyte of hashes once in some thousand tries.
		chance := 2
		for client := range clients {
			address, _ := netip.ParseAddr(client)
			asBytes := address.IsValid() && strings.Contains(content, string(address.AsSlice()))
			if asBytes && address.Is4() {
				chance--
				asBytes = chance < 0
			}
			if asBytes || strings.Contains(content, client) || address.IsValid() && strings.Contains(content, fmt.Sprintf(">%x<", address.AsSlice())) {
				t.Errorf("%s holds %s", place, client)
			}
		}
	}
}

type account struct{ Lines, Stored, Duplicate, Ignored, Unreadable int }

func importAccounted(t *testing.T, f *testenv.Footfall, log string, lines, unreadable int) (messages string) {
	t.Helper()
	p := f.Start("import", "--json", log)
	code := p.Wait()
	var a account
	if err := json.Unmarshal([]byte(p.Stdout()), &a); err != nil || code != 0 {
		t.Fatalf("exit %d, %v: %s", code, err, p.Stderr())
	}
	if a.Lines != lines || a.Unreadable != unreadable || a.Stored == 0 || a.Stored+a.Duplicate+a.Ignored+a.Unreadable != lines {
		t.Errorf("got %+v, want %d lines, %d unreadable", a, lines, unreadable)
	}
	return p.Stderr()
}

func TestEveryLineOfTheRealLogsIsAccountedFor(t *testing.T) {
	scielo := testenv.NewFootfall(t, `[[repository]]
[[repository.rule]]
kind = "download"
match = '^/pdf/(?P<document>[^?]+)\.pdf'
[[repository.rule]]
kind = "view"
match = '^/scielo\.php\?(.*&)?script=sci_(arttext|abstract)&(.*&)?pid=(?P<document>[^&]+)'
`)
	importAccounted(t, scielo, testenv.Shared(t, "data/logs/scielo-br-2022-03-06.log.gz"), 90549, 0)
	for _, row := range []string{"main,epec/v3n1/1983-2117-epec-3-01-00081,2022-03-06,0,1,", "main,S1983-21172001000100081,2022-03-06,1,0,"} {
		if !strings.Contains(scielo.Counts("counter5"), row) {
			t.Errorf("no row %s", row)
		}
	}

	elastic := testenv.NewFootfall(t, "")
	messages := importAccounted(t, elastic, testenv.Shared(t, "data/logs/elastic-2015.log.gz"), 10000, 1)
	if !strings.Contains(messages, "elastic-2015.log.gz:8899: ") {
		t.Errorf("the cut-off line is not named: %s", messages)
	}
	if !strings.Contains(elastic.Counts("counter5"), "main,/images/logstash_OSCON.pdf,2015-05-17,0,") {
		t.Error("the PDF is not counted")
	}

	importAccounted(t, testenv.NewFootfall(t, ""), testenv.Shared(t, "data/logs/opus4-kobv-2019.log"), 37, 0)
}
