package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// rewrite replaces a settings file, and dates it back so that it does not seem half written.
func rewrite(t *testing.T, path, content string) {
	t.Helper()
	testenv.Must(t, os.WriteFile(path, []byte(content), 0o600))
	testenv.Must(t, os.Chtimes(path, time.Time{}, time.Now().Add(-time.Minute)))
}

func startedWith(t *testing.T, content string) (f *InForce, path string) {
	t.Helper()
	path = testenv.Write(t, SettingsFile, content)
	settings, err := Find("", path)
	testenv.Must(t, err)
	return NewInForce(settings), path
}

func TestOnlyChangesThatCannotApplyAskForARestart(t *testing.T) {
	const site = "[[repository]]\nname = 'a'\n"
	for _, c := range []struct{ before, after, keys string }{
		{"retention = 3", "retention = 'off' # for now", ""},
		{"", "max_silence = '2d'\n[robots]\nswarm = false\n[addresses]\ninternal = ['192.0.2.0/24']", ""},
		{site, site + "stock = 10", ""},
		{"listen = ':1'\ngeoip = 'a'", "geoip = 'a'\nlisten = ':1'", ""},
		{"listen = ':1'", "listen = ':2'\npublic_url = 'https://stats.example'", "listen, public_url"},
		{"time_zone = 'UTC'", "", "time_zone"},
		{site, site + "trusted_proxies = []", "repository.trusted_proxies"},
		{site + "pixel = true\n[[repository]]\nname = 'b'", site + "[[repository]]\nname = 'b'\npixel = true", "repository.pixel"},
	} {
		f, path := startedWith(t, c.before)
		rewrite(t, path, c.after)
		_, err := f.Confirmed(t.Context())
		testenv.Must(t, err)
		_, keys, _ := strings.Cut(strings.TrimSuffix(f.Restart("serve"), ". Restart serve."), "need a restart: ")
		if keys != c.keys {
			t.Errorf("from %q to %q: a restart for %q, want for %q", c.before, c.after, keys, c.keys)
		}
	}
}

func TestLiveKeysFollowTheFile(t *testing.T) {
	f, path := startedWith(t, "retention = 3\npublic_url = 'https://old.example'\n[[source]]\nurl = 'https://a.example/oai'\ndeletions = 'always'")
	rewrite(t, path, "public_url = 'https://new.example'\nmax_silence = '1h'\n[robots]\nbehaviour = false\n[[repository]]\nstock = 7")
	s, err := f.Confirmed(t.Context())
	testenv.Must(t, err)
	got := fmt.Sprint(s.Retention, " ", s.MaxSilence, " ", s.Robots.Behaviour, " ", s.Repository("main").Stock, " ", s.Sources[0].Deletions, " ", s.PublicURL)
	if want := "off 1h0m0s false 7 never https://old.example"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if f.Current() != s {
		t.Error("an unchanged file gave other settings")
	}
}

func TestAFaultyOrMissingFileConfirmsNothing(t *testing.T) {
	f, path := startedWith(t, "retention = 3")
	rewrite(t, path, "retention = 'of'")
	if _, err := f.Confirmed(t.Context()); err == nil || f.Fault() == nil || f.Current().Retention.Months != 3 {
		t.Errorf("a faulty file: %v, %v, %v", err, f.Fault(), f.Current().Retention)
	}
	testenv.Must(t, os.Remove(path))
	if _, err := f.Confirmed(t.Context()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
	rewrite(t, path, "retention = 3")
	if _, err := f.Confirmed(t.Context()); err != nil || f.Fault() != nil {
		t.Errorf("a mended file: %v, %v", err, f.Fault())
	}
}

func TestAFileMadeAfterTheStartAsksForARestart(t *testing.T) {
	dir := t.TempDir()
	settings, err := Find(dir, "")
	testenv.Must(t, err)
	f := NewInForce(settings)
	before := f.Restart("serve")
	rewrite(t, filepath.Join(dir, SettingsFile), "retention = 3")
	if after := f.Restart("serve"); before != "" || !strings.Contains(after, "Restart serve") {
		t.Errorf("before: %q, after: %q", before, after)
	}
}
