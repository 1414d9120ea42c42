package acceptance

import (
	"fmt"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestStatusNamesAChangeThatNeedsARestart(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, `retention = "13 months"`)
	server := f.Serve()
	f.Configure("retention = 'off'\npublic_url = 'https://stats.example'")
	testenv.Eventually(t, "the warning", func() bool { return strings.Contains(f.Run("status"), "need a restart: public_url.") })
	if page := server.Get("/method").Body; strings.Contains(page, "13 months") {
		t.Error("/method still names the old retention")
	}
}

func TestEachSiteKeepsItsWarnings(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, "")
	for lines, site := range []string{"site1", "site2"} {
		var log strings.Builder
		for i := range lines + 2 {
			fmt.Fprintf(&log, "192.0.2.%d - - [05/Mar/2025:10:00:00 +0000] \"GET /%d/1/a.pdf HTTP/1.1\" 200 900\n", i+1, lines+1)
		}
		f.Run("import", "--repository", site, "--platform", "eprints", testenv.Write(t, "access.log", log.String()))
	}
	status := f.Run("status")
	if !strings.Contains(status, "In 2 requests") || !strings.Contains(status, "In 3 requests") {
		t.Errorf("a site's warning is missing:\n%s", status)
	}
}
