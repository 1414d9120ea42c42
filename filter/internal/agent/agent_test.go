package agent

import (
	"testing"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

func TestJudge(t *testing.T) {
	const firefox = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
	for agent, want := range map[string]Kind{
		firefox: Reader,
		"Mozilla/5.0+(X11;+Linux+x86_64;+rv:140.0)+Gecko/20100101+Firefox/140.0": Reader,
		firefox + " (+https://example.org/about)":                                Contact,
		"Mozilla/5.0 (compatible; Something/1.0)":                                Automated,
		"Xyzzy/1.0": Unknown,
	} {
		if got, reason := Judge(pattern.NewText(agent)); got != want || reason == "" {
			t.Errorf("%s: got kind %d (%s), want %d", agent, got, reason, want)
		}
	}
}
