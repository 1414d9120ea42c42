package browser

import (
	"testing"

	"github.com/chromedp/chromedp"
)

// audience looks at each of the three tables on a page of its own. mapsOnAPhone sees them among the others.
func (s *site) audience(t *testing.T) {
	b := s.tab(t)
	b.do(chromedp.EmulateViewport(1200, 900))
	b.open(s.URL+"/documents/main/2", 200)
	b.picture("document-whole", true)
	b.wantText("#arrivals", "Landing page", "Search engine", "Scholarly search", "Direct")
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
