package browser

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const phoneWidth = 360

// overflow returns by how many pixels the page scrolls sideways, with all its folds open.
func (b *tab) overflow() int {
	b.t.Helper()
	return evaluate[int](b, `document.querySelectorAll("details").forEach(d => d.open = true);
		document.documentElement.scrollWidth - document.documentElement.clientWidth`)
}

// violations returns what axe-core finds serious or critical.
func (b *tab) violations() []string {
	b.t.Helper()
	if !evaluate[bool](b, `"axe" in window`) {
		evaluate[chromedp.Void](b, testenv.Axe(b.t))
	}
	return evaluate[[]string](b, `axe.run({resultTypes: ["violations"], iframes: false, preload: false}).then(r => r.violations
		.filter(v => v.impact == "serious" || v.impact == "critical")
		.map(v => v.id + ": " + v.nodes[0].html.slice(0, 200) + "\n" + v.nodes[0].failureSummary))`)
}

// otherSite serves one page on an origin of its own.
func otherSite(t *testing.T, body string) string {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(w, `<!doctype html><html lang="en"><title>Landing page</title><link rel="icon" href="data:,">`+body)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// tabNoticesFaults shows that the other parts can fail.
func (s *site) tabNoticesFaults(t *testing.T) {
	other := otherSite(t, `<img src="`+s.URL+`/no-such-image"><div style="width: 5000px">wide</div>`)
	b := newTab(s.chromium, t, other)
	b.open(other, 200)
	if faults := strings.Join(b.takeFaults(), "\n"); !strings.Contains(faults, "another origin") {
		t.Errorf("faults: %s", faults)
	}
	if b.overflow() <= 0 || !strings.Contains(strings.Join(b.violations(), ""), "image-alt") {
		t.Error("a wide page with an image that has no text passes")
	}
	b.takeFaults()

	b = s.tab(t)
	b.open(s.URL+"/method", 200)
	evaluate[chromedp.Void](b, `document.body.append(Object.assign(document.createElement("script"), {text: "window.ran = true"}))`)
	testenv.Eventually(t, "the console's word on an inline script", func() bool {
		return strings.Contains(strings.Join(b.takeFaults(), ""), "Content Security Policy")
	})
	if evaluate[bool](b, `"ran" in window`) {
		t.Error("the page lets an inline script run")
	}
}

// awkwardPages returns the URLs of all pages that show the awkward document.
func (s *site) awkwardPages(b *tab) []string {
	b.t.Helper()
	b.open(s.URL+awkwardPath, 200)
	link := func(part string) string {
		return evaluate[string](b, fmt.Sprintf("document.querySelector(%q).href", b.one(`main a[href*="`+part+`"]`)))
	}
	return []string{s.URL + "/", s.URL + "/?q=Donau", s.URL + awkwardPath, link("works/"), link("authors/"), link("collections/"), s.URL + "/annual/2026"}
}

func (s *site) markupStaysText(t *testing.T) {
	b := s.tab(t)
	b.signIn(s.Server)
	b.wantText("#robots", "Googlebot <img src=x onerror=alert(1)><script>")
	for _, url := range s.awkwardPages(b) {
		b.open(url, 200)
		b.wantText("main", markup)
		if evaluate[bool](b, `document.querySelector("#injected, script, img[src=x]") != null`) {
			t.Errorf("%s makes an element of a text", url)
		}
	}
}

func (s *site) everyPage(t *testing.T) {
	b := s.tab(t)
	b.signIn(s.Server)
	b.do(chromedp.EmulateViewport(phoneWidth, 740))
	check := func(url string, status int) {
		b.open(url, status)
		if over := b.overflow(); over > 0 {
			t.Errorf("%s scrolls sideways by %d px", url, over)
		}
		var backgrounds []string
		for _, scheme := range []string{"light", "dark"} {
			b.colours(scheme)
			backgrounds = append(backgrounds, evaluate[string](b, "getComputedStyle(document.body).backgroundColor"))
			for _, violation := range b.violations() {
				t.Errorf("%s, %s: %s", url, scheme, violation)
			}
		}
		if backgrounds[0] == backgrounds[1] {
			t.Errorf("%s has no dark scheme", url)
		}
		separator := "?"
		if strings.Contains(url, "?") {
			separator = "&"
		}
		for _, code := range []string{"de", "es", "fr", "pt"} {
			translated := url + separator + "lang=" + code
			b.open(translated, status)
			if over := b.overflow(); over > 0 || evaluate[string](b, "document.documentElement.lang") != code {
				t.Errorf("%s is in another language, or scrolls sideways by %d px", translated, over)
			}
		}
	}
	for _, url := range s.awkwardPages(b) {
		check(url, 200)
	}
	for _, path := range []string{"/documents/main/1", "/embed/main/" + awkwardID, "/method", "/reports/ir", "/admin"} {
		check(s.URL+path, 200)
	}
	check(s.URL+"/documents/main/unknown"+unbroken, 404)
	check(s.URL+"/?from="+unbroken, 400)
}
