package platform

import (
	"fmt"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func at(name, platform, base string) Repository {
	u, _ := url.Parse(base)
	return Repository{Name: name, Platform: platform, BaseURL: u}
}

// expect takes targets, with a host and a space in front if the log has one.
func expect(t *testing.T, repositories []Repository, cases map[string]string) {
	t.Helper()
	m := NewMatcher(repositories)
	for request, want := range cases {
		host, target, ok := strings.Cut(request, " ")
		if !ok {
			host, target = "", request
		}
		match := m.Match([]byte(host), []byte(target))
		got := string(match.Reason)
		if l := match.Link; l != nil {
			got = strings.Join(strings.Fields(fmt.Sprintln(l.Repository, l.Kind, l.Document, l.File, l.Path)), " ")
		}
		if got != want || m.Match([]byte(host), []byte(target)) != match {
			t.Errorf("%s\n got %s\nwant %s", request, got, want)
		}
	}
}

func TestEPrints(t *testing.T) {
	const file = "r download 7 1/a.pdf /7/1/a.pdf"
	expect(t, []Repository{at("r", "eprints", "")}, map[string]string{
		"/7/":                         "r view 7 /7/",
		"/id/eprint/7/?x=1":           "r view 7 /id/eprint/7/",
		"/id/eprint/7/1/a.pdf":        "r download 7 1/a.pdf /id/eprint/7/1/a.pdf",
		"/7/1/a.pdf?token=s#page=2":   file,
		"HTTP://h:80//7/x/../1/a.pdf": file,
		"/7%2F1/%61.pdf;JSESSIONID=s": file,
		"/7/1/a.pdf%3Ftoken=s/s":      file,
		"/7/1/%E9%00%.pdf":            "r download 7 1/é%00%.pdf /7/1/%C3%A9%2500%25.pdf",
		"/7/1/photo.jpg":              "r download 7 1/photo.jpg /7/1/photo.jpg",
		"/7":                          string(NotDocument),
		"/7/1/":                       string(NotDocument),
		"*":                           string(NotDocument),
		"/help/a.pdf":                 string(NotDocument),
		"/7/2/indexcodes.txt":         string(Derived),
		"/7/1.hasXThumbnailVersion/a": string(Derived),
		"/style/auto.css?3":           "r asset",
		"/robots.txt?x":               "r robots.txt /robots.txt",
	})
}

func TestGeneric(t *testing.T) {
	repositories := []Repository{{Name: "r"}}
	expect(t, repositories, map[string]string{
		"/d/%C3%A9.PDF?a=b": "r download /d/é.PDF /d/é.PDF /d/%C3%A9.PDF",
		"/page?file=a.pdf":  string(NotDocument),
	})
	if got := NewMatcher(repositories).Match(nil, []byte("/a.PDF")).Link.MediaType; got != "application/pdf" {
		t.Error(got)
	}
}

func TestRules(t *testing.T) {
	rule := func(kind, match string) Rule { return Rule{Kind: kind, Match: regexp.MustCompile(match)} }
	expect(t, []Repository{{Name: "r", Rules: []Rule{
		rule("ignore", `[?&]preview`),
		rule("download", `^/pdf/(?P<document>.+)`),
		rule("download", `^/get\?doc=(?P<document>\d+)&file=(?P<file>.+)`),
		rule("view", `^/show\?(?:.*&)?id=(?P<document>.*)|^/old/(?P<document>\d+)`),
		rule("view", `^(?P<document>/page\?.+)`),
		rule("view", `^/about`),
	}}}, map[string]string{
		"/pdf/a?k=secret":             "r download a /pdf/a /pdf/a",
		"/pdf/a?preview":              string(ByRule),
		"/get?doc=1&file=a.pdf&k=s":   "r download 1 a.pdf /get?doc=1&file=a.pdf",
		"/show?k=s&id=a%3Ab&l=secret": "r view a:b /show?id=a%3Ab",
		"/show?id=a;jsessionid=s":     "r view a /show?id=a",
		"/show?id=":                   string(NotDocument),
		"/old/4":                      "r view 4 /old/4",
		"/page?n=1&k=secret":          "r view /page?n=1 /page?n=1",
		"/page?access_token=secret":   "r view /page?access_token= /page?access_token=",
		"/about?k=s":                  "r view /about /about",
		"/other.pdf":                  string(NotDocument),
	})
}

func TestSeveralRepositories(t *testing.T) {
	a, b := at("a", "eprints", "https://one.example/a"), at("b", "eprints", "https://one.example/b")
	expect(t, []Repository{a, b}, map[string]string{
		"/b/7/": "b view 7 /b/7/", "/bb/7/": string(NotDocument), "/robots.txt": "a robots.txt /robots.txt",
	})
	expect(t, []Repository{a, at("c", "eprints", "https://two.example")}, map[string]string{
		"/a/7/": "a view 7 /a/7/", "TWO.example:443 /7/": "c view 7 /7/", "http://two.example/7/": "c view 7 /7/",
		"/7/": string(Ambiguous), "/help": string(NotDocument), "three.example /7/": string(OtherSite),
	})
}

func TestReferrers(t *testing.T) {
	m := NewMatcher([]Repository{at("r", "", "https://own.example")})
	for referrer, want := range map[string]string{
		"HTTPS://u:pw@Search.Example:8/q?x=1":      "https://search.example",
		"http://OWN.example/7/;jsessionid=s?t=s#f": "http://own.example/7/",
		"https://own.example.evil.example/path":    "https://own.example.evil.example",
		"http://192.0.2.1:80/":                     "",
		"http://[2001:db8::1]/":                    "",
		"http://192-0-2-1.example/":                "",
		"http://<b>/":                              "",
		"/7/":                                      "",
	} {
		if got := m.Referrer(0, []byte(referrer)); got != want {
			t.Errorf("%s: got %q, want %q", referrer, got, want)
		}
	}
}

func TestDetection(t *testing.T) {
	for paths, want := range map[string]string{
		"/id/eprint/7/":          "eprints",
		"/style/auto.css?3":      "eprints",
		"/7/1/a.pdf /7/":         "eprints",
		"/cgi/search /7/1/a.pdf": "eprints",
		"/2015/ /2015/05/x.pdf /2015/10/x.pdf /cgi/x /": "",
	} {
		for status, want := range map[uint16]string{200: want, 404: ""} {
			d := NewDetector([]Repository{{Name: "r"}})
			for path := range strings.FieldsSeq(paths) {
				d.See(nil, []byte(path), status)
			}
			if got := d.Platform("r"); got != want || d.Done() != (want != "") {
				t.Errorf("%s with %d: got %q", paths, status, got)
			}
		}
	}
}

func TestFaultyProfilesAreRefused(t *testing.T) {
	for _, rule := range []string{
		`kind="veiw", paths=["/"]`, `kind="view", paths=["/"]`, `kind="asset", paths=["a"]`, `kind="asset", path="/"`,
		`kind="asset", paths=["/{:rest}/a"]`, `kind="view", paths=["/{a}"], document="{b}"`,
	} {
		if _, err := parseProfile([]byte("rule=[{" + rule + "}]")); err == nil {
			t.Errorf("accepted %s", rule)
		}
	}
}

func TestPublishedURLs(t *testing.T) {
	table, err := os.ReadFile(testenv.Shared(t, "cases/platform-urls.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	rows := 0
	for line := range strings.Lines(string(table)) {
		row := strings.Split(line, "\t")
		if row[0] == "platform" {
			continue
		}
		if !slices.Contains(Names(), row[0]) {
			t.Fatalf("%s has no profile", row[0])
		}
		rows++
		kind, document := "none", ""
		status := uint16(200)
		if strings.Contains(row[4], "301 to") || strings.Contains(row[4], "302 to") {
			status = 302
		}
		match, _ := NewMatcher([]Repository{{Platform: row[0]}}).Match(nil, []byte(row[1])).Answered(status)
		if l := match.Link; l != nil && l.Kind.OfDocument() {
			kind, document = map[event.Kind]string{event.View: "landing", event.Download: "file"}[l.Kind], l.Document
		}
		want := strings.Replace(row[3], "lookup:", event.Unresolved, 1)
		if strings.Contains(row[4], "the URL alone cannot tell") { // the catalog does
			row[2], want = "file", event.Unresolved+"bitstream:"+path.Base(path.Dir(row[1]))
		}
		// The table gives a URL name without its journal.
		want = strings.Replace(want, "urlpath:my-slug", "urlpath:jrnl/my-slug", 1)
		if kind != row[2] || document != want {
			t.Errorf("%s: got %s %s", row[1], kind, document)
		}
	}
	if rows == 0 {
		t.Error("no row is of a known platform")
	}
}
