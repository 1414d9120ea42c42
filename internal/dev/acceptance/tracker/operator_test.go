package tracker

import (
	"fmt"
	"html"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestBadMessagesAreAnsweredAndAccountedFor(t *testing.T) {
	f := testenv.NewFootfall(t, eprints)
	server := f.Serve()
	address := server.URL + trackerPath(f) + "?"
	admin := []string{"Authorization", "Bearer " + server.Token("admin-token")}
	bad := map[string]string{
		"url_tim is missing or no time":                "",
		"time over a day ahead":                        changed("url_tim", "2999-01-01T00:00:00Z"),
		"time before 1995":                             changed("url_tim", "1970-01-01T00:00:00Z"),
		"longer than 64 KiB":                           changed("rfr_dat", strings.Repeat("a", 100_000)),
		"rft_dat is neither Investigation nor Request": changed("rft_dat", "Search"),
		"req_id is missing":                            changed("req_id", "urn:ip:"),
		"rft.artnum is missing":                        changed("rft.artnum", ""),
		"rft.artnum is no identifier":                  changed("rft.artnum", "oai:eprints.example.org:7\x00\xff"),
		"document id over 512 bytes":                   changed("rft.artnum", strings.Repeat("7", 513)),
		"another repository's identifier":              changed("rft.artnum", "oai:theses.example.net:7"),
		"another site":                                 changed("rfr_id", "test.example.org"),
		"thumbnail or other derived file":              changed("svc_dat", "/7/1.haspreviewThumbnailVersion/a.pdf"),
	}
	for _, query := range bad {
		deliver(t, http.MethodGet, address+query)
	}
	deliver(t, http.MethodGet, address+changed())
	deliver(t, http.MethodGet, strings.TrimSuffix(address, "?")+"/?"+changed("req_id", "urn:ip:192.0.2.7"))

	contains(t, server.Get("/metrics", admin...).Body,
		`{outcome="stored",source="main/tracker"} 1`, `{outcome="duplicate",source="main/tracker"} 1`,
		`{outcome="ignored",source="main/tracker"} 3`, `{outcome="unreadable",source="main/tracker"} 9`)
	reasons := slices.Collect(maps.Keys(bad))
	contains(t, html.UnescapeString(server.Get("/admin", admin...).Body), append(reasons, "main/tracker")...)
	testenv.Eventually(t, "status to show the messages", func() bool {
		shown := status(f)
		return strings.Contains(shown, "main/tracker: 1 unreadable: time over a day ahead") && strings.Contains(shown, "add it to hosts")
	})
	if counts := f.Counts("counter5"); strings.Count(counts, "\n") != 1 || !strings.Contains(counts, "main,7,2025-03-10,0,1,") {
		t.Errorf("one download should count:\n%s", counts)
	}
}

// status returns what "footfall status" prints, whatever its exit code.
func status(f *testenv.Footfall) string {
	p := f.Start("status")
	p.Wait()
	return p.Stdout() + p.Stderr()
}

func TestAWrongSecretStoresAndRevealsNothing(t *testing.T) {
	f := testenv.NewFootfall(t, eprints)
	server := f.Serve()
	withoutKey := server.Get("/tracker/main/0123?" + changed())
	secret := filepath.Base(trackerPath(f))
	for _, path := range []string{"main/0123", "main/" + secret[1:], "main/" + strings.ToUpper(secret), "unknown/" + secret, "192.0.2.7/" + secret, "%00/" + secret} {
		if got := server.Get("/tracker/" + path + "?" + changed()); got.Status != http.StatusNotFound || got.Body != withoutKey.Body {
			t.Errorf("%s: %d %s", path, got.Status, got.Body)
		}
	}
	told := server.Get("/metrics", "Authorization", "Bearer "+server.Token("admin-token")).Body + server.Stderr() + f.Run("export", "events")
	contains(t, told, `{outcome="ignored",source="(tracker)"} 7`)
	for _, word := range []string{secret, "192.0.2.7", "Firefox"} {
		if strings.Contains(told, word) {
			t.Errorf("%s was kept:\n%s", word, told)
		}
	}
}

func TestASecretLastsUntilItIsRenewed(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	server := f.Serve()
	leaked := trackerPath(f, "--repository", "theses")
	other := trackerPath(f, "--repository", "data")
	deliver(t, http.MethodGet, server.URL+leaked+"?"+changed())
	path := trackerPath(f, "--repository", "theses", "--renew")
	if got := server.Get(leaked + "?" + changed()).Status; got != http.StatusNotFound {
		t.Errorf("the old address answers %d", got)
	}
	deliver(t, http.MethodGet, server.URL+other+"?"+changed())
	server.Kill()

	f.Run("seal", "2025-03", "--yes")
	archive := filepath.Join(t.TempDir(), "backup")
	f.Run("backup", archive)
	restored := testenv.NewFootfall(t, "")
	restored.Run("restore", archive)
	server = restored.Serve()
	deliver(t, http.MethodGet, server.URL+path+"?"+changed("url_tim", "2025-03-11T09:00:00Z"))
	deliver(t, http.MethodGet, server.URL+path+"?"+changed("url_tim", "2025-04-10T09:00:00Z"))
	counts := restored.Counts("counter5")
	contains(t, counts, "data,7,2025-03-10,0,1,", "theses,7,2025-03-10,0,1,", "theses,7,2025-04-10,0,1,")
	if strings.Contains(counts, "2025-03-11") {
		t.Errorf("a sealed month has changed:\n%s", counts)
	}

	testenv.Must(t, os.WriteFile(filepath.Join(restored.Dir, "tracker-renewals"), []byte("theses\n"), 0o600))
	if got := server.Get(leaked + "?" + changed()).Status; got != http.StatusServiceUnavailable {
		t.Errorf("with a damaged file of renewals, the old address answers %d", got)
	}
	contains(t, server.Get("/healthz").Body, "tracker: failing")
}

func TestASilentTrackerShowsBesideALiveLog(t *testing.T) {
	f := testenv.NewFootfall(t, `max_silence = "2h"`)
	line := fmt.Sprintf("192.0.2.7 - - [%s] \"GET /id/eprint/7/ HTTP/1.1\" 200 9000 \"-\" %q\n", time.Now().Format("02/Jan/2006:15:04:05 -0700"), firefox)
	server := f.Serve(testenv.Write(t, "access.log", line))
	address := server.URL + trackerPath(f) + "?"
	deliver(t, http.MethodGet, address+changed("url_tim", time.Now().Add(-3*time.Hour).Format(time.RFC3339)))
	testenv.Eventually(t, "status to show the silence", func() bool { return strings.Contains(status(f), "the platform still sends") })
	contains(t, server.Get("/healthz").Body, "silent")
	deliver(t, http.MethodGet, address+changed("url_tim", time.Now().Format(time.RFC3339)))
	if got := server.Get("/healthz").Body; strings.Contains(got, "silent") {
		t.Errorf("after a new message: %s", got)
	}
}

func TestAnAddressOutlivesARenaming(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	server := f.Serve()
	path := trackerPath(f)
	deliver(t, http.MethodGet, server.URL+path+"?"+changed())
	f.Run("rename", "main", "theses")
	if got := trackerPath(f, "--repository", "theses"); got != path {
		t.Errorf("the address has changed from %s to %s", path, got)
	}
	server.Kill()
	server = f.Serve()
	deliver(t, http.MethodGet, server.URL+path+"?"+changed())
	deliver(t, http.MethodGet, server.URL+path+"?"+changed("url_tim", "2025-03-10T10:00:00Z"))
	contains(t, f.Counts("counter5"), "theses,7,2025-03-10,0,2,")
	contains(t, server.Get("/metrics", "Authorization", "Bearer "+server.Token("admin-token")).Body,
		`{outcome="duplicate",source="theses/tracker"} 1`, `{outcome="stored",source="theses/tracker"} 1`)
}
