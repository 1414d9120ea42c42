package config

import (
	"os"
	"strings"
	"testing"
)

func TestTheReferenceNamesEverySetting(t *testing.T) {
	text, err := os.ReadFile("../../docs/reference.md")
	if err != nil {
		t.Fatal(err)
	}
	_, settings, _ := strings.Cut(string(text), "\n## Settings\n")
	settings, _, _ = strings.Cut(settings, "\n## ")

	// A section's keys stand between its name and that of the next.
	var visit func(keys table, prefix, section string)
	visit = func(keys table, prefix, section string) {
		_, part, found := strings.Cut("| **``**"+settings, "| **`"+section+"`**")
		if !found {
			t.Errorf("docs/reference.md does not name the section %s", section)
		}
		part, _, _ = strings.Cut(part, "| **`")
		for name, key := range keys {
			switch key := key.(type) {
			case table:
				visit(key, prefix+name+".", "["+prefix+name+"]")
			case tables:
				each, _ := key()
				visit(each, prefix+name+".", "[["+prefix+name+"]]")
			default:
				if !strings.Contains(part, "`"+name+"`") {
					t.Errorf("docs/reference.md does not name the setting %s%s", prefix, name)
				}
			}
		}
	}
	visit(Defaults().keys("", nil), "", "")
}
