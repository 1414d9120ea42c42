package pages

import (
	"net/http"
	"testing"
)

func TestRegionalFormsChooseTheirLanguage(t *testing.T) {
	s := tidesSite(t)
	for tag, title := range map[string]string{
		"pt-BR": "Estatísticas de uso", "pt_PT": "Estatísticas de uso", "es-419": "Estadísticas de uso",
		"ES-mx": "Estadísticas de uso", "fr-CA": "Statistiques d’usage", "it": "Usage statistics",
	} {
		s.get("/", http.StatusOK, "Accept-Language", tag+",en;q=0.8").shows(title)
		s.get("/?lang="+tag, http.StatusOK).shows(title)
	}
}

func TestTranslatedPagesSayThatAModelTranslatedThem(t *testing.T) {
	s := tidesSite(t)
	for code, model := range map[string]string{
		"de": "Sprachmodell", "es": "modelo de lenguaje", "fr": "modèle de langage", "pt": "modelo de linguagem",
	} {
		for _, path := range []string{"/", "/method", "/annual/2025", "/reports/ir"} {
			// The package fmt writes %! where a text's placeholder does not fit its argument.
			s.get(path+"?lang="+code, http.StatusOK).shows(model).lacks("%!")
		}
	}
}
