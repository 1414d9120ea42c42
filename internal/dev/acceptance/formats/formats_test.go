package formats

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const eprints = "[[repository]]\nplatform = \"eprints\"\nbase_url = \"" + simulate.BaseURL + "\"\n"

// day is long enough for several chunks in any format.
func day() simulate.Options {
	o := simulate.Month()
	o.Lines, o.Days, o.Documents, o.Visitors = 3500, 1, 60, 300
	return o
}

var combined = simulate.Format{Name: "combined", Line: func(r simulate.Request) string { return strings.TrimSpace(string(r.AppendCombined(nil))) }}

func formatNamed(name string) simulate.Format {
	for _, f := range simulate.Formats() {
		if f.Name == name {
			return f
		}
	}
	return combined
}

func written(t *testing.T, format simulate.Format, o simulate.Options) string {
	t.Helper()
	var log strings.Builder
	if err := format.Write(&log, o); err != nil {
		t.Fatal(err)
	}
	return log.String()
}

func imported(t *testing.T, f *testenv.Footfall, log string, flags ...string) (report ingest.Report) {
	t.Helper()
	if err := json.Unmarshal([]byte(f.Run(append([]string{"import", "--json", testenv.Write(t, "access.log", log)}, flags...)...)), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

func TestOneDayGivesTheSameCountsInEachFormat(t *testing.T) {
	reference := testenv.NewFootfall(t, eprints)
	imported(t, reference, written(t, combined, day()))
	want := reference.AllCounts()
	if strings.Count(want["counter5"], "\n") < 20 {
		t.Fatal("too few counts: ", want["counter5"])
	}
	for _, format := range simulate.Formats() {
		t.Run(format.Name, func(t *testing.T) {
			f := reference
			if !format.Wrapped {
				f = testenv.NewFootfall(t, eprints)
			}
			r := imported(t, f, written(t, format, day()))
			if r.Unreadable > 0 || len(r.Formats) != 1 || format.Wrapped && (r.Stored > 0 || r.Revised > 0 || r.Duplicate == 0) {
				t.Errorf("%+v", r)
			}
			if !format.Wrapped {
				f.SameCounts(want)
			}
		})
	}
}

func TestSavedCopiesAddNothing(t *testing.T) {
	o := day()
	o.Lines = 200
	for _, name := range []string{"combined", "iis", "nginx-json", "docker"} {
		clean := strings.ReplaceAll(written(t, formatNamed(name), o), "Mozilla", "Mozillé")
		latin, _ := charmap.ISO8859_1.NewEncoder().String(clean)
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
		copies := []string{
			strings.ReplaceAll(clean, "\n", "\r\n"), "\ufeff" + clean, latin, wide, strings.ReplaceAll(clean, "\n", "\n \n"),
			"# exported\n" + clean, strings.TrimSpace(clean), strings.Repeat("\x00", 9000) + clean,
		}
		for _, tool := range []string{"gzip", "bzip2", "xz", "zstd"} {
			copies = append(copies, testenv.Packed(t, tool, clean[:999])+testenv.Packed(t, tool, clean[999:]))
		}
		dir := t.TempDir()
		for i, text := range append(copies, "Access log, March\n"+clean) {
			if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i)), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		f := testenv.NewFootfall(t, eprints)
		first := imported(t, f, clean)
		again := imported(t, f, "", dir)
		if again.Stored > 0 || again.Revised > 0 || again.Unreadable != 1 || again.Duplicate != (first.Stored+first.Duplicate)*int64(len(copies)+1) {
			t.Errorf("%s: first %+v\nthen %+v", name, first, again)
		}
	}
}

func TestFieldsMayChangeInAnyChunk(t *testing.T) {
	f := testenv.NewFootfall(t, eprints)
	var log strings.Builder
	for _, name := range []string{"iis", "cloudfront", "iis"} {
		log.WriteString(written(t, formatNamed(name), day()))
	}
	if r := imported(t, f, log.String()); r.Unreadable > 0 || r.Lines != 3*3502 {
		t.Errorf("%+v", r)
	}
}

func TestAGivenFormatAndItsCookie(t *testing.T) {
	const format = `%{%F %T}t|%a|%U%q|%>s|%{User-Agent}i|%{Cookie}i|%{Sec-Purpose}i`
	line := func(clock, client, session, purpose string) string {
		return fmt.Sprintf("2026-03-01 %s|%s|/7/1/a.pdf|200|%s|lang=en; SID=%s|%s\n", clock, client, firefox, session, purpose)
	}
	// One session moves to another address of its network, one shares the first address, and one only prefetches.
	log := line("00:30:00", "192.0.2.1", "a", "-") + line("00:30:05", "192.0.2.77", "a", "-") +
		line("00:30:06", "192.0.2.1", "b", "-") + line("00:30:07", "192.0.2.9", "c", "prefetch")
	settings := "time_zone = \"Europe/Berlin\"\n" + eprints + "session_cookie = \"SID\"\n"
	byFlag, bySetting := testenv.NewFootfall(t, settings), testenv.NewFootfall(t, settings+"log_format = '"+format+"'\n")
	for f, flags := range map[*testenv.Footfall][]string{byFlag: {"--log-format", format}, bySetting: nil} {
		r := imported(t, f, log, flags...)
		if got := downloads(t, f); got != "7=2" || r.IgnoredReasons["prefetch"] != 1 || r.Newest["main"].Format("02 15:04") != "28 23:30" {
			t.Errorf("%s, %+v", got, r)
		}
	}
}

func TestRefusals(t *testing.T) {
	good := testenv.Write(t, "good.log", get(1, "192.0.2.1", "/7/1/a.pdf"))
	for _, c := range []struct {
		args []string
		exit int
		want string
	}{
		{[]string{"--log-format", `%h %t "%r"`, good}, 2, "no status field"},
		{[]string{"--log-format", "combind", good}, 2, "combined"},
		{[]string{"--log-format", `%h %t "%r" %>s`, good}, 1, "good.log: the given format does not fit line 1: it fails at the time field (nearest: combined, which fits)"},
		{[]string{testenv.Write(t, "app.json", `{"time":"2026-03-01T10:00:00Z","msg":"up"}`)}, 1, "app.json: no known format fits line 1 (nearest: json, which fails at the client field)"},
		{[]string{testenv.Write(t, "u_ex.log", "#Fields: date time c-ip cs-uri\n2026-03-01 10:00:00 192.0.2.1 /7/\n")}, 1, "nearest: w3c, which fails at the status field"},
		{[]string{testenv.Write(t, "notes.txt", "Dear all,\n")}, 1, `--log-format; "footfall inspect FILE"`},
	} {
		p := testenv.NewFootfall(t, eprints).Start(append([]string{"import"}, c.args...)...)
		if exit := p.Wait(); exit != c.exit || !strings.Contains(p.Stderr(), c.want) || strings.Contains(p.Stderr(), "192.0.2.1") {
			t.Errorf("%q: exit %d, %s", c.args, exit, p.Stderr())
		}
	}
}
