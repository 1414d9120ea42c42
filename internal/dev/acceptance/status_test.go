package acceptance

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/monitor"
)

func wantStatus(t *testing.T, f *testenv.Footfall, code int, holds string) {
	t.Helper()
	if p := f.Start("status"); p.Wait() != code || !strings.Contains(p.Stdout()+p.Stderr(), holds) {
		t.Errorf("status: exit %d, want %d and %q\n%s%s", p.Wait(), code, holds, p.Stdout(), p.Stderr())
	}
}

func TestStatusOfImports(t *testing.T) {
	f, log := testenv.NewFootfall(t, ""), filepath.Join(testenv.Root(), "examples", "access.log")
	wantStatus(t, f, 0, "none yet")

	var report ingest.Report
	var status counting.Status
	if err := json.Unmarshal([]byte(f.Run("import", "--json", log)), &report); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(f.Run("status", "--json")), &status); err != nil || len(status.Sources) != 1 {
		t.Fatalf("%v: %+v", err, status)
	}
	source := status.Sources[0]
	if lines := source.Readings[0].Lines; lines.Total(monitor.Stored) != report.Stored || lines.Total(monitor.Ignored) != report.Ignored ||
		!source.Newest.Equal(report.Newest["main"]) || len(status.Months) == 0 || status.Uncounted() != nil || status.Key == "" {
		t.Errorf("status: %+v\nimport: %+v", status, report)
	}

	s := f.Serve()
	metrics := s.Get("/metrics", "Authorization", "Bearer "+s.Token("admin-token")).Body
	for _, want := range []string{
		"footfall_healthy 1", "footfall_uncounted_months 0", `footfall_newest_event_age_seconds{source="main"}`,
		fmt.Sprintf(`footfall_last_run_lines{outcome="stored",role="import",source="main"} %d`, report.Stored),
	} {
		if !strings.Contains(metrics, want) {
			t.Errorf("/metrics lacks %s", want)
		}
	}
	if got := s.Get("/metrics", "Authorization", "Bearer "+s.Token("feed-token")); got.Status != http.StatusUnauthorized {
		t.Errorf("/metrics with the feed's token: %d", got.Status)
	}

	f.Start("import", log, filepath.Join(f.Dir, "missing.log")).Wait()
	wantStatus(t, f, 1, "missing.log")
	if got := s.Get("/healthz"); got.Status != http.StatusOK {
		t.Errorf("/healthz after a failed import: %d %s", got.Status, got.Body)
	}
	f.Run("import", log)
	wantStatus(t, f, 0, "all counted")

	f.Configure(`max_silence = "soon"`)
	wantStatus(t, f, 1, "max_silence")
	f.Configure(`max_silence = "3d"`)
	wantStatus(t, f, 1, "source main: silent")
	if got := f.Serve().Get("/healthz"); got.Status != http.StatusServiceUnavailable || got.Body != "source: silent\n" {
		t.Errorf("/healthz of a silent source: %d %s", got.Status, got.Body)
	}
	f.Run("status", "--acknowledge")
}

func TestStatusOfAKilledServer(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("elsewhere, only missing heartbeats tell of a dead process")
	}
	f := testenv.NewFootfall(t, "")
	running := func() bool {
		p := f.Start("status")
		return p.Wait() == 0 && strings.Contains(p.Stdout(), "running")
	}
	s := f.Serve()
	testenv.Eventually(t, "the server in status", running)
	s.Kill()
	wantStatus(t, f, 1, "serve: dead")
	f.Serve()
	testenv.Eventually(t, "the new server in status", running)
	wantStatus(t, f, 0, "No problems")
}

func TestStatusSaysWhenMonthsWillBeCountedAgain(t *testing.T) {
	const repository = "[[repository]]\nplatform = \"eprints\"\n"
	const line = `192.0.2.7 - - [10/Mar/2026:09:00:00 +0000] "GET /7/ HTTP/1.1" 200 900 "-" "Mozilla/5.0"`
	f := testenv.NewFootfall(t, repository)
	f.Run("import", testenv.Write(t, "access.log", line+"\n"))
	f.Configure("[robots]\nbehaviour = false\n" + repository)
	wantStatus(t, f, 0, "1 month counted under earlier rules")
	f.Run("counts")
	wantStatus(t, f, 0, "all counted")
}
