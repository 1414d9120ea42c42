package pages

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

func TestConventions(t *testing.T) {
	march := event.MonthOf(2026, 3)
	for l, want := range map[*Language]string{
		FindLanguage("en"): "999|1,234,567|33.3%|Austria|ZY|March 2026|2 March 2026 – 30 April 2026",
		FindLanguage("de"): "999|1.234.567|33,3\u00a0%|Österreich|ZY|März 2026|2. März 2026 – 30. April 2026",
	} {
		got := strings.Join([]string{
			l.Number(999), l.Number(1234567), l.percent(1, 3), l.country("AT"), l.country("ZY"),
			l.span(march.First(), march.Last()), l.span(march.First()+1, (march + 1).Last()),
		}, "|")
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if name := FindLanguage("en").country(""); name != "" {
		t.Errorf("no country is called %q", name)
	}
}
