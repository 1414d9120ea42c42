package ingest

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/url"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

type memory map[event.ID]event.Event

func (m memory) Add(_ context.Context, events []event.Event) (event.Added, error) {
	before := len(m)
	for _, e := range events {
		m[e.ID] = e
	}
	return event.Added{Stored: len(m) - before, Duplicate: len(events) - len(m) + before}, nil
}

type sinkFunc func([]event.Event) error

func (f sinkFunc) Add(_ context.Context, events []event.Event) (event.Added, error) {
	return event.Added{Stored: len(events)}, f(events)
}

func options(t testing.TB, repositories ...Repository) Options {
	t.Helper()
	key, err := anonymize.OpenKey(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return Options{
		Repositories: repositories,
		Anonymize:    anonymize.Options{Key: key, Zone: time.UTC},
		now:          func() time.Time { return time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC) },
	}
}

func line(client, path string) string {
	return client + ` - - [01/Mar/2026:10:00:00 +0000] "GET ` + path + ` HTTP/1.1" 200 5 "-" "Firefox"` + "\n"
}

// files writes files into a new working directory.
func files(t *testing.T, contents map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range contents {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func balanced(t *testing.T, r *Report) {
	t.Helper()
	if r.Lines != r.Stored+r.Duplicate+r.Ignored+r.Unreadable {
		t.Errorf("lines do not add up: %+v", r)
	}
}

// run imports paths, or text from standard input, and returns all that is printed.
func run(t *testing.T, o Options, text string, paths ...string) (memory, string) {
	t.Helper()
	if o.Stdin = strings.NewReader(text); len(paths) == 0 {
		paths = []string{"-"}
	}
	events := memory{}
	r, err := Files(t.Context(), o, paths, events)
	var out strings.Builder
	if err = errors.Join(err, r.WriteSummary(&out), r.WriteMessages(&out)); err != nil {
		t.Fatal(err)
	}
	balanced(t, r)
	return events, fmt.Sprint(out.String(), r.Err(), r.Newest)
}

func contains(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("missing %q in:\n%s", want, got)
		}
	}
}

func TestEveryLineAndFileIsAccountedFor(t *testing.T) {
	good := line("192.0.2.1", "/a.pdf")
	var archive bytes.Buffer
	w := gzip.NewWriter(&archive)
	_, _ = io.WriteString(w, line("192.0.2.1", "/b.pdf")+good[:strings.Index(good, ` "-"`)])
	_ = w.Flush()
	files(t, map[string]string{
		"access.log": "A title\n\n" + good + good + line("192.0.2.1", "/") + strings.Replace(good, "GET", "HEAD", 1) +
			strings.Replace(good, "GET /a.pdf HTTP/1.1", "-", 1) + strings.Replace(good, "2026", "1994", 1) +
			strings.Replace(good, "01/Mar", "03/Mar", 1) + line("192.0.2.1", strings.Repeat("/x", 40_000)),
		"cut.gz": archive.String(), "empty.log": "",
		"error.log": strings.Repeat("2026/03/01 10:00:00 failed, client: 192.0.2.1\n", 7),
	})
	_, out := run(t, options(t), "", "missing.log", ".")
	contains(t, out, "18 lines: 2 stored, 1 duplicate, 3 ignored, 12 unreadable", "1 ignored: HEAD request", "1 ignored: no request",
		"access.log:1: client field", "access.log:8: time before 1995", "access.log:9: time over a day ahead", "access.log:10: longer than 64 KiB",
		"cut.gz:2: cut off", "cut.gz: the compressed data is cut off", "missing.log: ", "main:2026-03-01 10:00:00",
		"error.log: no known format fits lines 1-7 (nearest: combined, which fails at the time field)")
	for _, unwanted := range []string{"192.0.2.1", "empty.log", "error.log:6", "access.log: ", "Warning"} {
		if strings.Contains(out, unwanted) {
			t.Errorf("found %q in:\n%s", unwanted, out)
		}
	}
}

func TestOrderSplittingAndRouteChangeNothing(t *testing.T) {
	o := options(t)
	var all []string
	for i := range 15_000 {
		all = append(all, line(fmt.Sprintf("192.0.2.%d", i%200+1), fmt.Sprintf("/%d/1/a.pdf", i+1)))
	}
	all = append(all, line("192.0.2.1", "/style/auto.css")) // the only sign of the platform
	want, out := run(t, o, strings.Join(all, ""))
	contains(t, out, "15,001 stored", "platform of main: eprints")

	rand.New(rand.NewPCG(1, 2)).Shuffle(len(all)-1, func(i, j int) { all[i], all[j] = all[j], all[i] })
	files(t, map[string]string{"a": strings.Join(all[:9000], ""), "b": strings.ReplaceAll(strings.Join(all[8000:], ""), "\n", "\r\n")})
	var done, total int64
	o.Progress = func(d, all int64) { done, total = d, all }
	if got, _ := run(t, o, "", "."); !reflect.DeepEqual(got, want) || done != total || done == 0 {
		t.Errorf("split files give other events, or progress ends at %d of %d", done, total)
	}

	o.Remembered = map[string]string{"main": "eprints"}
	lines, err := NewLines(o)
	if err != nil {
		t.Fatal(err)
	}
	if e, outcome := lines.Event([]byte(all[0])); outcome.Reason != "" || !reflect.DeepEqual(e, want[e.ID]) {
		t.Errorf("a single line gives %+v, %+v", e, outcome)
	}
}

func TestWarnings(t *testing.T) {
	o := options(t)
	o.Remembered = map[string]string{"main": "generic"}
	for text, want := range map[string]string{
		strings.Repeat(line("10.0.0.1", "/a.pdf"), 20):                       "the log shows the proxy",
		line("193.175.XXX.XXX", "/a.pdf"):                                    "visitors may merge",
		line("192.0.2.0", "/a.pdf"):                                          "visitors may merge",
		strings.Replace(line("192.0.2.1", "/a.pdf"), `"-" "Firefox"`, "", 1): "no user agent field",
		line("192.0.2.1", "/a.css"):                                          "No line is a view or download",
		line("192.0.2.1", "/id/eprint/1/"):                                   "earlier logs were read as generic",
	} {
		_, out := run(t, o, text)
		contains(t, out, want)
	}
}

func TestChoiceOfRepositoryAndPlatform(t *testing.T) {
	o := options(t, Repository{Name: "a"}, Repository{Name: "b"})
	text := line("192.0.2.1", "/b/x.pdf")
	_, out := run(t, o, text)
	contains(t, out, "0 stored", "--repository")
	o.Repository = "b"
	_, out = run(t, o, text)
	contains(t, out, "1 stored", "map[b:")

	o.Repository = ""
	for i, path := range []string{"/a", "/b"} {
		o.Repositories[i].BaseURL = &url.URL{Host: "example.org", Path: path}
	}
	events, out := run(t, o, text)
	contains(t, out, "1 stored")
	for _, e := range events {
		if e.Link.Repository != "b" || e.Link.Site != "a" {
			t.Errorf("%+v", e.Link)
		}
	}
	o.Platform = "eprint"
	if err := o.Check(); !errors.Is(err, errOption) || !strings.Contains(err.Error(), "eprints, generic") {
		t.Error(err)
	}
}

func TestAFailingSinkStopsAll(t *testing.T) {
	o := options(t)
	o.Platform, o.Stdin = "generic", strings.NewReader(strings.Repeat(line("192.0.2.1", "/a.pdf"), batchEvents+5000))
	full, calls := errors.New("disk full"), 0
	r, err := Files(t.Context(), o, []string{"-"}, sinkFunc(func([]event.Event) error {
		if calls++; calls > 1 {
			return full
		}
		return nil
	}))
	balanced(t, r)
	if !errors.Is(err, full) || r.Stored == 0 || r.Stored > batchEvents || r.Stored+r.Unsaved != batchEvents+5000 {
		t.Errorf("%v, %+v", err, r)
	}
}

func TestCancellingDoesNotWaitForAPipe(t *testing.T) {
	o := options(t)
	in, out := io.Pipe()
	t.Cleanup(func() { _ = out.Close() })
	o.Stdin = in
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(out, "x")
		cancel()
	}()
	if _, err := Files(ctx, o, []string{"-"}, memory{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestRealLogs(t *testing.T) {
	events, out := run(t, options(t), "", testenv.Shared(t, "data/logs/elastic-2015.log.gz"))
	contains(t, out, "10,000 lines", "1 unreadable\n", "elastic-2015.log.gz:8899: agent field")
	if strings.Contains(out, "Detected") || kinds(events)[event.Download] != 55 {
		t.Errorf("the site is not generic, or has not 55 downloads:\n%s", out)
	}
	events, out = run(t, options(t, Repository{Name: "scielo", Rules: []platform.Rule{
		{Kind: "download", Match: regexp.MustCompile(`^/pdf/(?P<document>[^?]+)\.pdf`)},
		{Kind: "view", Match: regexp.MustCompile(`^/scielo\.php\?.*script=sci_(?:arttext|abstract)&.*pid=(?P<document>[^&]+)`)},
	}}), "", testenv.Shared(t, "data/logs/scielo-br-2022-03-06.log.gz"))
	contains(t, out, "90,549 lines", " 0 unreadable")
	if n := kinds(events); n[event.View] != 161 || n[event.Download] != 87 {
		t.Error(n)
	}
}

func kinds(events memory) map[event.Kind]int {
	n := map[event.Kind]int{}
	for _, e := range events {
		n[e.Link.Kind]++
	}
	return n
}

// BenchmarkMillionLines reads simulated visits of ten lines, half of them for documents.
func BenchmarkMillionLines(b *testing.B) {
	var log bytes.Buffer
	random := rand.New(rand.NewPCG(1, 2))
	paths := []string{"/id/eprint/N/", "/style/auto.css", "/id/eprint/N/1/paper.pdf", "/cgi/search?q=N"}
	var visitor, document int
	for i := range 1_000_000 {
		if i%10 == 0 {
			visitor, document = random.IntN(50_000), random.IntN(50_000)+1
		}
		fmt.Fprintf(&log, `100.64.%d.%d - - [01/Mar/2026:10:%02d:%02d +0000] "GET %s HTTP/1.1" 200 9000 "https://search.example/" `+
			`"Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"`+"\n", visitor/256, visitor%256, i/60%60, i%60, strings.Replace(paths[i%4], "N", strconv.Itoa(document), 1))
	}
	o := options(b)
	for b.Loop() {
		o.Stdin = bytes.NewReader(log.Bytes())
		if _, err := Files(b.Context(), o, []string{"-"}, sinkFunc(func([]event.Event) error { return nil })); err != nil {
			b.Fatal(err)
		}
	}
}

func TestTheSameWarningHasAKeyForEachRepository(t *testing.T) {
	var keys []string
	for _, repository := range []string{"site1", "site2"} {
		o := options(t)
		o.Repository = repository
		o.Stdin = strings.NewReader(line("host.example", "/a.pdf"))
		report, err := Files(t.Context(), o, []string{"-"}, memory{})
		if err != nil {
			t.Fatal(err)
		}
		for key, text := range report.KeyedWarnings() {
			keys = append(keys, key)
			contains(t, text, "visitors may merge")
		}
	}
	if want := []string{"masked site1", "masked site2"}; !reflect.DeepEqual(keys, want) {
		t.Errorf("got the keys %q, want %q", keys, want)
	}
}
