package platform

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
)

// Repository says how one repository's URLs are read.
type Repository struct {
	Name string
	// Platform is what Parse takes, or empty if none is set or detected. The generic
	// profile applies then, unless Rules name documents themselves.
	Platform string
	BaseURL  *url.URL // may be nil
	Site     string   // see event.Link
	Rules    []Rule
	// Hosts are the other names of the base URL's host.
	Hosts []string
	// AllHosts gives a lone repository the lines of other hosts too.
	AllHosts bool
	// Implicit is set if the operator has named no repository. Where a platform
	// keeps several under the prefixes of one site, each is then named by its prefix.
	Implicit bool
	// Detected is set unless the operator named the platform. One of a family is then
	// read as the whole family, in which the detected member's rules come first.
	Detected bool
}

// Host returns the host name of the base URL, or "".
func (r Repository) Host() string {
	if r.BaseURL == nil {
		return ""
	}
	return hostName(r.BaseURL.Host)
}

// Reason says why a URL makes no event.
type Reason string

// The reasons for which a URL is passed over.
const (
	NotDocument Reason = "not a document"
	Derived     Reason = "thumbnail or other derived file"
	BotWall     Reason = "a bot wall's own file"
	ByRule      Reason = "ignored by a rule"
	OtherSite   Reason = "another site"
	Ambiguous   Reason = "repository unclear"
	Forwarded   Reason = "redirect to another form of the URL"
	Unanswered  Reason = "failed request under a prefix that is not set up"
)

// A site is a Repository made ready for matching.
type site struct {
	Repository
	index         int
	host, root    string
	home          string   // the detected prefix, below root
	profile       *profile // nil if only the rules apply
	robots, asset *event.Link
	// matched is used again for each URL. It is large, and allocating it took 3% of an import.
	matched matched
}

func newSite(index int, r Repository) *site {
	name, home := Parse(r.Platform)
	rules := profiles()[name]
	if r.Detected && rules != nil {
		rules = cmp.Or(rules.withFamily, rules)
	}
	s := &site{
		Repository: r, index: index, host: r.Host(), home: home, profile: rules,
		robots: &event.Link{Repository: r.Name, Site: r.Site, Kind: event.RobotsTxt, Path: "/robots.txt", MediaType: "text/plain"},
		// A visitor's assets of a day are one event, so its link names none of them.
		asset: &event.Link{Repository: r.Name, Site: r.Site, Kind: event.Asset},
	}
	if r.BaseURL != nil {
		root, _ := parseLocation("/" + r.BaseURL.EscapedPath())
		s.root = strings.TrimSuffix(root.path, "/")
	}
	if r.Platform == "" && !slices.ContainsFunc(r.Rules, func(rule Rule) bool { return kinds[rule.Kind].OfDocument() }) {
		s.profile = profiles()[Generic]
	}
	return s
}

func (s *site) match(r *request) Match {
	isGet := r.method == http.MethodGet
	if isGet && r.path == s.robots.Path {
		return Match{Link: s.robots, Repository: s.index}
	}
	if len(s.Rules) > 0 {
		subject := newSubject(r.location)
		for _, rule := range s.Rules {
			if n, ok := rule.name(s, r, subject); ok {
				return s.link(n, r.location, ByRule)
			}
		}
	}
	if n, ok := walls().classify(s, r, r.path); ok {
		return s.link(n, r.location, BotWall)
	}
	if local, ok := below(r.path, s.root); ok && s.profile != nil {
		if n, ok := s.profile.classify(s, r, local); ok {
			n.forwards = n.forwards || s.profile.Includes != nil
			return s.link(n, r.location, Derived)
		}
	}
	if isGet && isAsset(r.path) {
		return Match{Link: s.asset, Repository: s.index}
	}
	return Match{Reason: NotDocument}
}

func (s *site) link(n result, loc location, ignored Reason) Match {
	if n.kind == ignore {
		return Match{Reason: cmp.Or(n.reason, ignored)}
	}
	if n.kind == event.Asset {
		return Match{Link: s.asset, Repository: s.index}
	}
	if n.kind == event.Challenge || n.kind == event.LoginPage {
		// Such a URL may hold a token, and only the fact of the request matters.
		return Match{Link: &event.Link{Repository: s.Name, Site: s.Site, Kind: n.kind}, Repository: s.index}
	}
	link := &event.Link{
		Repository: s.Name, Site: s.Site, Kind: n.kind,
		Document: n.document, File: n.file, Path: encodePath(cmp.Or(n.path, loc.path)), MediaType: "text/html",
	}
	if n.query != "" {
		link.Path += "?" + n.query
	}
	if n.kind == event.Download {
		link.MediaType = mediaType(n.file, loc.path, n.document)
		if n.media != "" {
			link.MediaType = mediaTypes[n.media]
		}
	}
	redact.Link(link)
	match := Match{Link: link, Repository: s.index, Implied: n.implied, AssumedSite: n.assumedSite, redirects: n.redirects, forwards: n.forwards}
	if s.Implicit && n.prefix != "" && s.profile.PrefixNamesRepository {
		name, ok := s.profile.repository(n.prefix)
		if !ok {
			return Match{Reason: OtherSite}
		}
		if name != "" && name != s.Name {
			link.Repository = name
			link.Site = cmp.Or(s.Site, s.Name)
			match.namedByURL = true
		}
	}
	return match
}
