package stats

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

// Other is the part that sums the referring sites, or the files, that are not named in public.
const Other = "other"

// publicSites says which referring sites an answer may name. It never changes.
type publicSites struct {
	months  map[event.Month]commonSites
	hidden  []string
	classes siteClasses
	digest  uint64 // of the hidden sites and the classes
}

// commonSites are the sites that enough networks came from in one month.
type commonSites struct {
	pass   string // names the whole pass that found them
	sites  map[string]bool
	digest uint64
}

// next returns what holds for the months as they are now. It reads only those that were counted anew.
func (p *publicSites) next(ctx context.Context, notes store.Notes, months []store.MonthState, hidden []string, classes siteClasses) (*publicSites, error) {
	next := &publicSites{make(map[event.Month]commonSites, len(months)), hidden, classes, digestOf(hidden) ^ classes.digest}
	for i := range months {
		m := &months[i]
		pass := fmt.Sprint(m.Settled, " ", m.Rules)
		common := p.months[m.Month]
		if common.pass != pass {
			sites, err := counting.CommonSites(ctx, notes, m.Month)
			if err != nil {
				return nil, err
			}
			common = commonSites{pass, make(map[string]bool, len(sites)), digestOf(sites)}
			for _, site := range sites {
				common.sites[site] = true
			}
		}
		next.months[m.Month] = common
	}
	return next, nil
}

func digestOf(sites []string) uint64 { return xxh3.HashString(strings.Join(sites, " ")) }

// name returns the name under which a month's requests from a site are shown.
func (p *publicSites) name(month event.Month, site string) string {
	if site == "" || p.months[month].sites[site] && !p.hides(site) {
		return site
	}
	return Other
}

func (p *publicSites) hides(site string) bool {
	if len(p.hidden) == 0 {
		return false
	}
	site = catalog.PlainHost(site)
	return slices.ContainsFunc(p.hidden, func(hidden string) bool {
		before, ok := strings.CutSuffix(site, hidden)
		return ok && (before == "" || strings.HasSuffix(before, "."))
	})
}
