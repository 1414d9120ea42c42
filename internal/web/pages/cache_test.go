package pages

import (
	"testing"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
)

func TestAKeptPageFollowsCountsCatalogAndLanguage(t *testing.T) {
	s := tidesSite(t)
	const path = "/documents/main/2"
	for range 2 {
		s.get(path, 200).shows("On waves", "All time: downloads 1,")
		s.get(path, 200, "Accept-Language", "de").shows("Gesamter Zeitraum: Downloads 1,")
		s.get("/documents/main/9", 404)
	}
	s.read("eprints", s.line("10/Mar/2025", "/2/1/a.pdf"), s.line("10/Mar/2025", "/9/1/a.pdf"))
	s.get(path, 200).shows("All time: downloads 2,")
	s.get("/documents/main/9", 200)
	s.catalog(catalog.Document{ID: "2", Title: "On ripples"})
	s.get(path, 200).shows("On ripples")
}

func TestACachedPageFollowsThePublicURL(t *testing.T) {
	s := tidesSite(t)
	s.get("/documents/main/2", 200).shows("http://example.com/badge/")
	changed := *s.in.Settings.Current()
	changed.PublicURL = "https://stats.example.org"
	s.in.Settings = config.NewInForce(&changed)
	s.get("/documents/main/2", 200).shows("https://stats.example.org/badge/")
}
