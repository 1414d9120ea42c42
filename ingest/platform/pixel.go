package platform

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// pixel reports false unless the URL is that of Footfall's tracking pixel. The
// repository that it names beats the host and the path, which may be Footfall's own.
func (m *Matcher) pixel(host string, loc location) (Match, bool) {
	if !strings.HasSuffix(loc.path, "/pixel.gif") {
		return Match{}, false
	}
	document, _ := queryValue(loc.query, "document")
	if document == "" {
		return Match{}, false
	}
	path := encodePath(loc.path) + "?document=" + url.QueryEscape(document)
	sites, _ := m.route(host, loc)
	name, _ := queryValue(loc.query, "repository")
	if name != "" {
		sites = slices.DeleteFunc(slices.Clone(m.sites), func(s *site) bool { return s.Name != name && !s.coins(name) })
		path += "&repository=" + url.QueryEscape(name)
	}
	switch len(sites) {
	case 0:
		return Match{Reason: OtherSite}, true
	case 1:
		s := sites[0]
		link := &event.Link{Repository: s.Name, Site: s.Site, Kind: event.Pixel, Document: document, Path: path, MediaType: "image/gif"}
		coined := name != "" && name != s.Name
		if coined {
			link.Repository = name
			link.Site = cmp.Or(s.Site, s.Name)
		}
		return Match{Link: link, Repository: s.index, coined: coined}, true
	}
	return Match{Reason: Ambiguous}, true
}

// coins reports whether a prefix of the site can give a repository that name.
func (s *site) coins(name string) bool {
	if !s.Implicit || s.profile == nil || !s.profile.PrefixNamesRepository {
		return false
	}
	coined, ok := s.profile.repository("/" + name)
	return ok && coined == name
}
