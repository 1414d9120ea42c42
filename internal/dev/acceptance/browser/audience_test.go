package browser

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// seminarLog simulates readers who share a reading list. The example has too few readers a month for any pair.
func seminarLog() string {
	const agent = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	var log strings.Builder
	for reader := range 7 {
		for i, document := range []int{2, 36, 98}[:min(3, 8-reader)] {
			fmt.Fprintf(&log, "2001:db8:ff%02x::1 - - [%02d/Jun/2026:10:%02d:00 +0000] \"GET /%d/ HTTP/1.1\" 200 23000 \"https://chatgpt.com/\" %q\n",
				reader, reader+1, 7*i, document, agent)
		}
	}
	return log.String()
}

// audience looks at each of the three tables on a page of its own. mapsOnAPhone sees them among the others.
func (s *site) audience(t *testing.T) {
	s.footfall.Run("import", "--repository", "main", testenv.Write(t, "seminar.log", seminarLog()))
	b := s.tab(t)
	b.do(chromedp.EmulateViewport(1200, 900))
	b.open(s.URL+"/documents/main/2", 200)
	b.picture("document-whole", true)
	b.wantText("#arrivals", "Landing page", "Search engine", "Scholarly search", "AI assistant", "Direct")
	b.wantText("#robots", "Search engines")
	b.wantText("#also-read", "Networks")
	b.do(chromedp.EmulateViewport(phoneWidth, 740))
	for list, scheme := range map[string]string{"arrivals": "light", "also-read": "dark", "robots": "dark"} {
		b.open(s.URL+"/documents/main/2?lang=de&list="+list, 200)
		b.colours(scheme)
		b.picture(list+"-phone", true)
		for _, violation := range b.violations() {
			t.Errorf("%s: %s", list, violation)
		}
		if over := b.overflow(); over > 0 {
			t.Errorf("%s scrolls sideways by %d px", list, over)
		}
	}
}
