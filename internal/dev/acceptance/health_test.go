package acceptance

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func importExample(f *testenv.Footfall) {
	f.Run("import", filepath.Join(testenv.Root(), "examples", "access.log"))
}

func wantNoError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantHealth waits until /healthz holds a text, and checks that /metrics agrees.
func wantHealth(t *testing.T, s *testenv.Server, holds string) {
	t.Helper()
	var got testenv.Response
	testenv.Eventually(t, "/healthz to say "+holds, func() bool {
		got = s.Get("/healthz")
		return strings.Contains(got.Body, holds)
	})
	code, metric := http.StatusServiceUnavailable, "footfall_healthy 0"
	if holds == "ok" {
		code, metric = http.StatusOK, "footfall_healthy 1"
	}
	metrics := s.Get("/metrics", "Authorization", "Bearer "+s.Token("admin-token")).Body
	if got.Status != code || !strings.Contains(metrics, metric) {
		t.Errorf("/healthz answers %d %q, want %d and the metric %q", got.Status, got.Body, code, metric)
	}
}

func TestHealthOfKeyAndRuns(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		importExample(f)
		s := f.Serve()
		key := filepath.Join(f.Dir, "key")
		original := testenv.Read(t, key)
		for content, want := range map[string]string{
			"scrambled": "key file is damaged",
			"footfall-key 1\nmonth 1995-01\nsecret " + strings.Repeat("0", 64): "is another key",
		} {
			wantNoError(t, os.WriteFile(key, []byte(content), 0o600))
			wantStatus(t, f, 1, want)
		}
		wantNoError(t, os.Remove(key))
		wantStatus(t, f, 1, "key is missing")
		wantHealth(t, s, "key: failing")
		wantNoError(t, os.WriteFile(key, []byte(original), 0o600))
		wantHealth(t, s, "ok")

		f.Start("backup", filepath.Join(f.Dir, "missing", "backup")).Wait()
		wantStatus(t, f, 1, "No backup was made")
		wantHealth(t, s, "backup: failed")
		f.Run("backup", filepath.Join(t.TempDir(), "backup"))
		wantHealth(t, s, "ok")

		table := testenv.Write(t, "documents.csv", "document,title\n1,Tides\n")
		f.Start("catalog", "import", table, table+".missing").Wait()
		wantStatus(t, f, 1, "half imported")
		wantHealth(t, s, "catalog: failed")
		f.Run("status", "--acknowledge")
		wantHealth(t, s, "ok")
	})
}

func TestHealthOfADamagedFile(t *testing.T) {
	const page = 16384
	for name, damage := range map[string]func(path string) error{
		"deleted":   os.Remove,
		"emptied":   func(path string) error { return os.Truncate(path, 0) },
		"cut short": func(path string) error { return os.Truncate(path, 3*page) },
		"zeroed pages": func(path string) error {
			content := []byte(testenv.Read(t, path))
			clear(content[len(content)/2:])
			return os.WriteFile(path, content, 0o600)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := testenv.NewFootfall(t, "")
			importExample(f)
			s := f.Serve()
			wantHealth(t, s, "ok")
			wantNoError(t, damage(filepath.Join(f.Dir, "footfall.db")))
			wantHealth(t, s, "store: failing")
			wantStatus(t, f, 1, "footfall restore")
		})
	}
}

func TestHealthOfAnEmptiedStore(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	importExample(f)
	backup := filepath.Join(t.TempDir(), "backup")
	f.Run("backup", backup)
	f.Run("catalog", "import", testenv.Write(t, "documents.csv", "document,title\n1,Tides\n"))
	path := filepath.Join(f.Dir, "footfall.db")

	wantNoError(t, os.Remove(path))
	f.Run("restore", backup)
	wantStatus(t, f, 0, "No problems")

	// The next night's import must not hide the loss.
	wantNoError(t, os.Remove(path))
	importExample(f)
	wantStatus(t, f, 1, "holds less than it did")
	f.Run("status", "--acknowledge")
}

func TestHealthOfClickHouse(t *testing.T) {
	for statement, want := range map[string]string{
		"TRUNCATE TABLE events":   "holds less than it did (events)",
		"TRUNCATE TABLE verdicts": "holds less than it did (verdicts)",
		"DROP TABLE records":      "the table records is missing",
	} {
		t.Run(statement, func(t *testing.T) {
			url := testenv.ClickHouse(t)
			f := testenv.NewFootfall(t, "")
			f.Env = []string{"FOOTFALL_STORE=" + url}
			wantStatus(t, f, 1, "there is no store")
			importExample(f)
			s := f.Serve()
			wantNoError(t, testenv.ConnectClickHouse(t, url).Exec(t.Context(), statement))
			wantStatus(t, f, 1, want)
			wantHealth(t, s, "store: ")
		})
	}
}

func TestHealthAfterSealing(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		importExample(f)
		f.Run("seal", "--yes", "2026-03")
		wantStatus(t, f, 0, "No problems")
	})
}

func TestReadingMakesNothing(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	missing := filepath.Join(f.Dir, "mistyped")
	for _, command := range []string{
		"counts", "status", "explain --document 1", "export counts", "export events", "backup -", "report PR --from 2026-01 --until 2026-01",
	} {
		args := strings.Fields(command)
		f.Start(args...).Wait()
		p := f.Start(append(args, "--data", missing)...)
		if p.Wait() != 1 || !strings.Contains(p.Stderr(), missing+" does not exist") {
			t.Errorf("%s: exit %d: %s", command, p.Wait(), p.Stderr())
		}
		if made, err := os.ReadDir(f.Dir); err != nil || len(made) > 0 {
			t.Fatalf("%s made %v (%v)", command, made, err)
		}
	}
}

func TestAMistypedRepositoryGetsTheNearest(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	for _, name := range []string{"papers", "theses"} {
		line := `192.0.2.7 - - [10/Mar/2026:09:00:00 +0000] "GET /id/eprint/7/1/` + name + `.pdf HTTP/1.1" 200 900000 "-" "Mozilla/5.0"`
		f.Run("import", "--repository", name, "--platform", "eprints", testenv.Write(t, name+".log", line+"\n"))
	}
	for _, command := range []string{"counts", "export counts", "export events", "explain --document 7", "report PR --from 2026-03 --until 2026-03"} {
		p := f.Start(append(strings.Fields(command), "--repository", "thesis")...)
		code := p.Wait()
		mustFail := command == "counts" || strings.HasPrefix(command, "export")
		if !strings.Contains(p.Stderr(), `The nearest is "theses"`) || mustFail && code != 1 {
			t.Errorf("%s: %s", command, p.Stderr())
		}
	}
}
