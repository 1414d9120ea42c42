package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestServiceNeedsSettingsAndData(t *testing.T) {
	for _, only := range []string{serviceSettingsFile, serviceDataDir + "/key"} {
		root := t.TempDir()
		if write(t, root+only, ""); findService(root) != nil {
			t.Errorf("%s alone is taken for a service", only)
		}
	}
}

func TestServiceIsAsItsUnitsSeeIt(t *testing.T) {
	root := t.TempDir()
	write(t, root+serviceSettingsFile, "")
	write(t, root+"/srv/key", "")
	write(t, root+serviceEnvironmentFile, "#FOOTFALL_LISTEN=:80\r\nFOOTFALL_DATA="+root+"/srv\r\n"+`
FOOTFALL_STORE = "clickhouse://f:a=\"b\"@db/f"
FOOTFALL_KAFKA=one:9092,\
two:9092
FOOTFALL_KAFKA_PASSWORD='a\b # c'`)
	s := findService(root)
	if s == nil || s.Unread != nil {
		t.Fatalf("%+v", s)
	}
	for name, want := range map[string]string{
		"CONFIG": root + serviceSettingsFile, "LISTEN": "", "STORE": `clickhouse://f:a="b"@db/f`,
		"KAFKA": "one:9092,two:9092", "KAFKA_PASSWORD": `a\b # c`,
	} {
		if got := s.Environment["FOOTFALL_"+name]; got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if !s.Uses(root+"/etc/../srv/") || s.Uses(root) {
		t.Errorf("the data directory is %s", s.Dir)
	}
	if !s.Admits(0) || !s.Admits(os.Geteuid()) || s.Admits(os.Geteuid()+1) {
		t.Error("only root and the directory's owner may use the store")
	}
}

func TestAMissingDataDirectoryIsReported(t *testing.T) {
	root := t.TempDir()
	wantReport := func(want bool) {
		t.Helper()
		var said strings.Builder
		status := &cobra.Command{Use: "status"}
		status.SetErr(&said)
		err := reportMissingDir(status, missingServiceDir(root))
		if err != nil || strings.Contains(said.String(), root+serviceDataDir) != want {
			t.Errorf("status says %q, and fails with %v", said.String(), err)
		}
		err = reportMissingDir(restoreCommand(&globals{}), missingServiceDir(root))
		if (err != nil) != want {
			t.Errorf("restore fails with %v", err)
		}
	}
	wantReport(false)
	write(t, root+serviceSettingsFile, "")
	wantReport(true)
	write(t, root+serviceDataDir+"/key", "")
	wantReport(false)
}
