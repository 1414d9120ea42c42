package platform

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Finding is one installation of a platform that a log showed.
type Finding struct {
	Platform string // one of Names
	Prefix   string // under which all its signs lay; no slash at the end
	Name     string // what the prefix calls the repository when none is set up, or ""
	Rooted   bool   // the platform's URLs are read only where the prefix is known
	Requests int    // that were signs of it
}

// findings puts the platform with the most requests first, and its busiest prefix.
func (e *evidence) findings() []Finding {
	type place struct{ family, prefix string }
	found := map[place]Finding{}
	totals := map[string]int{}
	for c, seen := range e.signs {
		if !seen.complete(c.sign) {
			continue
		}
		p := c.sign.profile
		prefix := p.base(c.prefix)
		at := place{family: familyOf(c.sign.platform)}
		if p.rooted != nil || p.PrefixNamesRepository {
			at.prefix = prefix
		}
		f, known := found[at]
		if !known {
			f = Finding{Platform: e.member(at.family), Prefix: prefix, Rooted: p.rooted != nil}
		}
		if p.PrefixNamesRepository {
			f.Name, _ = p.repository(prefix)
		}
		f.Prefix = sharedPrefix(f.Prefix, prefix)
		f.Requests += seen.requests
		totals[f.Platform] += seen.requests
		found[at] = f
	}
	return slices.SortedFunc(maps.Values(found), func(a, b Finding) int {
		return cmp.Or(cmp.Compare(totals[b.Platform], totals[a.Platform]), cmp.Compare(a.Platform, b.Platform),
			cmp.Compare(b.Requests, a.Requests), cmp.Compare(a.Prefix, b.Prefix))
	})
}

// member returns the one member of a family that was seen, or else the family.
func (e *evidence) member(family string) string {
	member := family
	for c, seen := range e.signs {
		if name := c.sign.platform; seen.complete(c.sign) && name != member && slices.Contains(profiles()[family].Includes, name) {
			if member != family {
				return family
			}
			member = name
		}
	}
	return member
}

// base cuts from a sign's prefix what is the platform's own.
func (p *profile) base(prefix string) string {
	for at, part := range starts(prefix) {
		if slices.Contains(p.Mounts, part) {
			return prefix[:at]
		}
	}
	return prefix
}

func sharedPrefix(a, b string) string {
	for {
		if _, ok := below(b, a); ok {
			return a
		}
		a = a[:strings.LastIndexByte(a, '/')]
	}
}

// SiteName returns the host of a logged host field or of a URL, or "" unless it is a
// name that holds no address.
func SiteName(hostOrURL string) string {
	host := hostName(hostOrURL)
	if loc, ok := parseLocation(hostOrURL); ok {
		host = loc.host
	}
	if !isName(host) || holdsAddress(host) {
		return ""
	}
	return host
}
