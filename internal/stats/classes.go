package stats

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"
	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
)

//go:embed arrivals.toml
var arrivalsFile []byte

// ownPages is the class of arrivals from a repository's own pages.
const ownPages = "repository"

// builtInClasses holds the sites of each class.
var builtInClasses = sync.OnceValue(func() (classes map[string][]string) {
	if err := toml.Unmarshal(arrivalsFile, &classes); err != nil {
		panic("the built-in arrivals.toml is damaged: " + err.Error())
	}
	return classes
})

// IsBuiltInArrival reports whether a way to arrive is Footfall's own, and not one that the operator has named.
func IsBuiltInArrival(class string) bool {
	return builtInClasses()[class] != nil || class == ownPages || class == Other || class == direct || class == unknown
}

// siteClasses puts referring sites into classes. It never changes.
type siteClasses struct {
	builtIn, operators map[string]string // by site
	// own holds the repositories' hosts. Their subdomains are other sites, as those of a university are.
	own    map[string]bool
	digest uint64

	// The classes were made from these.
	settings     *config.Settings
	directory    *Directory
	catalogHosts []string
}

// next returns the classes for the settings and the catalog as they are now.
func (c siteClasses) next(settings *config.Settings, directory *Directory) siteClasses {
	if c.settings == settings && c.directory == directory {
		return c
	}
	if c.builtIn == nil {
		c.builtIn = map[string]string{}
		for class, sites := range builtInClasses() {
			for _, site := range sites {
				c.builtIn[site] = class
			}
		}
	}
	if c.directory != directory {
		c.catalogHosts = directory.LandingHosts()
	}
	c.settings = settings
	c.directory = directory
	c.own = map[string]bool{}
	for _, host := range append(settings.OwnHosts(), c.catalogHosts...) {
		c.own[catalog.BareHost(host)] = true
	}
	c.operators = map[string]string{}
	for _, a := range settings.Arrivals {
		for _, site := range a.Sites {
			c.operators[site] = a.Class
		}
	}
	c.digest = xxh3.HashString(fmt.Sprint(c.own, c.operators)) // Maps are printed in the order of their keys.
	return c
}

// of returns a site's class, or Other. The longest name that fits decides, and of two equal ones the operator's.
func (c siteClasses) of(site string) string {
	host := catalog.PlainHost(site)
	bare := strings.TrimPrefix(host, "www.")
	if c.own[bare] && c.operators[host] == "" {
		return ownPages
	}
	for name := host; name != ""; _, name, _ = strings.Cut(name, ".") {
		class := c.operators[name]
		if class == "" {
			class = c.builtIn[name]
		}
		if class == "" && name == bare {
			class = c.builtIn[withoutEnding(bare)+".*"]
		}
		if class != "" {
			return class
		}
	}
	return Other
}

// withoutEnding cuts off a host's last label, and with it the "co" or "com" that some countries put before theirs.
func withoutEnding(host string) string {
	host = host[:max(0, strings.LastIndexByte(host, '.'))]
	return strings.TrimSuffix(strings.TrimSuffix(host, ".co"), ".com")
}

// KnowsOwnPages reports whether the settings or the catalog name a host of any repository.
func (s *State) KnowsOwnPages() bool {
	c := s.sites.classes
	return len(c.own) > 0 || slices.ContainsFunc(c.settings.Arrivals, func(a config.Arrival) bool { return a.Class == ownPages })
}
