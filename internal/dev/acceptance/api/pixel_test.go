package api

import (
	"fmt"
	"image/gif"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const pixelSettings = `[[repository]]
name = "main"
platform = "dspace"
pixel = true
[[repository]]
name = "other"
platform = "dspace"
`

func TestPixel(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(pixelSettings)
		f.Run("catalog", "import", testenv.Write(t, "catalog.csv", "repository,document,title\nmain,10999/1,On tides\nmain,logged,On waves\n"))
		log := testenv.Write(t, "proxy.log", "")
		s := site{f, f.Serve(log)}
		const seen = "/pixel.gif?repository=main&document=10999%2F1"
		var logged strings.Builder
		logAs := func(address, path string) {
			fmt.Fprintf(&logged, "%s - - [%s] \"GET %s HTTP/1.1\" 200 43 \"-\" %q\n", address, time.Now().Format("02/Jan/2006:15:04:05 -0700"), path, firefox)
		}
		load := func(address, path string, headers ...string) {
			r := s.Get(path, append([]string{"X-Forwarded-For", address, "User-Agent", firefox}, headers...)...)
			image, err := gif.Decode(strings.NewReader(r.Body))
			if err != nil || r.Status != 200 || !strings.Contains(r.Header.Get("Cache-Control"), "no-store") || r.Header.Get("Set-Cookie") != "" {
				t.Fatalf("%s: %d %v, %v", path, r.Status, r.Header, err)
			}
			if _, _, _, alpha := image.At(0, 0).RGBA(); alpha != 0 || image.Bounds().Dx() != 1 || image.Bounds().Dy() != 1 {
				t.Fatal("the image is not one clear pixel")
			}
		}
		views := func(document string) int { return s.badge(t, "main/"+document+".svg?standard=ifabc&metric=views") }

		for _, address := range []string{"198.51.100.1", "198.51.100.1", "2001:db8::2"} {
			load(address, seen)
			logAs(address, seen)
		}
		load("198.51.100.3", seen, "User-Agent", crawler)
		load("198.51.100.4", seen, "Sec-Purpose", "prefetch;prerender")
		send(t, http.MethodHead, s.URL+seen, "X-Forwarded-For", "198.51.100.5", "User-Agent", firefox)
		for _, query := range []string{"", "repository=other&document=1", "repository=nowhere&document=1", "repository=main&document=" + strings.Repeat("1", 600)} {
			load("198.51.100.6", "/pixel.gif?"+query)
		}
		testenv.Eventually(t, "two views", func() bool { return views("10999/1") == 2 })

		logAs("198.51.100.7", "/pixel.gif?repository=main&document=logged")
		if err := os.WriteFile(log, []byte(logged.String()), 0o600); err != nil {
			t.Fatal(err)
		}
		testenv.Eventually(t, "the proxy's log", func() bool { return views("logged") == 1 })
		metrics := s.Get("/metrics", "Authorization", "Bearer "+s.Token("admin-token")).Body
		if !strings.Contains(metrics, `footfall_lines_total{outcome="ignored",source="pixel.gif"} 6`) {
			t.Errorf("the six ignored requests are not accounted for:\n%s", metrics)
		}

		load("198.51.100.8", "/pixel.gif?repository=main&document=last")
		_ = s.Cmd.Process.Signal(syscall.SIGTERM)
		if code := s.Wait(); code != 0 {
			t.Errorf("exit %d: %s", code, s.Stderr())
		}
		want := "[{main 10999/1 total    {2 0}} {main last total    {1 0}} {main logged total    {1 0}}]"
		if got := fmt.Sprint(decode[[]row](t, s.counts("standard=ifabc"))); got != want {
			t.Errorf("ifabc: got %s, want %s", got, want)
		}
		if got := decode[[]row](t, s.counts("standard=counter5")); len(got) != 0 {
			t.Errorf("counter5 counts pixels: %v", got)
		}
		kept := s.Stdout() + s.Stderr() + metrics
		files, _ := filepath.Glob(filepath.Join(f.Dir, "footfall.db*"))
		for _, file := range files {
			kept += testenv.Read(t, file)
		}
		if strings.Contains(kept, "198.51.100.") || strings.Contains(kept, "2001:db8") {
			t.Error("a client's address was kept")
		}
	})
}
