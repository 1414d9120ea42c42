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
	if len(m.sites) == 1 {
		sites = m.sites
	}
	name, _ := queryValue(loc.query, "repository")
	if name != "" {
		sites = slices.DeleteFunc(slices.Clone(m.sites), func(s *site) bool { return s.Name != name && !s.mayName(name) })
		path += "&repository=" + url.QueryEscape(name)
	}
	switch len(sites) {
	case 0:
		return Match{Reason: OtherSite}, true
	case 1:
		s := sites[0]
		link := &event.Link{Repository: s.Name, Site: s.Site, Kind: event.Pixel, Document: document, Path: path, MediaType: "image/gif"}
		namedByURL := name != "" && name != s.Name
		if namedByURL {
			link.Repository = name
			link.Site = cmp.Or(s.Site, s.Name)
		}
		return Match{Link: link, Repository: s.index, namedByURL: namedByURL}, true
	}
	return Match{Reason: Ambiguous}, true
}

// mayName reports whether a prefix of the site can give a repository that name.
func (s *site) mayName(name string) bool {
	if !s.Implicit || s.profile == nil || !s.profile.PrefixNamesRepository {
		return false
	}
	given, ok := s.profile.repository("/" + name)
	return ok && given == name
}
