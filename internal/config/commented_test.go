package config

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// commented is the settings file that the package installs.
const commented = "../../deploy/footfall.toml"

func TestCommentedSettingsSetNothing(t *testing.T) {
	got, err := Load(commented, nil)
	testenv.Must(t, err)
	want := Defaults()
	want.Path = commented
	want.origin = got.origin
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%+v", got)
	}
}

func TestCommentedSettingsHoldEveryKey(t *testing.T) {
	text, err := os.ReadFile(commented)
	if err != nil {
		t.Fatal(err)
	}
	text = regexp.MustCompile(`(?m)^#(\S)`).ReplaceAll(text, []byte("$1"))
	path := filepath.Join(t.TempDir(), "footfall.toml")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path, []string{"eprints"}); err != nil {
		t.Fatal(err)
	}
	root, err := parse(toUTF8(text))
	if err != nil {
		t.Fatal(err)
	}
	wantKeys(t, "", Defaults().keys("", nil), root)
}

func wantKeys(t *testing.T, section string, keys table, in *node) {
	for key, s := range keys {
		found := in.child(key)
		if found == nil {
			t.Errorf("deploy/footfall.toml lacks %s%s", section, key)
			continue
		}
		switch s := s.(type) {
		case table:
			wantKeys(t, section+key+".", s, found)
		case tables:
			below, _ := s()
			wantKeys(t, section+key+".", below, found.children[0])
		}
	}
}
