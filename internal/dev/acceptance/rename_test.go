package acceptance

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// downloadsLog writes a log with one download of each of some EPrints documents.
func downloadsLog(t *testing.T, month string, documents ...int) string {
	var log strings.Builder
	for _, n := range documents {
		fmt.Fprintf(&log, `192.0.2.%d - - [10/%s/2026:10:00:00 +0000] "GET /id/eprint/%[1]d/1/a.pdf HTTP/1.1" 200 800000 "-" `+
			`"Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"`+"\n", n, month)
	}
	log.WriteString(`198.51.100.1 - - [10/` + month + `/2026:10:00:00 +0000] "GET /robots.txt HTTP/1.1" 200 80 "-" "curl/8"` + "\n")
	return testenv.Write(t, "access.log", log.String())
}

func wantRefusal(t *testing.T, f *testenv.Footfall, says string, args ...string) {
	t.Helper()
	p := f.Start(args...)
	if code := p.Wait(); code == 0 || !strings.Contains(p.Stderr(), says) {
		t.Errorf("%v: exit code %d, want a refusal with %q:\n%s", args, code, says, p.Stderr())
	}
}

func wantCountsOf(t *testing.T, f *testenv.Footfall, want string) {
	t.Helper()
	if got := f.Run("counts", "--format", "csv"); testenv.SortLines(got) != testenv.SortLines(want) {
		t.Errorf("counts:\n%swant:\n%s", got, want)
	}
}

func TestRename(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		march := downloadsLog(t, "Mar", 7, 8)
		f.Run("import", "--platform", "eprints", downloadsLog(t, "Jan", 7), march)
		f.Run("import", "--platform", "eprints", "--repository", "law", downloadsLog(t, "Mar", 9))
		f.Run("catalog", "import", "--repository", "main", testenv.Write(t, "catalog.csv", "id,title\n7,Tides\n8,Winds\n"))
		f.Run("seal", "--yes", "2026-01")
		before := f.Run("counts", "--format", "csv")
		renamed := strings.ReplaceAll(before, "main,", "eprints,")

		april := downloadsLog(t, "Apr", 7)
		wantRefusal(t, f, "footfall rename main eprints", "import", "--platform", "eprints", "--repository", "eprints", april, march)
		wantRefusal(t, f, "footfall rename main eprints", "serve", "--listen", "127.0.0.1:0", "--platform", "eprints", "--repository", "eprints", march)
		wantRefusal(t, f, `nearest is "main"`, "rename", "mian", "eprints")
		wantRefusal(t, f, "in use", "rename", "main", "law")
		wantCountsOf(t, f, before)

		server := f.Serve()
		provider := testenv.NewFootfall(t, "")
		harvest := func() {
			provider.Run("harvest", strings.Replace(server.URL, "://", "://feed:"+server.Token("feed-token")+"@", 1)+"/oai")
		}
		harvest()
		server.Get("/documents/main/7")
		f.Run("rename", "main", "eprints")
		for _, path := range []string{"/documents/main/7", "/documents/eprints/7", "/embed/main/7", "/api/v1/documents/main/7"} {
			if page := server.Get(path); page.Status >= http.StatusBadRequest {
				t.Errorf("%s: status %d", path, page.Status)
			}
		}
		if page := server.Get("/documents/eprints/7"); !strings.Contains(page.Body, "Tides") {
			t.Error("the running server does not show the title under the new name")
		}
		f.Run("import", "--repository", "eprints", march)
		f.Run("import", march)
		wantCountsOf(t, f, renamed)
		wantRefusal(t, f, "earlier name of eprints", "rename", "law", "main")

		provider.Run("rename", "main", "theirs")
		f.Run("import", "--repository", "eprints", april)
		harvest()
		want := strings.ReplaceAll(f.Run("counts", "--format", "csv", "--from", "2026-03"), "eprints,", "theirs,")
		wantCountsOf(t, provider, want)

		renamed = f.Run("counts", "--format", "csv")
		backup := filepath.Join(t.TempDir(), "backup")
		f.Run("backup", backup)
		restored := fresh("")
		restored.Run("restore", backup)
		restored.Run("import", "--repository", "eprints", march)
		wantCountsOf(t, restored, renamed)
	})
}

func TestRenameSurvivesKills(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		random := rand.New(rand.NewPCG(1, 2))
		f := fresh("")
		log := downloadsLog(t, "Mar", 7, 8)
		f.Run("import", "--platform", "eprints", log)
		before := f.Run("counts", "--format", "csv")
		from := "main"
		for _, to := range []string{"a", "b", "main", "a"} {
			p := f.Start("rename", from, to)
			time.Sleep(time.Duration(random.IntN(80)) * time.Millisecond)
			p.Kill()
			f.Run("rename", from, to)
			f.Run("import", "--repository", to, log)
			wantCountsOf(t, f, strings.ReplaceAll(before, "main,", to+","))
			from = to
		}
	})
}

func TestRenameOnTheKafkaRoute(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	f.Env = append(f.Env, testenv.Kafka(t).Env()...)
	log := downloadsLog(t, "Mar", 7, 8)
	f.Run("import", "--platform", "eprints", log)
	f.Run("rename", "main", "eprints")
	want := f.Run("counts", "--format", "csv")

	f.Run("ship", "--once", "--platform", "eprints", log)
	f.Configure("[[repository]]\nname = \"eprints\"\nfirst_name = \"main\"\n")
	f.Run("ship", "--once", "--platform", "eprints", "--repository", "eprints", log)
	f.Run("work", "--once")
	wantCountsOf(t, f, want)

	f.Configure("[[repository]]\nname = \"eprints\"\n")
	f.Run("ship", "--once", "--platform", "eprints", log)
	wantRefusal(t, f, "first_name", "work", "--once")
	wantCountsOf(t, f, want)
}
