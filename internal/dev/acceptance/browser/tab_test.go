package browser

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/cdproto/storage"
	"github.com/chromedp/chromedp"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// patience is how long one tab may be in use.
const patience = 3 * time.Minute

// startChromium starts a browser that ends with the test.
func startChromium(t *testing.T) context.Context {
	t.Helper()
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		// Chromium's sandbox refuses to run as root.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		// Frames stay in their page's process, so that its tab sees their requests and errors.
		chromedp.Flag("disable-site-isolation-trials", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("accept-lang", "en"))
	allocator, free := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(free)
	chromium, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	if err := chromedp.Do(chromium); err != nil {
		t.Fatal("cannot start Chromium: ", err)
	}
	return chromium
}

// tab fails its test if a page logs an error, opens a dialog, sets a cookie or
// asks anything of an origin that is not its own.
type tab struct {
	t       *testing.T
	ctx     context.Context
	origins []string

	mu      sync.Mutex
	faults  []string
	refused []string // pages that are meant to answer with an error, which Chromium logs
}

func newTab(chromium context.Context, t *testing.T, origins ...string) *tab {
	t.Helper()
	b := &tab{t: t, origins: origins}
	ctx, closeTab := chromedp.NewContext(chromium, chromedp.WithListener(b.watch))
	t.Cleanup(closeTab)
	b.ctx = ctx
	b.do() // the tab lives as long as the context of its first use
	ctx, cancel := context.WithTimeout(ctx, patience)
	t.Cleanup(cancel)
	b.ctx = ctx
	t.Cleanup(func() {
		jar, err := chromedp.CallBrowser(b.ctx, storage.GetCookies, storage.GetCookiesParams{})
		if err != nil || len(jar.Cookies) > 0 {
			t.Errorf("%d cookies, %v", len(jar.Cookies), err)
		}
		for _, fault := range b.takeFaults() {
			t.Error(fault)
		}
	})
	return b
}

func (b *tab) watch(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		own := func(origin string) bool { return strings.HasPrefix(e.Request.URL, origin+"/") }
		// Chromium draws its own controls with data: images.
		if !slices.ContainsFunc(b.origins, own) && !strings.HasPrefix(e.Request.URL, "data:") {
			b.faults = append(b.faults, "a request to another origin: "+e.Request.URL)
		}
	case *log.EventEntryAdded:
		meant := e.Entry.Source == "network" && slices.Contains(b.refused, e.Entry.URL)
		if e.Entry.Level == "error" && !meant {
			b.faults = append(b.faults, fmt.Sprintf("console: %s (%s)", e.Entry.Text, e.Entry.URL))
		}
	case *runtime.EventConsoleAPICalled:
		b.faults = append(b.faults, "a script wrote to the console")
	case *runtime.EventExceptionThrown:
		b.faults = append(b.faults, "exception: "+e.ExceptionDetails.Text)
	case *page.EventJavascriptDialogOpening:
		b.faults = append(b.faults, "a dialog: "+e.Message)
	}
}

func (b *tab) takeFaults() (faults []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	faults, b.faults = b.faults, nil
	return faults
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// open loads a page that must answer with a status.
func (b *tab) open(url string, status int) {
	b.t.Helper()
	if status != 200 {
		b.mu.Lock()
		b.refused = append(b.refused, url)
		b.mu.Unlock()
	}
	b.arrive(status, chromedp.Navigate(url))
}

// arrive takes steps that lead to another page.
func (b *tab) arrive(status int, steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	response, err := chromedp.RunResponse(b.ctx, steps...)
	if err != nil {
		b.t.Fatal(err)
	}
	if int(response.Status) != status {
		b.t.Fatalf("%s: status %d, want %d", response.URL, response.Status, status)
	}
}

// one returns a selector after checking that it matches, since actions would wait for it.
func (b *tab) one(selector string) chromedp.CSS {
	b.t.Helper()
	if !evaluate[bool](b, fmt.Sprintf("document.querySelector(%q) != null", selector)) {
		b.t.Fatalf("%s has no %s", evaluate[string](b, "location.href"), selector)
	}
	return chromedp.CSS(selector)
}

func (b *tab) text(selector string) string {
	b.t.Helper()
	return evaluate[string](b, fmt.Sprintf(`document.querySelector(%q).innerText.replace(/\s+/g, " ").trim()`, b.one(selector)))
}

func (b *tab) wantText(selector string, parts ...string) {
	b.t.Helper()
	got := b.text(selector)
	for _, part := range parts {
		if !strings.Contains(got, part) {
			b.t.Errorf("%s lacks %q: %s", selector, part, got)
		}
	}
}

func (b *tab) colours(scheme string) {
	b.t.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
		b.t.Fatal(err)
	}
}

// signIn answers the server's challenge as the browser's dialog would. The
// browser keeps the password for later requests.
func (b *tab) signIn(s *testenv.Server) {
	b.t.Helper()
	url := strings.Replace(s.URL, "//", "//operator:"+s.Token("admin-token")+"@", 1)
	b.mu.Lock()
	b.origins = append(b.origins, url)
	b.mu.Unlock()
	b.open(url+"/admin", 200)
}

func evaluate[T any](b *tab, expression string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%.80s: %v", expression, err)
	}
	return result
}
