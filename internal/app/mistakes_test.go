package app

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

const siteSettings = "[[repository]]\nplatform = 'eprints'\nbase_url = 'https://eprints.example.org'\n"

func downloadLine(host, login string) string {
	return fmt.Sprintf(`%s 192.0.2.1 - %s [02/Mar/2026:10:00:00 +0000] "GET /id/eprint/7/1/a.pdf HTTP/1.1" 200 9000 "-" `+
		`"Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"`+"\n", host, login)
}

func putFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func openWith(t *testing.T, dir, text string) *Instance {
	t.Helper()
	settings, err := config.Find(dir, putFile(t, dir, config.SettingsFile, text))
	if err != nil {
		t.Fatal(err)
	}
	in, err := Open(t.Context(), dir, "", settings)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { in.Close() })
	return in
}

func importPath(t *testing.T, in *Instance, path string) *ingest.Report {
	t.Helper()
	report, err := in.Import(t.Context(), ingest.Options{}, []string{path})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestLinesOfOtherHosts(t *testing.T) {
	var lines string
	for _, host := range []string{"WWW.Eprints.example.org.:443", "localhost:80", "_", "old.example.org", "news.example.org:443"} {
		lines += downloadLine(host, "-")
	}
	log := putFile(t, t.TempDir(), "access.log", lines)
	check := func(in *Instance, ignored, withdrawn int64, warning string) {
		t.Helper()
		r := importPath(t, in, log)
		if r.Ignored != ignored || r.Withdrawn != withdrawn || !strings.Contains(strings.Join(r.Warnings, "\n"), warning) {
			t.Errorf("%d ignored and %d withdrawn, want %d and %d; warnings %q, want %q", r.Ignored, r.Withdrawn, ignored, withdrawn, r.Warnings, warning)
		}
	}
	fresh := openWith(t, t.TempDir(), siteSettings)
	for range 2 {
		check(fresh, 2, 0, "are ignored: news.example.org, old.example.org.")
	}

	// The first release left the platforms in the notes, and no word on hosts.
	dir := t.TempDir()
	old := openWith(t, dir, siteSettings)
	if err := old.Store.SetNotes(t.Context(), map[string][]byte{ingest.PlatformNotes + "main": []byte("eprints")}); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		check(old, 0, 0, "first release: news.example.org, old.example.org.")
	}
	check(openWith(t, dir, siteSettings+"hosts = ['Old.example.org:8443']"), 1, 1, "are ignored: news.example.org.")
}

func TestErrorLogIsSkippedUnlessNamedAlone(t *testing.T) {
	logs := t.TempDir()
	errorLog := putFile(t, logs, "other.log", "2026/03/03 10:00:00 [notice] 1#1: start worker processes\n")
	putFile(t, logs, "access.log", downloadLine("_", "-"))
	in := openWith(t, t.TempDir(), siteSettings)
	if r := importPath(t, in, logs); r.Err() != nil || len(r.Skipped) != 1 || r.Stored != 1 || r.Unreadable != 0 {
		t.Errorf("the directory gave %+v", r)
	}
	if err := importPath(t, in, errorLog).Err(); err == nil || !strings.Contains(err.Error(), "this is nginx's error log") {
		t.Errorf("the error log gave %v", err)
	}
	for other, fails := range map[string]bool{filepath.Join(logs, "access.log"): false, errorLog: true} {
		r, err := in.Import(t.Context(), ingest.Options{}, []string{errorLog, other})
		if err != nil || (r.Err() != nil) != fails || (len(r.Skipped) == 0) != fails {
			t.Errorf("beside %s, the error log gave %+v, %v", other, r, err)
		}
	}
	putFile(t, logs, "error.log", "192.0.2.1|GET|/id/eprint/7/|200\n")
	if err := importPath(t, in, logs).Err(); err == nil || !strings.Contains(err.Error(), "error.log: no known format") {
		t.Errorf("an access log in an unknown format gave %v", err)
	}
}

func TestLoginsCountOnlyWhileTrusted(t *testing.T) {
	dir := t.TempDir()
	importPath(t, openWith(t, dir, siteSettings), putFile(t, t.TempDir(), "access.log", downloadLine("_", "anna")+downloadLine("_", "ben")))
	for setting, want := range map[string]int{"": 1, "trust_logins = true": 2} {
		in := openWith(t, dir, siteSettings+setting)
		rules, err := in.Rules(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		months, err := in.Store.Months(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		downloads := 0
		err = rules.Replay(t.Context(), in.Store, months[0], func(_ *event.Event, j store.Judged) error {
			if j.Verdict.Fate(counter.Default()) == counter.Counted {
				downloads++
			}
			return nil
		})
		if err != nil || downloads != want {
			t.Errorf("with %q there are %d downloads (%v), want %d", setting, downloads, err, want)
		}
	}
}
