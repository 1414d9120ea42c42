package letters

import (
	"html"
	"net/url"
	"os/exec"
	"regexp"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const readFeed = `
import sys, feedparser
d = feedparser.parse(sys.argv[1], sanitize_html=False)
print("faulty" if d.bozo else "sound", d.version, len({e.id for e in d.entries}), "entries")
print(d.feed.title, d.feed.title_detail.type, d.feed.author_detail.href, d.feed.logo, d.feed.id)
for e in d.entries:
    print(e.title, "%d-%02d" % e.updated_parsed[:2], e.link, e.content[0].value)
`

var feedLink = regexp.MustCompile(`<link rel="alternate" type="application/atom\+xml" href="([^"]+)"`)

func TestFeedsPassARealParser(t *testing.T) {
	t.Parallel()
	parser := python(t, "feedparser")
	s := newSite(t, testenv.NewFootfall(t, ""), "", "")
	site := s.Serve()
	read := func(page string) string {
		link := feedLink.FindStringSubmatch(site.Get(page + "?from=2020").Body)
		if link == nil {
			t.Fatalf("%s names no feed", page)
		}
		out, err := exec.Command(parser, "-X", "utf8", "-c", readFeed, site.URL+page+html.UnescapeString(link[1])).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return string(out)
	}
	author := "/authors/" + url.PathEscape("Müller, Anna")
	holds(t, read(author), "sound atom10 1 entries", month(2).Format("January 2006")+": downloads 1, views 0")

	s.closeMonth()
	last := month(1).Format("January 2006")
	holds(t, read(author), "sound atom10 2 entries", "Müller, Anna · Bücherei <Nord> text/plain https://library.example/ https://library.example/usage/static/logo",
		last+": downloads 2, views 1 "+month(0).Format("2006-01")+" https://library.example/usage/authors/")
	feed := read("/collections/main/" + url.PathEscape(oddName))
	holds(t, feed, "sound atom10 2 entries", oddName+" · ", last+": downloads 3, views 1", "&lt;script&gt;")
	lacks(t, feed, "<script")
	if status := site.Get("/?format=atom").Status; status != 400 {
		t.Errorf("a page without a feed answers with %d", status)
	}
}
