package api

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const publicSettings = `[[repository]]
name = "main"
platform = "dspace-jspui"
stock = 1000
pixel = true
`

type accessLog struct{ strings.Builder }

func (l *accessLog) add(address, month, path string, status int, referrer, agent string) {
	fmt.Fprintf(l, "%s - - [10/%s/2026:10:00:00 +0000] \"GET %s HTTP/1.1\" %d 90000 %q %q\n", address, month, path, status, referrer, agent)
}

// figuresByName writes a ranking as "name views+downloads, ...".
func figuresByName(rows []row) string {
	var parts []string
	for _, r := range rows {
		parts = append(parts, fmt.Sprintf("%s%s %d+%d", r.Name, r.Document, r.Views, r.Downloads))
	}
	return strings.Join(parts, ", ")
}

func (s site) neverShows(t *testing.T, pattern string, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if text := regexp.MustCompile(pattern).FindString(s.ok(t, path)); text != "" {
			t.Errorf("%s shows %q", path, text)
		}
	}
}

func referredTraffic() string {
	var log accessLog
	const page = "/handle/10999/1"
	for i := range 3 {
		network := func(group int) string { return fmt.Sprintf("2001:db8:%d%d::1", group, i) }
		log.add(network(1), "Jan", page, 200, "https://search.example/", firefox)
		log.add(network(2), "Jan", page, 200, "https://www.spam.example:8443/", firefox)
		log.add(network(3), "Jan", page, 200, "https://nospam.example/", firefox)
		log.add(fmt.Sprint("198.51.100.", i), "Jan", page, 200, "https://rare-one-network.example/", firefox)
	}
	// Each of these sites has two readers' networks, and a third that does not count.
	for i, name := range []string{"listed", "behaviour", "failed", "later"} {
		referrer := "https://rare-" + name + ".example/"
		log.add(fmt.Sprintf("2001:db8:a%d::1", i), "Jan", page, 200, referrer, firefox)
		log.add(fmt.Sprintf("2001:db8:b%d::1", i), "Jan", page, 200, referrer, firefox)
	}
	log.add("2001:db8:c0::1", "Jan", page, 200, "https://rare-listed.example/", crawler)
	log.add("2001:db8:c1::1", "Jan", page, 200, "https://rare-behaviour.example/", firefox)
	log.add("2001:db8:c1::1", "Jan", "/robots.txt", 200, "-", firefox)
	log.add("2001:db8:c2::1", "Jan", page, 404, "https://rare-failed.example/", firefox)
	log.add("2001:db8:c3::1", "Feb", page, 200, "https://rare-later.example/", firefox)
	log.add("2001:db8:c4::1", "Feb", page, 200, "https://search.example/", firefox)
	return log.String()
}

func TestOnlyCommonReferrersAreNamed(t *testing.T) {
	t.Parallel()
	const (
		named  = "other 13+0, nospam.example 3+0, search.example 3+0, www.spam.example 3+0"
		hidden = "other 16+0, nospam.example 3+0, search.example 3+0"
	)
	want := func(t *testing.T, s site, want string) {
		t.Helper()
		for _, route := range []string{"top", "documents/main/10999/1"} {
			u := s.usage(t, route)
			if got := figuresByName(u.Referrers); got != want || sum(u.Referrers) != u.Total {
				t.Errorf("%s: got %s of %v, want %s", route, got, u.Total, want)
			}
		}
		s.neverShows(t, "rare-", "/", "/?list=referrers&format=csv", "/documents/main/10999/1", "/works/main/10999/1", "/api/v1/referrers?standard=logec")
	}
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(publicSettings)
		f.Run("import", testenv.Write(t, "access.log", referredTraffic()))
		s := site{f, f.Serve()}
		want(t, s, named)
		if !strings.Contains(s.ok(t, "/"), "Other sites") {
			t.Error("the home page has no row for the other sites")
		}

		f.Run("seal", "2026-01", "--yes")
		want(t, s, named)
		backup := filepath.Join(t.TempDir(), "footfall.backup")
		f.Run("backup", backup)

		f.Configure("hide_referrers = ['Spam.example']\n" + publicSettings)
		testenv.Eventually(t, "the setting", func() bool { return figuresByName(s.list(t, "referrers")) == hidden })
		want(t, s, hidden)
		s.neverShows(t, "www.spam", "/", "/documents/main/10999/1")

		restored := fresh(publicSettings)
		restored.Run("restore", backup)
		want(t, site{restored, restored.Serve()}, named)
	})
}

func madeUpTraffic() string {
	var log accessLog
	for i, r := range []struct {
		month, path string
		status      int
	}{
		{"Jan", "/handle/10999/7770", 404},
		{"Jan", "/handle/10999/7771", 302},
		{"Jan", "/bitstream/10999/7772/1/a.pdf", 301},
		{"Jan", "/pixel.gif?repository=main&document=7773-buy-pills", 200},
		// The catalog holds documents 1 and 2, and knows the file of the first.
		{"Jan", "/bitstream/10999/1/1/tides.pdf", 200},
		{"Jan", "/bitstream/10999/1/1/buy-pills.pdf", 200},
		{"Jan", "/bitstream/10999/1/1/buy-pills/tides.pdf", 200},
		{"Jan", "/handle/10999/2", 302},
		// Document 3 is only ever sent in parts, and document 4 only after a month of redirects.
		{"Jan", "/bitstream/10999/3/1/parts.pdf", 206},
		{"Jan", "/bitstream/10999/3/1/buy-pills.pdf", 302},
		{"Jan", "/handle/10999/4", 302},
		{"Feb", "/handle/10999/4", 200},
	} {
		log.add(fmt.Sprintf("2001:db8:%d::1", i), r.month, r.path, r.status, "-", firefox)
	}
	log.add("192.0.2.1", "Jan", "/handle/10999/7774", 302, "-", crawler)
	return log.String()
}

func TestMadeUpURLsPutNothingOnPublicPages(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(publicSettings)
		f.Run("catalog", "import", testenv.Write(t, "catalog.csv", "document,title,file\n10999/1,On tides,tides.pdf\n10999/2,On waves,\n"))
		f.Run("import", testenv.Write(t, "access.log", madeUpTraffic()))
		s := site{f, f.Serve()}
		if !strings.Contains(s.counts("standard=logec"), "10999/7771") || !strings.Contains(s.counts("standard=ifabc"), "7773-buy-pills") {
			t.Error("the operator's counts lack the made-up ids")
		}
		s.showsNothingMadeUp(t)
		f.Run("seal", "2026-02", "--yes")
		s.showsNothingMadeUp(t)
	})
}

func (s site) showsNothingMadeUp(t *testing.T) {
	// The standards that are left out accept no more than the first.
	for _, standard := range []string{"counter5", "logec", "ifabc"} {
		for _, path := range []string{
			"/?", "/?format=csv&", "/?list=documents&format=json&", "/?q=10999&", "/?q=buy&format=csv&list=documents&",
			"/api/v1/counts?", "/api/v1/top?", "/api/v1/works?", "/api/v1/documents?q=77&", "/api/v1/documents?document=10999/7771&",
			"/documents/main/10999/1?", "/documents/main/10999/3?list=files&format=csv&",
		} {
			s.neverShows(t, `/777\d|pills`, path+"standard="+standard)
		}
	}
	s.neverShows(t, "777", "/api/v1/reports/basic.csv?identifier=%25&from=2026-01-01&until=2026-02-28&granularity=total&addemptyrecords=true")
	for id, standard := range map[string]string{"10999/7770": "counter5", "10999/7771": "logec", "10999/7772": "logec", "7773-buy-pills": "ifabc", "10999/7774": "logec"} {
		for _, route := range []string{"/documents", "/works", "/api/v1/documents", "/api/v1/works"} {
			if r := s.Get(route + "/main/" + id + "?standard=" + standard); r.Status != 404 {
				t.Errorf("%s of %s: status %d", route, id, r.Status)
			}
		}
		badge := "main/" + id + ".svg?standard=" + standard
		if s.badge(t, badge)+s.badge(t, badge+"&metric=views") != 0 {
			t.Errorf("the badge of %s has a figure", id)
		}
	}
	for _, c := range []struct {
		got  []row
		want string
	}{
		{s.list(t, "documents?standard=logec&until=2026-01"), "10999/1 0+3, 10999/3 0+2, 10999/2 1+0, 10999/4 1+0"},
		{s.usage(t, "documents/main/10999/1").Files, "tides.pdf 0+2, other 0+1"},
		{s.usage(t, "documents/main/10999/3?standard=logec").Files, "other 0+1, parts.pdf 0+1"},
	} {
		if got := figuresByName(c.got); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

// A feed gives every id an OAI identifier, which puts it into the provider's catalog.
func TestAProviderShowsNoMadeUpID(t *testing.T) {
	t.Parallel()
	repository := testenv.NewFootfall(t, publicSettings)
	repository.Run("import", testenv.Write(t, "access.log", madeUpTraffic()))
	server := repository.Serve()
	feed := strings.Replace(server.URL, "://", "://user:"+server.Token("feed-token")+"@", 1) + "/oai"
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		f.Run("harvest", "--repository", "main", feed)
		s := site{f, f.Serve()}
		if !strings.Contains(s.counts("standard=logec"), "10999/7771") {
			t.Error("the provider's own counts lack the made-up id")
		}
		s.neverShows(t, `777\d`, "/api/v1/counts?standard=logec", "/api/v1/documents?q=10999&standard=logec",
			"/api/v1/reports/basic.csv?identifier=%25&from=2026-01-01&until=2026-02-28&granularity=total&addemptyrecords=true")
		s.ok(t, "/documents/main/10999/3")
		if r := s.Get("/documents/main/10999/7771"); r.Status != 404 {
			t.Errorf("the made-up id's page has status %d", r.Status)
		}
	})
}
