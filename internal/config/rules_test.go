package config

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestAFaultyRuleNamesItsLine(t *testing.T) {
	const start = "[[repository]]\n[[repository.rule]]\nkind = 'view'\nmatch = '^/(?P<document>.+)'\n"
	for fifthLine, want := range map[string]string{
		"referer = 'a'":                     `did you mean "referrer"`,
		"document = '{journal}/{document}'": `has a group "journal"`,
		"file = '{name}'":                   `has a group "name"`,
		"document = 'all'":                  "all requests one document",
		"method = 'HEAD'":                   `write "GET" or "POST"`,
		"redirect = 304":                    "not the status of a redirect",
		"referrer = '('":                    "not a regular expression",
	} {
		_, err := Load(testenv.Write(t, "footfall.toml", start+fifthLine), nil)
		if err == nil || !strings.Contains(err.Error(), "footfall.toml:5: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", fifthLine, err)
		}
	}
}
