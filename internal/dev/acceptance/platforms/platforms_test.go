package platforms

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	browser = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
	uuid    = "0a1b2c3d-0000-4000-8000-00000000000f"
)

// logOf takes requests as "[HOST] TARGET STATUS", each from a reader of its own.
func logOf(requests ...string) []string {
	var lines []string
	for i, request := range requests {
		f, host := strings.Fields(request), ""
		if len(f) == 3 {
			host, f = f[0]+":443 ", f[1:]
		}
		lines = append(lines, fmt.Sprintf(`%s198.51.100.%d - - [02/Mar/2026:10:00:00 +0000] "GET %s HTTP/1.1" %s 999 "-" "%s"`+"\n", host, i%250+1, f[0], f[1], browser))
	}
	return lines
}

func write(t *testing.T, lines []string) string {
	t.Helper()
	return testenv.Write(t, "access.log", strings.Join(lines, ""))
}

// totals returns "repository document views downloads" for each document.
func totals(f *testenv.Footfall) string {
	var rows []string
	for line := range strings.Lines(f.Run("counts", "--format", "csv")) {
		c := strings.Split(line, ",")
		rows = append(rows, strings.Join([]string{c[0], c[1], c[3], c[4]}, " "))
	}
	slices.Sort(rows[1:])
	return strings.Join(rows[1:], "; ")
}

func TestEachPlatformCountsWithNoSettings(t *testing.T) {
	for want, requests := range map[string][]string{
		"main 1/5 1 1": {"/xmlui/handle/1/5 200", "/xmlui/bitstream/handle/1/5/a.pdf 200", "/xmlui/bitstream/handle/1/5/a.pdf.jpg 200"},
		"main 1/6 1 1": {"/handle/1/6 200", "/bitstream/1/6/1/a.pdf 200", "/retrieve/9/a.pdf.jpg 200"},
		"main unresolved:bitstream:" + uuid + " 0 1; main unresolved:item:" + uuid + " 1 0": {
			"/handle/1/5 301", "/items/" + uuid + " 200", "/bitstreams/" + uuid + "/download 302", "/server/api/core/bitstreams/" + uuid + "/content 200",
		},
		"main 7 1 1":                 {"/repo/7/ 200", "/repo/7/1/a.pdf 200", "/repo/7/1.hassmallThumbnailVersion/a.pdf 200"},
		"a 7 1 0; b 7 0 1":           {"/a/frontdoor/index/index/docId/7 200", "/b/frontdoor/deliver/index/docId/7/file/a.pdf 200"},
		"main a_mods_00000001 1 1":   {"/receive/a_mods_00000001 200", "/servlets/MCRZipServlet/a_mods_00000001 200"},
		"main 12 1 1":                {"/index.php/j/article/view/12 200", "/index.php/j/article/view/12/3 200", "/index.php/j/article/download/12/3/4 200"},
		"main abcde-12345 1 1":       {"/records/abcde-12345 200", "/records/abcde-12345/files/a.pdf?download=1 200"},
		"main unresolved:file:7 0 1": {"/api/access/datafile/7 303", "/api/access/datafile/7?imageThumb=true 303"},
		"main ab12cd34e 1 0":         {"/concern/articles/ab12cd34e 200", "/downloads/ab12cd34f?file=thumbnail 200"},
		"main ir:1 1 1":              {"/islandora/object/ir%3A1 200", "/islandora/object/ir:1/datastream/OBJ/view 200"},
	} {
		f := testenv.NewFootfall(t, "")
		f.Run("import", write(t, logOf(requests...)))
		if got := totals(f); got != want {
			t.Errorf("%s\n got %s\nwant %s", requests, got, want)
		}
	}
}

func TestTheFirstLinesDoNotDecideThePlatform(t *testing.T) {
	journal := write(t, logOf("/j/article/view/7 200"))
	archive := write(t, logOf("/handle/1/5 200", "/handle/1/5 200", "/bitstream/handle/1/5/a.pdf 200"))
	for _, files := range [][]string{{journal, archive}, {archive, journal}} {
		f := testenv.NewFootfall(t, "")
		if p := f.Start("import", files[0], files[1]); p.Wait() != 0 || !strings.Contains(p.Stderr(), "also shows ojs3") {
			t.Errorf("no warning: %s", p.Stderr())
		}
		if got := totals(f); got != "main 1/5 2 1" {
			t.Errorf("got %s", got)
		}
	}
}

func TestCountsGoOnAfterAnUpgradeOfDSpace(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	f.Run("import", write(t, logOf("/bitstream/handle/1/5/a.pdf 200")))
	f.Run("import", write(t, logOf("/items/"+uuid+" 200")))
	if got, want := totals(f), "main 1/5 0 1; main unresolved:item:"+uuid+" 1 0"; got != want {
		t.Errorf("got %s", got)
	}
}

func TestRealOPUSLines(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	f.Run("import", testenv.Shared(t, "data/logs/opus4-kobv-2019.log"))
	got := totals(f)
	for _, want := range []string{"opus4-foo1 1618 0 2", "opus4-foo2 59 0 1", "opus4-foo5 9668 0 1", "opus4-foo5 2007 1 0"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in %s", want, got)
		}
	}
}

func TestAnAliasOfTheDetectedPlatformIsNoChange(t *testing.T) {
	f, log := testenv.NewFootfall(t, ""), write(t, logOf("/j/article/view/7 200"))
	f.Run("import", log)
	if p := f.Start("import", "--platform", "OJS", log); p.Wait() != 0 || p.Stderr() != "" || totals(f) != "main 7 1 0" {
		t.Error(p.Stdout(), p.Stderr())
	}
}
