package api

import (
	"encoding/csv"
	"encoding/xml"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func (s site) badge(t *testing.T, path string) int {
	t.Helper()
	var image struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(s.ok(t, "/badge/"+path)), &image); err != nil || len(image.Texts) != 2 {
		t.Fatalf("%s: %v, %v", path, image, err)
	}
	return number(t, image.Texts[1])
}

// shown returns the headline figures of a page.
func shown(t *testing.T, page string) figures {
	t.Helper()
	under := func(label string) int {
		m := regexp.MustCompile(`<dt>` + label + `</dt>\s*<dd[^>]*>([^<]*)`).FindStringSubmatch(page)
		if m == nil {
			t.Fatalf("the page has no figure named %s", label)
		}
		return number(t, m[1])
	}
	return figures{under("Views"), under("Downloads")}
}

func sumCSV(t *testing.T, text string) (total figures) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range rows[1:] {
		total.Views += number(t, r[slices.Index(rows[0], "views")])
		total.Downloads += number(t, r[slices.Index(rows[0], "downloads")])
	}
	return total
}

func number(t *testing.T, text string) int {
	t.Helper()
	n, err := strconv.Atoi(text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func (s site) badges(t *testing.T) {
	for _, path := range []string{"main/10999/77.svg", "nowhere/1.svg", "main/%3Cb%3E%22&'%00.svg"} {
		if n := s.badge(t, path); n != 0 {
			t.Errorf("%s: got %d", path, n)
		}
	}
	if h := s.Get("/badge/main/10999/1.svg").Header; !strings.HasPrefix(h.Get("Content-Type"), "image/svg+xml") || !strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("got %v", h)
	}
	for _, name := range []string{"metric", "lang", "standard", "from", "until"} {
		r := s.Get("/badge/main/10999/1.svg?" + name + "=%3Cb%3E")
		if r.Status != 400 || !strings.HasPrefix(r.Body, name+": ") || !strings.HasPrefix(r.Header.Get("Content-Type"), "text/plain") {
			t.Errorf("a wrong %s: got %d %s", name, r.Status, r.Body)
		}
	}
}

func (s site) allFormsAgree(t *testing.T) {
	const document = "main/10999/1"
	distinct := map[figures]bool{}
	for _, query := range []string{
		"standard=counter5", "standard=counter3&from=2026&until=2026", "standard=logec&from=2025-12-10&until=2026-01-20",
		"standard=ifabc&from=2026-03", "standard=irs&until=2026-01", "standard=awstats",
	} {
		narrow := query + "&repository=main&document=10999/1&by=month"
		printed := s.counts(narrow)
		if got := s.ok(t, "/api/v1/counts?"+narrow); got != printed {
			t.Errorf("%s: the API gives\n%s\nand the command\n%s", query, got, printed)
		}
		want := sum(decode[[]row](t, printed))
		distinct[want] = true
		u := s.usage(t, "documents/"+document+"?"+query)
		standard, _, _ := strings.Cut(strings.TrimPrefix(query, "standard="), "&")
		// Without a period a page shows the latest twelve months, which here is all time.
		page := "/documents/" + document + "?" + query
		for form, got := range map[string]figures{
			"page": shown(t, s.ok(t, page)), "page's CSV": sumCSV(t, s.ok(t, page+"&format=csv")),
			"page's JSON": sum(decode[[]row](t, s.ok(t, page+"&format=json"))),
			"embed":       shown(t, s.ok(t, "/embed/"+document+"?"+query)),
			"API":         u.Total, "API's trend": sum(u.Trend), "API's standards": u.Standards[standard],
			"badge": {s.badge(t, document+".svg?metric=views&"+query), s.badge(t, document+".svg?"+query)},
		} {
			if got != want || want.Downloads == 0 {
				t.Errorf("%s: the %s gives %v, counts %v", query, form, got, want)
			}
		}
	}
	if len(distinct) != 6 {
		t.Errorf("the questions have only %d different answers", len(distinct))
	}
}
