package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWrongSourcesAreRefusedWithoutTheirTokens(t *testing.T) {
	const source = "[[source]]\nurl = \"https://feed:TOPSECRET@example.org/oai\"\n"
	for text, want := range map[string]string{
		"[[source]]\nname = \"a\"\n":                   "has no URL",
		strings.Replace(source, "https", "ftp", 1):     "not an http or https URL",
		source + strings.Replace(source, "TOP", "", 1): "an earlier source has this URL",
		source + "deletions = \"sometimes\"\n":         "recent, always, never",
	} {
		path := filepath.Join(t.TempDir(), "footfall.toml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path, nil); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
