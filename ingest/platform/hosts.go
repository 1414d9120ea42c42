package platform

import (
	"cmp"
	"slices"
	"strings"
)

// unnamedHost stands in messages for a host that is logged by its address.
const unnamedHost = "a server without a name"

// owns reports whether a host, as hostName returns it, is one of the site's names.
func (s *site) owns(host string) bool {
	isSame := func(other string) bool { return sameHost(host, hostName(other)) }
	return s.host != "" && (sameHost(host, s.host) || slices.ContainsFunc(s.Hosts, isSame))
}

// namesNoSite reports whether a logged host only says which machine answered: an
// address, nginx's "_", localhost, or another name without a domain.
func namesNoSite(host string) bool {
	return !strings.Contains(SiteName(host), ".") || host == "localhost.localdomain"
}

// sitesOn returns the repositories on a host. Those whose base URL has this very host come before all others.
func (m *Matcher) sitesOn(host string) (sites []*site) {
	if host == "" || namesNoSite(host) && shareHost(m.sites) {
		return m.sites
	}
	var byOtherName []*site
	for _, s := range m.sites {
		if s.host == host {
			sites = append(sites, s)
		} else if s.owns(host) {
			byOtherName = append(byOtherName, s)
		}
	}
	if len(sites) == 0 {
		return byOtherName
	}
	return sites
}

// otherHost names the host of a request that went to none of the repositories' sites, and is else "".
func (m *Matcher) otherHost(logged string, loc location) string {
	host := cmp.Or(hostName(logged), loc.host)
	isUnplaced := func(s *site) bool { return s.host == "" }
	if slices.ContainsFunc(m.sites, isUnplaced) || len(m.sitesOn(host)) > 0 {
		return ""
	}
	return strings.Clone(cmp.Or(SiteName(host), unnamedHost))
}

// underOwnName gives a referrer on one of the site's other names the host of the base URL.
func (s *site) underOwnName(referrer string) string {
	loc, ok := parseLocation(referrer)
	if !ok || loc.host == s.host || !s.owns(loc.host) {
		return referrer
	}
	return loc.scheme + "://" + s.host + encodePath(loc.path) + "?" + loc.query
}
