package platform

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// ask describes what a matcher makes of "METHOD HOST TARGET REFERRER STATUS", with - for an empty field.
func ask(m *Matcher, line string) string {
	var fields [4][]byte
	words := strings.Fields(line)
	for i := range fields {
		fields[i] = []byte(strings.TrimPrefix(words[i], "-"))
	}
	logged, _ := strconv.Atoi(words[4])
	match, status := m.MatchRequest(&Request{Method: fields[0], Host: fields[1], Target: fields[2], Referrer: fields[3]}).Answered(uint16(logged))
	if match.Link == nil {
		return "-"
	}
	return fmt.Sprint(match.Link.Kind, " ", match.Link.Document, " ", match.Link.File, " ", status, " ", match.AssumedSite)
}

func TestRulesUseMethodReferrerRedirectAndScope(t *testing.T) {
	rules := []Rule{
		{Kind: "ignore", Match: regexp.MustCompile(`^/get/`), Referrer: regexp.MustCompile(`^/viewer`)},
		{Kind: "download", Match: regexp.MustCompile(`^/get/(?P<journal>\w+)/(?P<id>\d+)`), Document: "{journal}/{id}", File: "pdf", Redirect: 302},
		{Kind: "download", Match: regexp.MustCompile(`^/zip`), Method: "POST", Referrer: regexp.MustCompile(`^/show\?id=(?P<document>\d+)`)},
	}
	base, _ := url.Parse("https://repo.example.org")
	for _, c := range []struct {
		base  *url.URL
		lines [][2]string
	}{
		{base, [][2]string{
			{"GET - /get/geo/7 https://repo.example.org/viewer 200", "-"},
			{"GET - /get/geo/7 - 302", "download geo/7 pdf 200 false"},
			{"GET - /get/geo/7 https://other.example/viewer 303", "download geo/7 pdf 303 false"},
			{"POST - /get/geo/7 - 200", "-"},
			{"POST - /zip https://www.repo.example.org/show?id=7 200", "download 7 /zip 200 false"},
			{"POST - /zip https://repo.example.org/show?id=8 200", "download 8 /zip 200 false"},
			{"POST - /zip https://repo.example.org.other.example/show?id=7 200", "-"},
			{"POST - /zip https://data.example.org/show?id=7 200", "-"},
			{"POST - /zip - 200", "-"},
			{"GET - /zip https://repo.example.org/show?id=7 200", "-"},
			{"POST - /style.css - 200", "-"},
		}},
		{nil, [][2]string{
			{"POST api.example.org:443 /zip https://repo.example.org/show?id=7 200", "download 7 /zip 200 false"},
			{"POST api.example.org:443 /zip https://other.example/show?id=7 200", "-"},
			{"POST - /zip https://other.example/show?id=7 200", "download 7 /zip 200 true"},
		}},
	} {
		m := NewMatcher([]Repository{{Name: "r", BaseURL: c.base, Rules: rules}})
		for _, line := range slices.Concat(c.lines, c.lines) { // The second answers come from the cache.
			if got := ask(m, line[0]); got != line[1] {
				t.Errorf("%s\n got %s\nwant %s", line[0], got, line[1])
			}
		}
	}
}

func TestScope(t *testing.T) {
	for prefix, want := range map[string]string{
		"": "", "/geo": "geo", "/sa": "sa", "/index.php": "", "/index.php/sa": "sa", "/index.php/sa/en": "sa",
		"/ojs/index.php/Geo/pt_BR": "geo", "/geo/en": "geo",
	} {
		if got := scopeOf(prefix+"/article", len(prefix)); got != want {
			t.Errorf("%s: got %q, want %q", prefix, got, want)
		}
	}
}
