package config

import "testing"

func TestHiddenSitesAreReadAsPeopleWriteThem(t *testing.T) {
	for _, given := range []string{"spam.example", "Spam.Example.", "*.spam.example", "https://spam.example:8443/"} {
		if got, err := parseSite(given); got != "spam.example" || err != nil {
			t.Errorf("%q gives %q, %v", given, got, err)
		}
	}
	for _, given := range []string{"", "https://spam.example/page", "a.example, b.example", "bücher.example"} {
		if got, err := parseSite(given); err == nil {
			t.Errorf("%q is taken as %q", given, got)
		}
	}
}
