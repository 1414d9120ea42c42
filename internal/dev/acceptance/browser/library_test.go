package browser

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var pictures = flag.String("pictures", "", "a directory for the screenshots and the printed report of TestLibrary")

// secondRepository has no requests until the last part of the test.
const secondRepository = `
[[repository]]
name = "institute"
platform = "eprints"
`

// TestLibrary looks at the README's example, which has countries and several years.
func TestLibrary(t *testing.T) {
	example := filepath.Join(testenv.Root(), "examples", "library")
	s := &site{chromium: startChromium(t)}
	s.footfall = testenv.NewFootfall(t, testenv.Read(t, filepath.Join(example, "footfall.toml"))+secondRepository)
	for _, name := range []string{"catalog.csv", "countries.mmdb"} {
		testenv.Must(t, os.WriteFile(filepath.Join(s.footfall.Dir, name), []byte(testenv.Read(t, filepath.Join(example, name))), 0o600))
	}
	s.Server = s.footfall.Serve("--repository=main", filepath.Join(example, "access.log.gz"))
	t.Run("maps on a phone", s.mapsOnAPhone)
	t.Run("the first screen", s.firstScreen)
	t.Run("on paper", s.onPaper)
	t.Run("longer words", s.longerWords)
	t.Run("arrivals, pairs and robots", s.audience)
	t.Run("side by side", s.sideBySide)
}

func (s *site) sideBySide(t *testing.T) {
	s.footfall.Run("import", "--repository=institute", filepath.Join(testenv.Root(), "examples", "access.log"))
	b := s.tab(t)
	b.do(chromedp.EmulateViewport(phoneWidth, 740))
	b.open(s.URL+"/?list=repositories", 200)
	b.picture("repositories-phone", true)
	b.wantText("#repositories", "main 150 documents", "downloads each", "institute")
	if violations := b.violations(); len(violations) > 0 || b.overflow() > 0 {
		t.Errorf("the table is too wide, or has the faults %v", violations)
	}
	b.arrive(200, chromedp.Click(b.one(`#repositories a[href*="repository=institute"]`)))
	b.wantText("#compared", "No change is shown")
}

// keep saves a file for a person to look at, if the flag pictures asks for that.
func (b *tab) keep(name string, content []byte) {
	b.t.Helper()
	if *pictures != "" {
		testenv.Must(b.t, os.WriteFile(filepath.Join(*pictures, name), content, 0o644))
	}
}

// picture keeps a screenshot of the window, or of the whole page.
func (b *tab) picture(name string, whole bool) {
	b.t.Helper()
	if *pictures != "" {
		shot, err := chromedp.Call(b.ctx, page.CaptureScreenshot, page.CaptureScreenshotParams{CaptureBeyondViewport: &whole})
		testenv.Must(b.t, err)
		b.keep(name+".png", shot.Data)
	}
}

func (s *site) mapsOnAPhone(t *testing.T) {
	b := s.tab(t)
	b.do(chromedp.EmulateViewport(phoneWidth, 740))
	for name, path := range map[string]string{
		"site": "/", "document": "/documents/main/98", "author": "/authors/0000-0002-1825-0097", "collection": "/collections/main/Economics?lang=de",
		"countries": "/?list=countries", "annual": "/annual/2025", "annual-collection": "/annual/2026?collection=Economics&lang=de",
	} {
		b.open(s.URL+path, 200)
		b.one(".map path.shade5")
		for _, scheme := range []string{"light", "dark"} {
			b.colours(scheme)
			b.picture(name+"-phone-"+scheme, true)
			for _, violation := range b.violations() {
				t.Errorf("%s, %s: %s", path, scheme, violation)
			}
		}
		if over := b.overflow(); over > 0 {
			t.Errorf("%s scrolls sideways by %d px", path, over)
		}
	}
}

func (s *site) firstScreen(t *testing.T) {
	b := s.tab(t)
	b.do(chromedp.EmulateViewport(1280, 860))
	b.open(s.URL+"/documents/main/98", 200)
	b.picture("document", false)
	for _, part := range []string{".tiles", ".chart", ".leading", ".map > svg"} {
		if !evaluate[bool](b, `document.querySelector("`+string(b.one(part))+`").getBoundingClientRect().bottom <= innerHeight`) {
			t.Errorf("%s is not on a document's first screen", part)
		}
	}
	b.do(chromedp.EmulateViewport(1200, 856))
	b.open(s.URL+"/", 200)
	b.picture("screenshot", false)
	b.picture("site", true)
	b.arrive(200, chromedp.Click(b.one(`main a[href*="annual/"]`)))
	b.wantText("main", "Annual report 2025", "Changes are against January 2024 – December 2024")
	b.colours("dark")
	b.picture("annual-dark", true)
}

func (s *site) onPaper(t *testing.T) {
	b := s.tab(t)
	b.colours("dark")
	for name, path := range map[string]string{"annual": "/annual/2025", "annual-collection": "/annual/2026?collection=Economics&lang=de", "annual-french": "/annual/2025?lang=fr", "document": "/documents/main/98"} {
		b.open(s.URL+path, 200)
		a4 := page.PrintToPDFParams{PaperWidth: 8.27, PaperHeight: 11.69, PreferCSSPageSize: new(true)}
		printed, err := chromedp.Call(b.ctx, page.PrintToPDF, a4)
		testenv.Must(t, err)
		b.keep(name+".pdf", printed.Data)
		if sheets := len(regexp.MustCompile(`/Type /Page\b`).FindAll(printed.Data, -1)); sheets < 1 || sheets > 3 {
			t.Errorf("%s is printed on %d sheets", path, sheets)
		}
	}
	b.open(s.URL+"/annual/2025", 200)
	dark := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print", Features: dark})
	testenv.Must(t, err)
	if text := b.text("main"); strings.Contains(text, "CSV") || !strings.Contains(text, "Natural Earth") || !strings.Contains(text, "not been audited") {
		t.Errorf("the printed report has links to data, or lacks its credit or method: %s", text)
	}
	for _, violation := range b.violations() {
		t.Errorf("in print: %s", violation)
	}
}
