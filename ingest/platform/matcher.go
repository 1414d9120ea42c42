package platform

import (
	"bytes"
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
)

// Rough bounds in bytes on what one Matcher or Detector remembers.
const (
	matchBudget    = 20 << 20
	hitBudget      = 12 << 20
	referrerBudget = 4 << 20
)

// Match is what a URL names: a Link, or else a Reason.
type Match struct {
	Link       *event.Link
	Repository int // the index of the Link's repository
	Reason     Reason
	// Implied is set for a request that a landing page makes, and that stands for its
	// view where the page itself was not requested; see event.Event.
	Implied bool
	// AssumedSite is set if the referrer was believed although nothing says which
	// site is the repository's own.
	AssumedSite bool
	// OtherHost names the host that was asked, if it is no repository's. It never holds an address.
	OtherHost string

	byReferrer bool // The entry in the cache only says that the referrer decides.
	redirects  redirects
	forwards   bool // the URL may be one that this member of a family only redirects
	namedByURL bool // the URL gave the repository its name
}

// Answered applies the status with which the request was answered, and returns
// the status to store: 200 for a redirect that is the platform's way to deliver.
func (m Match) Answered(status uint16) (Match, uint16) {
	switch {
	case m.redirects.has(status):
		return m, http.StatusOK
	case m.forwards && isRedirect(status) && !answered(status):
		return Match{Reason: Forwarded}, status
	case m.Implied && !answered(status):
		return Match{Reason: NotDocument}, status
	case m.namedByURL && !answered(status):
		return Match{Reason: Unanswered}, status
	}
	return m, status
}

// redirects is a set of the redirect statuses that stand for success.
type redirects uint16

// redirectStatuses are those that a rule may name. A set has a bit for each, by its index.
var redirectStatuses = []uint16{301, 302, 303, 307, 308}

func redirectsOf(statuses ...uint16) (set redirects) {
	for i, status := range redirectStatuses {
		if slices.Contains(statuses, status) {
			set |= 1 << i
		}
	}
	return set
}

func (r redirects) has(status uint16) bool { return r != 0 && r&redirectsOf(status) != 0 }

func isRedirect(status uint16) bool { return status/100 == 3 }

func answered(status uint16) bool {
	return status == http.StatusOK || status == http.StatusPartialContent || status == http.StatusNotModified
}

// Matcher reads the URLs of one log. It remembers its answers so that events
// share their Links, and each goroutine needs its own.
type Matcher struct {
	sites     []*site
	matches   *cache[Match]
	referrers []cache[string]
	key       []byte
}

// NewMatcher takes the repositories that a log may hold. If there is one, all lines are its
// own but for those of another host than its base URL's. Several are told apart by host and path prefix.
func NewMatcher(repositories []Repository) *Matcher {
	m := &Matcher{matches: &cache[Match]{budget: matchBudget}, referrers: make([]cache[string], len(repositories))}
	for i, r := range repositories {
		m.sites = append(m.sites, newSite(i, r))
		m.referrers[i].budget = referrerBudget / len(repositories)
	}
	return m
}

// Fork returns a Matcher for another goroutine. The two share what they remember.
func (m *Matcher) Fork() *Matcher {
	fork := &Matcher{matches: m.matches, referrers: m.referrers}
	m.matches.allow(matchBudget)
	for i, s := range m.sites {
		fork.sites = append(fork.sites, newSite(i, s.Repository))
		m.referrers[i].allow(referrerBudget / len(m.sites))
	}
	return fork
}

// Match says what a GET request without a referrer names. The host is empty if the log has none.
func (m *Matcher) Match(host, target []byte) Match {
	return m.MatchRequest(&Request{Method: []byte(http.MethodGet), Host: host, Target: target})
}

// MatchRequest says what a request names. It keeps no reference to the request.
func (m *Matcher) MatchRequest(r *Request) Match {
	// No field holds a line end, so line ends keep the parts of a key apart.
	question := r.Target
	if len(m.sites) > 1 || len(r.Host) > 0 && m.sites[0].host != "" || string(r.Method) != http.MethodGet {
		m.key = m.key[:0]
		m.addToKey(r.Method, r.Host, r.Target)
		question = m.key
	}
	key := keyOf(question)
	known := m.matches.get(key)
	if known != nil && !known.byReferrer {
		return *known
	}
	if known == nil {
		found, byReferrer := m.classify(r)
		if !byReferrer {
			m.remember(key, found, r)
			return found
		}
		m.remember(key, Match{byReferrer: true}, r)
	}
	m.key = m.key[:0]
	m.addToKey(r.Method, r.Host, r.Target, r.Referrer)
	key = keyOf(m.key)
	known = m.matches.get(key)
	if known != nil {
		return *known
	}
	found, _ := m.classify(r)
	m.remember(key, found, r)
	return found
}

func (m *Matcher) addToKey(parts ...[]byte) {
	for _, part := range parts {
		m.key = append(m.key, part...)
		m.key = append(m.key, '\n')
	}
}

func (m *Matcher) remember(key cacheKey, match Match, r *Request) {
	const matchBytes, linkBytes = 64, 112
	size := matchBytes + len(match.OtherHost)
	if l := match.Link; l != nil {
		// A link's strings may be parts of the whole URL, and keep it in memory.
		size += linkBytes + len(l.Document) + len(l.File) + max(len(l.Path), len(r.Target))
	}
	m.matches.put(key, match, size)
}

// classify tries the rules, and reports whether one of them looked at the referrer.
func (m *Matcher) classify(r *Request) (match Match, byReferrer bool) {
	loc, ok := parseLocation(string(r.Target))
	if !ok {
		return Match{Reason: NotDocument}, false
	}
	asked := request{location: loc, method: string(r.Method), loggedHost: string(r.Host), referrer: string(r.Referrer)}
	match = m.match(&asked)
	if match.Link == nil || match.Link.Kind != event.Pixel {
		match.OtherHost = m.otherHost(asked.loggedHost, loc)
	}
	return match, asked.usedReferrer
}

func (m *Matcher) match(r *request) Match {
	if match, ok := m.pixel(r.loggedHost, r.location); ok && r.method == http.MethodGet {
		return match
	}
	sites, oneSite := m.route(r.loggedHost, r.location)
	result := Match{Reason: OtherSite}
	for _, s := range sites {
		match := s.match(r)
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
	if len(m.sites) == 1 && (m.sites[0].host == "" || m.sites[0].AllHosts) {
		return m.sites, true
	}
	sites = m.sitesOn(cmp.Or(hostName(host), loc.host))
	if len(sites) == 0 {
		if slices.ContainsFunc(m.sites, func(s *site) bool { return s.host == "" }) {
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
// on the site of the repository with that index, the document or the kind of page.
// It returns "" for a name within somebody's own network.
func (m *Matcher) Referrer(repository int, referrer []byte) string {
	if len(referrer) == 0 {
		return ""
	}
	site := m.sites[repository]
	if site.host == "" {
		referrer = withoutPath(referrer) // No path is kept then, and far fewer answers need to be remembered.
	}
	key := keyOf(referrer)
	if known := m.referrers[repository].get(key); known != nil {
		return *known
	}
	const stringBytes = 16
	clean := strings.Clone(redact.Referrer(cleanReferrer(site.underOwnName(string(referrer)), site.host)))
	m.referrers[repository].put(key, clean, stringBytes+len(clean))
	return clean
}

// withoutPath cuts an absolute URL behind its host.
func withoutPath(url []byte) []byte {
	_, rest, _ := bytes.Cut(url, []byte("://"))
	if slash := bytes.IndexByte(rest, '/'); slash >= 0 {
		return url[:len(url)-len(rest)+slash]
	}
	return url
}
