package stats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// direct is how readers arrived who sent no referrer.
	direct = "direct"
	// unknown is the way of readers, and the purpose of robots, that the sums do not show.
	unknown = "unknown"
)

// addSite adds a month's figures of one tagged site to the referring sites, the arrivals and the robots' purposes.
func (m breakdown) addSite(sites *publicSites, month event.Month, tagged string, f counter.Figures) {
	site, tag := store.SplitSite(tagged)
	m.referrers.add(sites.name(month, site), f)
	if f.Views+f.Downloads > 0 {
		m.arrivals.add(sites.arrival(month, site, tag), counter.Figures{Views: f.Views, Downloads: f.Downloads})
	}
	if f.RobotViews+f.RobotDownloads > 0 {
		m.purposes.add(purposeIn(tag), counter.Figures{RobotViews: f.RobotViews, RobotDownloads: f.RobotDownloads})
	}
}

// arrival returns the class under which a month's readers from a site are shown.
func (p *publicSites) arrival(month event.Month, site, tag string) string {
	switch {
	case site == "" && tag == counting.DirectTag:
		return direct
	case site == "" || tag == counting.PageTag:
		return unknown
	}
	class := p.classes.of(site)
	switch {
	case class == ownPages:
		return class
	case p.hides(site):
		return Other
	case !IsBuiltInArrival(class) && p.name(month, site) == Other:
		// An operator's class may hold a single site, and would then name it.
		return Other
	}
	return class
}

// purposeIn returns the purpose of the robots whose requests have a tag.
func purposeIn(tag string) string {
	switch tag {
	case "":
		return unknown
	case counting.DirectTag, counting.PageTag: // Only LogEc takes these for robots.
		return counting.OtherPurpose
	}
	return tag
}

// rankedRobots puts the purpose with the most downloads first, then that with the most views.
func rankedRobots(purposes sums[string]) (parts []Part) {
	for name, f := range purposes {
		parts = append(parts, Part{name, *f})
	}
	slices.SortFunc(parts, func(a, b Part) int {
		return cmp.Or(cmp.Compare(b.RobotDownloads, a.RobotDownloads), cmp.Compare(b.RobotViews, a.RobotViews), strings.Compare(a.Name, b.Name))
	})
	return parts
}
