package platform

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// testFiles returns the content of the files in testdata that have an ending, by platform.
func testFiles(t testing.TB, ending string) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob("testdata/*" + ending)
	files := map[string]string{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[strings.TrimSuffix(filepath.Base(path), ending)] = string(content)
	}
	if len(files) == 0 {
		t.Fatalf("testdata has no file that ends in %s", ending)
	}
	return files
}

// A visitLine is one request of a visit, with what it must be read as.
type visitLine struct {
	request Request
	status  uint16
	want    string
}

// parseVisits reads a file testdata/PLATFORM.visits. Lines that start with # say what the
// reader does. Each other line is one request to https://repo.example.org, in the order
// in which the browser makes them:
//
//	METHOD TARGET STATUS REFERRER => WHAT IT IS
//
// The referrer is -, a URL, or a path on the site. A request is -, asset, login, or a
// view or download with its document and file. "implied" may stand before view, and
// "(302)" after a request whose status no rule turns into success.
func parseVisits(t *testing.T, content string) (lines []visitLine) {
	t.Helper()
	for line := range strings.Lines(content) {
		if strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#") {
			continue
		}
		asked, want, _ := strings.Cut(line, "=>")
		fields := strings.Fields(asked)
		if len(fields) != 4 {
			t.Fatalf("not a request: %s", line)
		}
		status, _ := strconv.Atoi(fields[2])
		referrer := strings.TrimPrefix(fields[3], "-")
		if strings.HasPrefix(referrer, "/") {
			referrer = "https://repo.example.org" + referrer
		}
		request := Request{Method: []byte(fields[0]), Target: []byte(fields[1]), Referrer: []byte(referrer)}
		lines = append(lines, visitLine{request, uint16(status), strings.TrimSpace(want)})
	}
	return lines
}

func (v visitLine) readBy(m *Matcher) string {
	match, status := m.MatchRequest(&v.request).Answered(v.status)
	if match.Link == nil {
		return "-"
	}
	got := fmt.Sprint(match.Link.Kind, " ", match.Link.Document, " ", match.Link.File)
	if match.Implied {
		got = "implied " + got
	}
	if match.Link.Kind.OfDocument() && !answered(status) {
		got += fmt.Sprintf(" (%d)", status)
	}
	return strings.Join(strings.Fields(got), " ")
}

func TestVisits(t *testing.T) {
	base := &url.URL{Scheme: "https", Host: "repo.example.org"}
	for platform, content := range testFiles(t, ".visits") {
		t.Run(platform, func(t *testing.T) {
			withBase := NewMatcher([]Repository{{Name: "r", Platform: platform, BaseURL: base}})
			detector := NewSiteDetector()
			for _, line := range parseVisits(t, content) {
				if got := line.readBy(withBase); got != line.want {
					t.Errorf("%s %s from %s\n got %s\nwant %s", line.request.Method, line.request.Target, line.request.Referrer, got, line.want)
				}
				detector.See(nil, line.request.Target, line.status)
			}
			found, _ := Parse(cmp.Or(detector.Platform(""), Generic))
			if familyOf(found) != familyOf(platform) {
				t.Errorf("the visits are taken for %s", found)
			}
		})
	}
}
