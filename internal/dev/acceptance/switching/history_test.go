package switching

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	firefox = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	earlier = "document,month,views,downloads\n7,2019-05,40,12\n7,2026-02,5,3\n7,2026-03,9,9\n9,2020-01,2,1\n"
)

// marchLog has a view and a download of document 7, and a download of document 8.
func marchLog(t *testing.T) string {
	var log strings.Builder
	for i, path := range []string{"/id/eprint/7/", "/id/eprint/7/1/a.pdf", "/id/eprint/8/1/b.pdf"} {
		fmt.Fprintf(&log, "192.0.2.1 - - [10/Mar/2026:10:0%d:00 +0000] \"GET %s HTTP/1.1\" 200 90000 \"-\" %q\n", i, path, firefox)
	}
	return testenv.Write(t, "access.log", log.String())
}

// wantRows compares the counts with rows of repository, document, period, views and downloads.
func wantRows(t *testing.T, f *testenv.Footfall, flags string, want ...string) {
	t.Helper()
	var got []string
	out := f.Run(append([]string{"counts", "--format", "csv"}, strings.Fields(flags)...)...)
	for _, row := range strings.Split(strings.TrimSpace(out), "\n")[1:] {
		got = append(got, strings.Join(strings.Split(row, ",")[:5], ","))
	}
	if strings.Join(got, " | ") != strings.Join(want, " | ") {
		t.Errorf("counts %s:\n got %q\nwant %q", flags, got, want)
	}
}

// says runs a command, and looks for texts in all that it prints.
func says(t *testing.T, f *testenv.Footfall, code int, args []string, want ...string) {
	t.Helper()
	p := f.Start(args...)
	if got := p.Wait(); got != code {
		t.Errorf("%v: exit %d\n%s", args, got, p.Stderr())
	}
	holds(t, p.Stdout()+p.Stderr(), want...)
}

func holds(t *testing.T, text string, want ...string) {
	t.Helper()
	for _, w := range want {
		if !strings.Contains(text, w) {
			t.Errorf("%q is missing from:\n%s", w, text)
		}
	}
}

func importing(t *testing.T, label, table string) []string {
	return []string{"history", "import", "--label", label, testenv.Write(t, "old.csv", table)}
}

func TestEarlierFiguresThroughTheLifeOfAStore(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		f.Run(importing(t, "IRStats2", earlier+"10,2018-01,1,1\n")...)
		f.Run("import", marchLog(t))
		wantRows(t, f, "--with-history --document 7", "main,7,total,46,16")
		says(t, f, 0, importing(t, "IRStats2", earlier), "in place of the 5 rows", "Passed over 1 row")
		says(t, f, 1, importing(t, "IRStats2", earlier+"9,soon,1,1\n"), "old.csv, line 6")
		wantRows(t, f, "", "main,7,total,1,1", "main,8,total,0,1")
		wantRows(t, f, "--with-history", "main,7,total,46,16", "main,8,total,0,1", "main,9,total,2,1")
		wantRows(t, f, "--with-history --by year --from 2019-05-02", "main,7,2026,6,4", "main,8,2026,0,1", "main,9,2020,2,1")

		f.Run("rename", "main", "theses")
		backup := filepath.Join(t.TempDir(), "backup")
		f.Run("backup", backup)
		f = fresh("")
		f.Run("restore", backup)
		says(t, f, 0, importing(t, "AWStats", "document,until,downloads\n8,2026-03-01,100\n"), `1 total of "AWStats" may hold that use too`)
		wantRows(t, f, "--with-history --by day", "theses,7,2019-05,40,12", "theses,7,2026-02,5,3", "theses,7,2026-03-10,1,1",
			"theses,8,until 2026-03-01,0,100", "theses,8,2026-03-10,0,1", "theses,9,2020-01,2,1")

		says(t, f, 1, []string{"history", "remove", "awstats"}, `"AWStats" in theses`)
		f.Run("history", "remove", "AWStats")
		says(t, f, 0, strings.Fields("forget --yes --repository theses --until 2019"), "1 row of earlier figures")
		wantRows(t, f, "--with-history", "theses,7,total,6,4", "theses,8,total,0,1", "theses,9,total,2,1")
		f.Run("forget", "--yes", marchLog(t))
		wantRows(t, f, "--with-history", "theses,7,total,14,12", "theses,9,total,2,1")
		f.Run("forget", "--yes", "--repository", "theses")
		wantRows(t, f, "--with-history")
	})
}

func TestALaterCatalogTracesIdentifiers(t *testing.T) {
	t.Parallel()
	const uuid = "0b1c6f2e-0000-4000-8000-000000000007"
	f := testenv.NewFootfall(t, "")
	table := "document,month,downloads\n"
	for i, name := range []string{"7", "https://doi.org/10.5555/TIDES", "10568/45", "oai:example.org:tides", "http://example.org/tides/", uuid} {
		table += fmt.Sprintf("%s,2019-05,%d\n", name, 1<<i)
	}
	says(t, f, 0, importing(t, "IRUS", table), "The catalog of main lacks 5 documents")
	f.Run("catalog", "import", testenv.Write(t, "catalog.csv",
		"document,doi,handle,oai_identifier,url,item_uuid\n7,10.5555/tides,10568/45,oai:example.org:tides,https://example.org/tides,"+uuid+"\n"))
	wantRows(t, f, "--with-history", "main,7,total,0,63")
	says(t, f, 0, importing(t, "Matomo", "document,month,downloads\n7,2019-05,1\n"), `"IRUS" and "Matomo" have figures for the same`)
}

func TestWhereEarlierFiguresShow(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, "")
	f.Run("import", marchLog(t))
	f.Run("catalog", "import", testenv.Write(t, "catalog.csv", "document,title,authors,orcids,collections\n7,Tides,Ada Marsh,0000-0002-1825-0097,sea\n"))
	s := f.Serve()
	unchanged := map[string]string{}
	for _, path := range []string{"/api/v1/counts", "/documents/main/7?format=csv&from=2019", "/badge/main/7.svg?from=2019"} {
		unchanged[path] = s.Get(path).Body
	}
	report := func() string {
		_, rows, _ := strings.Cut(f.Run("report", "IR", "--from", "2019-01", "--until", "2026-03"), "Created_By")
		return rows
	}
	before := report()
	holds(t, s.Get("/documents/main/7").Body, "All time: downloads 1, views 1")

	f.Run(importing(t, "<b>Old</b> & %s/x", earlier)...)
	const label = "&lt;b&gt;Old&lt;/b&gt; &amp; %s/x"
	for _, path := range []string{"/documents/main/7", "/works/main/7", "/authors/0000-0002-1825-0097", "/collections/main/sea"} {
		page := s.Get(path).Body
		holds(t, page, "Earlier figures from "+label, "earlier figures: downloads 16, views 46", `<rect class="earlier-downloads"`)
		if strings.Contains(page, "<b>") {
			t.Errorf("%s has the label as markup", path)
		}
	}
	holds(t, s.Get("/?from=2019-05").Body, "earlier figures: downloads 18, views 48", `<polyline class="earlier-views"`)
	holds(t, s.Get("/documents/main/9?lang=de").Body, "früheren Zahlen: Downloads 1, Aufrufe 2")
	holds(t, s.Get("/badge/main/7.svg").Body, ": 16 (counter5", label)
	holds(t, s.Get("/embed/main/7").Body, ">16<", label)
	holds(t, s.Get("/method").Body, "Earlier figures", "Several sources")
	answer := strings.Join(strings.Fields(s.Get("/api/v1/documents/main/7").Body), "")
	holds(t, answer, `"total":{"views":1,"downloads":1,`, `"all_time":{"views":46,"downloads":16}`, `{"period":"2019-05","views":40,"downloads":12}`)
	for path, want := range unchanged {
		if got := s.Get(path).Body; got != want {
			t.Errorf("%s has changed to:\n%s", path, got)
		}
	}
	if after := report(); after != before || before == "" {
		t.Errorf("the COUNTER report was:\n%s\nIt is now:\n%s", before, after)
	}
}
