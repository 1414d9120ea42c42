package platform

import (
	"net/http"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// Rough bounds in bytes on what one Matcher or Detector remembers.
const (
	matchBudget    = 24 << 20
	hitBudget      = 12 << 20
	referrerBudget = 4 << 20
)

// Match is what a URL names: a Link, or else a Reason.
type Match struct {
	Link       *event.Link
	Repository int // the index of the Link's repository
	Reason     Reason

	redirect   uint16 // the status that stands for success
	forwards   bool   // the URL may be one that this member of a family only redirects
	namedByURL bool   // the URL gave the repository its name
}

// Answered applies the status with which the request was answered, and returns
// the status to store: 200 for a redirect that is the platform's way to deliver.
func (m Match) Answered(status uint16) (Match, uint16) {
	switch {
	case m.redirect != 0 && status == m.redirect:
		return m, http.StatusOK
	case m.forwards && isRedirect(status) && !answered(status):
		return Match{Reason: Forwarded}, status
	case m.namedByURL && !answered(status):
		return Match{Reason: Unanswered}, status
	}
	return m, status
}

func isRedirect(status uint16) bool { return status/100 == 3 }

func answered(status uint16) bool {
	return status == http.StatusOK || status == http.StatusPartialContent || status == http.StatusNotModified
}

// Matcher reads the URLs of one log. It remembers its answers so that events
// share their Links, and each goroutine needs its own.
type Matcher struct {
	sites     []*site
	matches   cache[Match]
	referrers []cache[string]
	key       []byte
}

// NewMatcher takes the repositories that a log may hold. If there is one, all
// lines are its own. Several are told apart by host and path prefix.
func NewMatcher(repositories []Repository) *Matcher {
	m := &Matcher{referrers: make([]cache[string], len(repositories))}
	for i, r := range repositories {
		m.sites = append(m.sites, newSite(i, r))
	}
	return m
}

// Match says what a request's target names. The host is empty if the log has none.
func (m *Matcher) Match(host, target []byte) Match {
	key := target
	if len(m.sites) > 1 {
		m.key = append(append(append(m.key[:0], host...), ' '), target...)
		key = m.key
	}
	match, ok := m.matches.entries[string(key)]
	if ok {
		return match
	}
	text := string(key)
	match = m.match(string(host), text[len(key)-len(target):])
	size := len(text)
	if l := match.Link; l != nil {
		const linkBytes = 112
		size += linkBytes + len(l.Document) + len(l.File) + len(l.Path)
	}
	m.matches.put(text, match, size, matchBudget)
	return match
}

func (m *Matcher) match(host, target string) Match {
	loc, ok := parseLocation(target)
	if !ok {
		return Match{Reason: NotDocument}
	}
	if match, ok := m.pixel(host, loc); ok {
		return match
	}
	sites, oneSite := m.route(host, loc)
	result := Match{Reason: OtherSite}
	for _, s := range sites {
		match := s.match(loc)
		switch {
		case match.Link == nil:
			if result.Link == nil {
				result = match
			}
		case len(sites) == 1, oneSite && !match.Link.Kind.OfDocument():
			return match
		case !oneSite || result.Link != nil:
			return Match{Reason: Ambiguous}
		default:
			result = match
		}
	}
	return result
}

// route returns the repositories that a request may belong to, and whether
// they are known to share the site that it went to.
func (m *Matcher) route(host string, loc location) (sites []*site, oneSite bool) {
	if len(m.sites) == 1 {
		return m.sites, true
	}
	host = hostName(host)
	if host == "" {
		host = loc.host
	}
	// A server that is logged by its address or as nginx's "_" can only be the one site there is.
	if (host == "_" || host != "" && SiteName(host) == "") && shareHost(m.sites) {
		host = ""
	}
	var unplaced []*site
	for _, s := range m.sites {
		if host == "" || s.host == host {
			sites = append(sites, s)
		} else if s.host == "" {
			unplaced = append(unplaced, s)
		}
	}
	if len(sites) == 0 {
		if len(unplaced) > 0 {
			return m.sites, false
		}
		return nil, false
	}
	var deepest []*site
	for _, s := range sites {
		switch _, ok := below(loc.path, s.root); {
		case !ok:
		case len(deepest) == 0 || len(s.root) > len(deepest[0].root):
			deepest = append(deepest[:0], s)
		case len(s.root) == len(deepest[0].root):
			deepest = append(deepest, s)
		}
	}
	if len(deepest) > 0 && (deepest[0].root != "" || shareHost(sites)) {
		sites = deepest
	}
	return sites, shareHost(sites)
}

func shareHost(sites []*site) bool {
	for _, s := range sites {
		if s.host == "" || s.host != sites[0].host {
			return false
		}
	}
	return true
}

// Referrer returns what may be stored of a referrer: its scheme and host, and
// its path only on the site of the repository with that index.
func (m *Matcher) Referrer(repository int, referrer []byte) string {
	if len(referrer) == 0 {
		return ""
	}
	known := &m.referrers[repository]
	clean, ok := known.entries[string(referrer)]
	if !ok {
		text := string(referrer)
		clean = strings.Clone(cleanReferrer(text, m.sites[repository].host))
		known.put(text, clean, len(text)+len(clean), referrerBudget/len(m.sites))
	}
	return clean
}

// A cache forgets everything when it is full.
type cache[V Match | string | []hit] struct {
	entries map[string]V
	size    int
}

func (c *cache[V]) put(key string, value V, size, budget int) {
	const overhead = 80
	if c.entries == nil {
		c.entries = map[string]V{}
	}
	if c.size > budget {
		clear(c.entries)
		c.size = 0
	}
	c.entries[key] = value
	c.size += size + overhead
}
