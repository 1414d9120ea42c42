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
		FindLanguage("es"): "999|1\u00a0234\u00a0567|33,3\u00a0%|Austria|ZY|marzo de 2026|2 de marzo de 2026 – 30 de abril de 2026",
		FindLanguage("fr"): "999|1\u00a0234\u00a0567|33,3\u00a0%|Autriche|ZY|mars 2026|2 mars 2026 – 30 avril 2026",
		FindLanguage("pt"): "999|1.234.567|33,3%|Áustria|ZY|março de 2026|2 de março de 2026 – 30 de abril de 2026",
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

func TestPluralsAndTheFirstOfAMonth(t *testing.T) {
	first := event.MonthOf(2026, 4).First()
	for code, want := range map[string]string{
		"en": "0 documents|1 document|2 copies|1 April 2026|1 Apr|Germany",
		"es": "0 documentos|1 documento|2 copias|1 de abril de 2026|1 abr|Alemania",
		"fr": "0 document|1 document|2 copies|1er avril 2026|1 avr.|Allemagne",
		"pt": "0 documento|1 documento|2 cópias|1º de abril de 2026|1 abr|Alemanha",
	} {
		l := FindLanguage(code)
		got := strings.Join([]string{
			l.count("documents", 0), l.count("documents", 1), l.count("copies", 2), l.day(first), l.shortDay(first), l.country("DE"),
		}, "|")
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
