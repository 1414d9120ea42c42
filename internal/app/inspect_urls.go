package app

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
)

// maxHosts bounds the virtual hosts that are told apart.
const maxHosts = 100

// A urlObserver notes what an import passes over: ignored URLs, and the platforms of each host.
type urlObserver struct {
	mu        sync.Mutex
	shapes    frequencies[shapeKey]
	detectors map[string]*platform.Detector // by host; "" if the log has none
	referring frequencies[string]           // the hosts whose pages load the assets
}

// A site is an installation that could be set up as a repository.
type site struct {
	platform.Finding
	host   string // empty if unknown
	logged bool   // the lines name the host
}

func newURLObserver() *urlObserver {
	return &urlObserver{shapes: frequencies[shapeKey]{}, referring: frequencies[string]{}, detectors: map[string]*platform.Detector{}}
}

func (s *urlObserver) note(r *logformat.Record, match platform.Match) {
	var key shapeKey
	var host, referring string
	if match.Link == nil {
		key = shapeKey(shapeOf(string(r.Target), string(r.Login)) + " " + string(match.Reason))
	} else if match.Link.Kind == event.Asset {
		referring = siteName(r, r.Referrer)
	}
	if r.Status < 400 {
		host = siteName(r, r.Host)
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if key != "" {
		s.shapes.add(key)
	}
	if referring != "" {
		s.referring.add(referring)
	}
	if s.detectors[host] == nil && len(s.detectors) < maxHosts {
		s.detectors[host] = platform.NewSiteDetector()
	}
	if d := s.detectors[host]; d != nil {
		d.See(nil, r.Target, r.Status)
	}
}

// siteName passes over a name that is the client's own.
func siteName(r *logformat.Record, field []byte) string {
	if len(field) == 0 {
		return ""
	}
	name := platform.SiteName(string(field))
	if name == "_" || strings.EqualFold(name, string(r.Peer)) {
		return ""
	}
	return name
}

// sites returns the busiest first.
func (s *urlObserver) sites() []site {
	var sites []site
	var referring string
	if hosts := s.referring.commonest(1); len(hosts) > 0 {
		referring = hosts[0]
	}
	for _, host := range slices.Sorted(maps.Keys(s.detectors)) {
		for _, f := range s.detectors[host].Findings("") {
			sites = append(sites, site{f, cmp.Or(host, referring), host != ""})
		}
	}
	if slices.ContainsFunc(sites, func(s site) bool { return s.logged }) {
		sites = slices.DeleteFunc(sites, func(s site) bool { return !s.logged })
	}
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(b.Requests, a.Requests) })
	return sites
}
