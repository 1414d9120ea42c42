package stats

import (
	"slices"
	"testing"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
)

func TestClassesOfSites(t *testing.T) {
	settings := &config.Settings{Arrivals: []config.Arrival{
		{Class: "Teaching", Sites: []string{"moodle.example.edu", "x.com"}},
		{Class: "social", Sites: []string{"example.edu"}},
	}}
	classes := siteClasses{}.next(settings, newDirectory(&catalog.Catalog{}))
	for site, want := range map[string]string{
		"www.google.com":        "search-engine",
		"www.google.co.uk":      "search-engine",
		"google.com.br":         "search-engine",
		"WWW.Bing.com.:443":     "search-engine",
		"uk.search.yahoo.com":   "search-engine",
		"scholar.google.de":     "scholarly-search",
		"xueshu.baidu.com":      "scholarly-search",
		"gemini.google.com":     "ai-assistant",
		"l.facebook.com":        "social",
		"feedly.com":            "feed",
		"mail.google.com":       Other,
		"google.spam.example":   Other,
		"notbing.com":           Other,
		"x.com":                 "Teaching",
		"a.moodle.example.edu":  "Teaching",
		"elsewhere.example.edu": "social",
	} {
		if got := classes.of(site); got != want {
			t.Errorf("%s is %s, want %s", site, got, want)
		}
	}
}

func TestRobotsAndRequestsOfThePageHaveNoClass(t *testing.T) {
	sites := &publicSites{classes: siteClasses{}.next(config.Defaults(), newDirectory(&catalog.Catalog{}))}
	m := newBreakdown()
	m.addSite(sites, 1, "www.bing.com/page", counter.Figures{Views: 1})
	m.addSite(sites, 1, "www.bing.com/ai-crawler", counter.Figures{RobotViews: 2})
	// The first release sealed its sums without tags.
	m.addSite(sites, 1, "", counter.Figures{Views: 4, RobotViews: 8})
	m.addSite(sites, 1, "www.bing.com", counter.Figures{Views: 16})
	a := m.answer()
	arrivals := []Part{{"search-engine", counter.Figures{Views: 16}}, {"unknown", counter.Figures{Views: 5}}}
	robots := []Part{{"unknown", counter.Figures{RobotViews: 8}}, {"ai-crawler", counter.Figures{RobotViews: 2}}}
	if !slices.Equal(a.Arrivals, arrivals) || !slices.Equal(a.Robots, robots) {
		t.Errorf("got the arrivals %v and the robots %v", a.Arrivals, a.Robots)
	}
}

func TestNoSiteIsInTwoClasses(t *testing.T) {
	seen := map[string]bool{}
	for _, sites := range builtInClasses() {
		for _, site := range sites {
			if seen[site] {
				t.Errorf("%s is listed twice", site)
			}
			seen[site] = true
		}
	}
}
