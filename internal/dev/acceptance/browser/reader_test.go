package browser

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// figures are a document's views and downloads.
type figures struct{ views, downloads string }

// counted asks the command line about one document.
func (s *site) counted(t *testing.T, id string, flags ...string) (table string, f figures) {
	t.Helper()
	table = s.footfall.Run(append([]string{"counts", "--document", id, "--format", "csv"}, flags...)...)
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatalf("%v: %s", err, table)
	}
	return table, figures{views: rows[1][3], downloads: rows[1][4]}
}

func (b *tab) wantFigures(want figures) {
	b.t.Helper()
	if got := (figures{b.text(".tiles .views .figure"), b.text(".tiles .downloads .figure")}); got != want {
		b.t.Errorf("%s shows %+v, want %+v", evaluate[string](b, "location.href"), got, want)
	}
}

// download clicks a link and returns the file that the browser saved.
func (b *tab) download(selector string) string {
	b.t.Helper()
	dir := b.t.TempDir()
	if _, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir}); err != nil {
		b.t.Fatal(err)
	}
	b.do(chromedp.Click(b.one(selector)))
	var saved []byte
	testenv.Eventually(b.t, "the download", func() bool {
		if files, _ := filepath.Glob(filepath.Join(dir, "*.csv")); len(files) == 1 {
			saved, _ = os.ReadFile(files[0])
		}
		return len(saved) > 0
	})
	return string(saved)
}

// authorsWay takes the way of an author, in a browser that runs no script of the page's.
func (s *site) authorsWay(t *testing.T) {
	b := s.tab(t)
	if _, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}); err != nil {
		t.Fatal(err)
	}
	b.open(s.URL+"/", 200)
	b.wantText("main", "July 2025 – June 2026")
	b.do(chromedp.KeyEvent(kb.Tab))
	b.wantText(":focus", "Skip to content")

	b.arrive(200, chromedp.SendKeys(b.one("[name=q]"), "tariffs small firms"+kb.Enter))
	b.arrive(200, chromedp.Click(b.one(`#documents a[href*="documents/main/2"]`)))
	b.wantText("h1", "A simulated survey of tariffs and small firms")
	_, year := s.counted(t, "2")
	b.wantFigures(year)

	// What is typed into a date field depends on the system's locale.
	evaluate[chromedp.Void](b, `{ const f = document.querySelector("form.choices"); f.from.value = "2025-11-01"; f.until.value = "2026-04-30" }`)
	b.do(chromedp.Focus(b.one("[name=standard]")), chromedp.KeyEvent("IR"))
	b.arrive(200, chromedp.Click(b.one("form.choices button")))
	address := evaluate[string](b, "location.search")
	for _, choice := range []string{"from=2025-11-01", "until=2026-04-30", "standard=irs"} {
		if !strings.Contains(address, choice) {
			t.Errorf("%s lacks %s", address, choice)
		}
	}
	table, chosen := s.counted(t, "2", "--standard", "irs", "--from", "2025-11-01", "--until", "2026-04-30")
	if chosen == year {
		t.Fatal("the choice must make a difference")
	}
	b.wantFigures(chosen)
	if got := b.download(`#data a[href*="format=csv"]`); got != table {
		t.Errorf("the download:\n%s\nthe command:\n%s", got, table)
	}

	b.arrive(200, chromedp.Click(b.one(`main a[href*="0000-0002-1825-0097"]`)))
	b.wantText("main", "Author 1", "November 2025 – April 2026", "IRS", "tariffs and small firms")
	b.do(chromedp.Click(b.one(".languages summary")))
	b.arrive(200, chromedp.Click(b.one("[hreflang=de]")))
	b.arrive(200, chromedp.Click(b.one("footer a[href*=method]")))
	b.wantText("h1", "So entstehen diese Zahlen")
}

// inFrame evaluates an expression in the page's first frame, whatever its origin.
func (b *tab) inFrame(expression string) string {
	b.t.Helper()
	var frame page.CreateIsolatedWorldParams
	testenv.Eventually(b.t, "the frame, which loads lazily", func() bool {
		tree, err := chromedp.Call(b.ctx, page.GetFrameTree, struct{}{})
		if err != nil || len(tree.FrameTree.ChildFrames) == 0 {
			b.t.Fatal("there is no frame: ", err)
		}
		first := tree.FrameTree.ChildFrames[0].Frame
		frame.FrameID = first.ID
		return first.URL != "" && first.URL != "about:blank"
	})
	world, err := chromedp.Call(b.ctx, page.CreateIsolatedWorld, frame)
	if err != nil {
		b.t.Fatal(err)
	}
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](expression, func(p *runtime.EvaluateParams) { p.ContextID = world.ExecutionContextID }))
	if err != nil {
		b.t.Fatal(err)
	}
	return text
}

// onLandingPage pastes a document's snippets into a page of another origin.
func (s *site) onLandingPage(t *testing.T) {
	for _, id := range []string{"2", awkwardID} {
		b := s.tab(t)
		b.open(s.URL+"/documents/main/"+id, 200)
		b.do(chromedp.Click(b.one("#snippets summary")))
		landing := otherSite(t, evaluate[string](b, `[...document.querySelectorAll("#snippets pre")].map(p => p.innerText).join("\n")`))
		_, want := s.counted(t, id)

		b = s.tab(t, landing)
		b.open(landing, 200)
		testenv.Eventually(t, "the frame's content", func() bool { return b.inFrame(`document.readyState`) == "complete" })
		figure := `document.querySelector(".%s .figure")?.innerText ?? ""`
		if got := (figures{b.inFrame(fmt.Sprintf(figure, "views")), b.inFrame(fmt.Sprintf(figure, "downloads"))}); got != want {
			t.Errorf("the frame shows %+v, want %+v", got, want)
		}
		if got := b.inFrame(`{ const e = document.documentElement; String(e.scrollHeight > e.clientHeight || e.scrollWidth > e.clientWidth) }`); got != "false" {
			t.Error("the content does not fit the snippet's frame")
		}
		if !evaluate[bool](b, `document.images.length == 2 && [...document.images].every(i => i.naturalWidth > 0)`) {
			t.Error("the badge or the pixel is not shown")
		}

		badge := evaluate[string](b, "document.images[0].src")
		b.arrive(200, chromedp.Click(b.one("a img")))
		b.wantFigures(want)
		if got := s.Get(strings.TrimPrefix(badge, s.URL)).Body; !strings.Contains(got, ">"+want.downloads+"</text>") {
			t.Errorf("the badge lacks %s: %s", want.downloads, got)
		}
	}
}
