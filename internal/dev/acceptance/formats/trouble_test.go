package formats

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	firefox = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
	paper   = "/7/1/a.pdf"
)

// get is a browser's request, so many seconds after ten o'clock.
func get(second int, client, target string) string {
	return fmt.Sprintf("%s - - [01/Mar/2026:10:%02d:%02d +0100] \"GET %s HTTP/1.1\" 200 5 \"-\" \"%s\"\n", client, second/60, second%60, target, firefox)
}

func with(line, old, replacement string) string { return strings.Replace(line, old, replacement, 1) }

func forwarded(line, hops string) string { return with(line, "\n", ` "`+hops+"\"\n") }

func repeat(n int, line func(i int) string) string {
	var log strings.Builder
	for i := range n {
		log.WriteString(line(i))
	}
	return log.String()
}

// downloads returns those under counter5, as "document=number".
func downloads(t *testing.T, f *testenv.Footfall) string {
	t.Helper()
	var rows []struct {
		Document  string
		Downloads int
	}
	if err := json.Unmarshal([]byte(f.Run("counts", "--standard", "counter5", "--format", "json")), &rows); err != nil {
		t.Fatal(err)
	}
	var all []string
	for _, row := range rows {
		all = append(all, fmt.Sprintf("%s=%d", row.Document, row.Downloads))
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

// Two requests by one visitor within 30 seconds are one download, so a count
// shows whether two lines were read as the same visitor, document and time.
func TestTroubleWithLines(t *testing.T) {
	first, soon := get(0, "192.0.2.1", paper), get(5, "192.0.2.1", paper)
	tablet := func(i int, quote string) string {
		return with(get(i, "192.0.2.1", paper), "X11", "Tab 10"+quote+" Build")
	}
	iis := func(agent string) string {
		return "2026-03-01 09:00:05 10.0.0.5 GET " + paper + " - 443 - 192.0.2.1 " + strings.ReplaceAll(firefox, " ", agent) + " - 200 0 0 4\n"
	}
	for name, c := range map[string]struct{ log, want, message string }{
		"ranges":              {first + repeat(40, func(i int) string { return with(get(40*i+40, "192.0.2.1", paper), " 200 ", " 206 ") }), "7=1", ""},
		"rubbish and a cut":   {"rubbish\n" + first + soon[:60] + "\n" + get(99, "192.0.2.1", paper), "7=2", "access.log:3: "},
		"logged late":         {first + get(600, "192.0.2.1", "/8/1/b.pdf") + soon, "7=1 8=1", ""},
		"two offsets":         {first + with(soon, "10:00:05 +0100", "11:00:05 +0200"), "7=1", ""},
		"a date in an agent":  {strings.ReplaceAll(first+soon+get(99, "192.0.2.1", paper), "20100101", "3764-11-07 02:32:07"), "7=2", ""},
		"a quote in an agent": {tablet(0, `\"`) + tablet(1, `\x22`) + tablet(2, `"`), "7=1", ""},
		"trusted proxies": {first + get(1, "203.0.113.9, 192.0.2.1, 10.0.0.2", paper) + forwarded(get(2, "127.0.0.1", paper), "192.0.2.1, 10.0.0.2") +
			get(3, "192.0.2.1 10.0.0.2", paper), "7=1", ""},
		"an untrusted peer": {first + forwarded(get(1, "203.0.113.9", paper), "192.0.2.1"), "7=2", ""},
		"only the proxy":    {repeat(12, func(i int) string { return get(i, "10.0.0.2", paper) }), "7=1", "shows the proxy"},
		"masked":            {get(0, "193.175.XXX.XXX", paper) + get(1, "pc.example.org", paper), "7=2", "visitors may merge"},
		"zeroed":            {get(0, "192.0.2.0", paper), "7=1", "visitors may merge"},
		"address forms": {first + get(1, "::ffff:192.0.2.1", paper) + get(2, "192.0.2.1:5123", paper) + get(3, "[2001:db8::1]:443", paper) +
			get(4, "2001:db8::1", paper) + get(5, "fe80::1%3", paper) + get(6, "fe80::1", paper), "7=3", ""},
		"encoded agents": {first + iis("+") + "#Fields: date time x-edge-location c-ip cs-uri-stem sc-status cs(User-Agent)\n" +
			"2026-03-01\t09:00:06\tFRA\t192.0.2.1\t" + paper + "\t200\t" + strings.ReplaceAll(firefox, " ", "%2520") + "\n", "7=1", ""},
		"phones": {with(first, "X11", "Android 12; motorola edge 30") + with(soon, "X11", "Android 10; CUBOT X30"), "7=2", ""},
		"URL forms": {first + get(1, "192.0.2.1", "https://eprints.example.org"+paper) + get(2, "192.0.2.1", "//7//1/a.pdf") +
			get(3, "192.0.2.1", "/7%2F1/a.pdf"), "7=1", ""},
	} {
		t.Run(name, func(t *testing.T) {
			f := testenv.NewFootfall(t, eprints)
			r := imported(t, f, c.log)
			messages := strings.Join(slices.Concat(r.UnreadableLines, r.Warnings), "\n")
			if got := downloads(t, f); got != c.want || !strings.Contains(messages, c.message) || c.message == "" && (messages != "" || r.Stored != int64(strings.Count(c.log, "a.pdf")+strings.Count(c.log, "b.pdf"))) {
				t.Errorf("got %s, want %s; %+v", got, c.want, r)
			}
		})
	}
}

func TestDerivedFilesAreNotCounted(t *testing.T) {
	f := testenv.NewFootfall(t, eprints)
	log := get(0, "192.0.2.1", paper)
	for _, path := range []string{"/8/1.hassmallThumbnailVersion/a.pdf", "/8/2/preview.jpg", "/8/3/indexcodes.txt"} {
		log += get(1, "192.0.2.1", path)
	}
	if r := imported(t, f, log); r.Ignored != 3 || downloads(t, f) != "7=1" {
		t.Errorf("%s, %+v", downloads(t, f), r)
	}
}

func TestEscapesInAnIDNameTheSameDocument(t *testing.T) {
	f := testenv.NewFootfall(t, "[[repository]]\n[[repository.rule]]\nkind = \"download\"\nmatch = '^/get/(?P<document>[^?]+)'\n")
	imported(t, f, get(0, "192.0.2.1", "/get/hdl:12/7")+get(0, "192.0.2.2", "/get/hdl%3A12%2F7")+get(0, "192.0.2.3", "/get/hdl%3a12%2f7"))
	if got := downloads(t, f); got != "hdl:12/7=3" {
		t.Error(got)
	}
}

func TestGrowthGapsAndABadFile(t *testing.T) {
	lines := strings.SplitAfter(written(t, combined, day()), "\n")
	whole, f := testenv.NewFootfall(t, eprints), testenv.NewFootfall(t, eprints)
	imported(t, whole, strings.Join(lines, ""))
	imported(t, f, strings.Join(lines[1000:2000], ""))
	imported(t, f, strings.Join(lines[1000:], ""))
	p := f.Start("import", testenv.Write(t, "bad.log", "no log\n"), testenv.Write(t, "old.log", strings.Join(lines[:1000], "")))
	if p.Wait() != 1 || !strings.Contains(p.Stderr(), "bad.log") || strings.Contains(p.Stderr(), "old.log") {
		t.Error(p.Stderr())
	}
	f.SameCounts(whole.AllCounts())
}

func TestSecretsAreStoredNowhere(t *testing.T) {
	const secret = "s3cr3tvalue"
	f := testenv.NewFootfall(t, eprints+"session_cookie = \"SID\"\n")
	imported(t, f, get(0, "192.0.2.1", paper+"?authentication-token="+secret)+get(0, "192.0.2.2", paper+";jsessionid="+secret)+
		forwarded(get(0, "192.0.2.3", paper), "SID="+secret)+forwarded(get(1, "192.0.2.4", paper), "SID="+secret))
	if got := downloads(t, f); got != "7=3" {
		t.Error(got)
	}
	err := filepath.WalkDir(f.Dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && strings.Contains(testenv.Read(t, path), secret) {
			t.Error(path, "holds the secret")
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestALinkCheckerIsTakenOutOfPastMonths(t *testing.T) {
	f := testenv.NewFootfall(t, eprints)
	imported(t, f, get(0, "192.0.2.1", paper)+get(0, "203.0.113.9", paper)+with(get(0, "203.0.113.9", paper), "Mar", "Jan"))
	before := downloads(t, f)
	f.Configure("[addresses]\ninternal = [\"203.0.113.9\"]\n" + eprints)
	if after := downloads(t, f); before != "7=3" || after != "7=1" {
		t.Errorf("before %s, after %s", before, after)
	}
}
