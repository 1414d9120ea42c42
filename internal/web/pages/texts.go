package pages

import "fmt"

// texts holds each text in English and German, by key. A text may hold verbs of package fmt.
type texts map[string][languageCount]string

var allTexts = texts{}

// addTexts lets each page keep its texts in a file of its own:
//
//	var _ = addTexts(texts{"key": {"English", "Deutsch"}})
func addTexts(more texts) bool {
	for key, text := range more {
		if _, taken := allTexts[key]; taken {
			panic("two texts have the key " + key)
		}
		allTexts[key] = text
	}
	return true
}

// say returns a text with its arguments filled in. An unknown key is a fault in the program.
func say(l Language, key string, args ...any) string {
	text, ok := allTexts[key]
	if !ok {
		panic("no text has the key " + key)
	}
	if len(args) == 0 {
		return text[l]
	}
	return fmt.Sprintf(text[l], args...)
}

var standardTitles = map[string]string{
	"counter5": "COUNTER 5", "counter3": "COUNTER 3/4", "logec": "LogEc", "ifabc": "IFABC", "irs": "IRS", "awstats": "AWStats",
}

var _ = addTexts(texts{
	"site":            {"Usage statistics", "Nutzungsstatistik"},
	"site.skip":       {"Skip to content", "Zum Inhalt springen"},
	"site.navigation": {"Main", "Hauptmenü"},
	"site.overview":   {"Overview", "Übersicht"},
	"site.method":     {"Method", "Methode"},
	"site.how":        {"How these figures are made", "So entstehen diese Zahlen"},
	"site.footer":     {"Counted with Footfall. These pages set no cookies.", "Gezählt mit Footfall. Diese Seiten setzen keine Cookies."},
	"site.busy":       {"The statistics cannot be read just now. Try again in a minute.", "Die Statistik ist gerade nicht abrufbar. Bitte versuchen Sie es in einer Minute noch einmal."},
	"views":           {"Views", "Aufrufe"},
	"downloads":       {"Downloads", "Downloads"},
})
