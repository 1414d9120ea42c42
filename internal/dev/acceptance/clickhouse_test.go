//go:build unix

package acceptance

import (
	"strings"
	"syscall"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestClickHouseDownAndUpAgain(t *testing.T) {
	t.Parallel()
	server := testenv.PrivateClickHouse(t)
	address := strings.Split(server.URL, "/")[2]
	f := testenv.NewFootfall(t, berlin)
	f.Env = []string{"FOOTFALL_STORE=" + server.URL}
	log := logOf(t, simulated(t, 5, 1000))
	f.Run("import", log)
	s := f.Serve()
	counts, pages := s.Get("/api/v1/counts").Body, len(harvest(t, s, "oas"))

	failsByName := func(args ...string) {
		t.Helper()
		if p := f.Start(args...); p.Wait() != 1 || !strings.Contains(p.Stderr(), "ClickHouse at "+address) {
			t.Errorf("%s: %s", args[0], p.Stderr())
		}
	}
	_ = server.Process.Signal(syscall.SIGSTOP) // it takes connections and never answers
	failsByName("counts")
	server.Kill()
	failsByName("import", log)
	f.Env = append(f.Env, testenv.Kafka(t).Env()...)
	failsByName("work", "--once")
	feed := s.Get("/oai?verb=ListRecords&metadataPrefix=oas", "Authorization", "Bearer "+s.Token("feed-token"))
	if feed.Status != 503 || feed.Header.Get("Retry-After") == "" {
		t.Errorf("the feed answers %d", feed.Status)
	}
	testenv.Eventually(t, "/healthz to fail", func() bool { return s.Get("/healthz").Status == 503 })
	late := f.Serve()
	if late.Get("/healthz").Status != 503 || late.Get("/").Status != 503 {
		t.Error("a server that starts without its store does not say so")
	}

	server.Start()
	testenv.Eventually(t, "/healthz to pass", func() bool { return s.Get("/healthz").Status == 200 })
	testenv.Eventually(t, "the late server's counts", func() bool { return late.Get("/api/v1/counts").Body == counts })
	if s.Get("/api/v1/counts").Body != counts || len(counts) < 1000 || len(harvest(t, s, "oas")) != pages {
		t.Error("the counts or the feed differ after the restart")
	}
}
