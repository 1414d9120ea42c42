package ingest

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/redact"
)

// maxRecordLinks bounds the bytes of the links that a recordMatcher remembers.
const maxRecordLinks = 24 << 20

// A recordMatcher says what the platforms' own records name. A record is read as its own
// platform's, whichever the repository runs now, since a site may have moved.
type recordMatcher struct {
	repositories []platform.Repository
	byPlatform   map[string]*platform.Matcher
	links        map[string]*event.Link // Events share their links.
	bytes        int
	key          []byte
}

func (m *recordMatcher) match(r *logformat.Record) platform.Match {
	switch u := r.Usage; {
	case len(r.Target) > 0:
		return m.matchURL(r.Target, u)
	case u.Derived:
		return platform.Match{Reason: platform.Derived}
	case u.Kind == 0:
		return platform.Match{Reason: platform.NotDocument}
	case len(m.repositories) > 1:
		return platform.Match{Reason: platform.Ambiguous}
	default:
		return platform.Match{Link: m.namedLink(u)}
	}
}

// namedLink returns the link of a record that has no URL.
func (m *recordMatcher) namedLink(u *logformat.Usage) *event.Link {
	m.key = m.key[:0]
	for _, part := range [...][]byte{u.Document, u.File, u.Path} {
		m.key = append(m.key, part...)
		m.key = append(m.key, '\n')
	}
	if link := m.links[string(m.key)]; link != nil {
		return link
	}
	repository := &m.repositories[0]
	link := &event.Link{
		Repository: repository.Name, Site: repository.Site, Kind: u.Kind,
		Document: string(u.Document), File: string(u.File), Path: string(u.Path), MediaType: "text/html",
	}
	if repository.BaseURL != nil {
		link.Path = repository.BaseURL.EscapedPath() + link.Path
	}
	if u.Kind == event.Download {
		link.MediaType = "application/octet-stream"
	}
	m.remember(link)
	return link
}

// matchURL reads a record's URL as that of a log line, and then puts in the document that the record names.
func (m *recordMatcher) matchURL(target []byte, u *logformat.Usage) platform.Match {
	match := m.matcherOf(u.Platform).Match(nil, target)
	switch {
	case match.Link == nil:
		return match
	case match.Link.Kind != event.View && match.Link.Kind != event.Download:
		// A stray asset would suggest to the robot rules that these records show assets.
		return platform.Match{Reason: platform.NotDocument}
	case len(u.Document) == 0 || string(u.Document) == match.Link.Document:
		return match
	}
	m.key = append(m.key[:0], u.Document...)
	m.key = append(m.key, ' ')
	m.key = append(m.key, target...)
	link := m.links[string(m.key)]
	if link == nil {
		link = new(*match.Link)
		if link.Kind == event.Download {
			link.File = cmp.Or(link.File, strings.TrimPrefix(link.Document, event.Unresolved))
		}
		link.Document = string(u.Document)
		redact.Link(link)
		m.remember(link)
	}
	match.Link = link
	return match
}

func (m *recordMatcher) matcherOf(name string) *platform.Matcher {
	if m.byPlatform[name] == nil {
		repositories := slices.Clone(m.repositories)
		for i := range repositories {
			repositories[i].Platform = name
		}
		if m.byPlatform == nil {
			m.byPlatform = map[string]*platform.Matcher{}
		}
		m.byPlatform[name] = platform.NewMatcher(repositories)
	}
	return m.byPlatform[name]
}

// remember keeps a link under m.key.
func (m *recordMatcher) remember(link *event.Link) {
	const overhead = 200
	if m.links == nil || m.bytes > maxRecordLinks {
		m.links = map[string]*event.Link{}
		m.bytes = 0
	}
	m.links[string(m.key)] = link
	m.bytes += overhead + 2*len(m.key)
}

// match says what the last line asked for, and returns the status to store.
func (l *Lines) match() (platform.Match, uint16) {
	r := &l.record
	if r.Usage != nil {
		l.seen.records.lines++
		return l.records.match(r), r.Status
	}
	return l.matcher.MatchRequest(&platform.Request{Method: r.Method, Host: r.Host, Target: r.Target, Referrer: r.Referrer}).Answered(r.Status)
}

// addUsage completes a request with what only a platform's own record says. The
// platform's session tells visitors apart only if the settings name a session cookie.
func addUsage(request *anonymize.Request, u *logformat.Usage, cookie string) {
	request.Source = event.FromPlatform
	request.Country = u.Country
	request.Class = u.Class
	if cookie != "" {
		request.Session = u.Session
	}
}

// recordObservations describe the platforms' own records.
type recordObservations struct {
	lines      int64
	requests   int64 // for documents. The fields below count parts of these.
	masked     int64
	emptyAgent int64
	noBundle   int64
}

func (o *recordObservations) note(r *anonymize.Request, u *logformat.Usage) {
	o.requests++
	if u.NoBundle {
		o.noBundle++
	}
	if isMaskedByDSpace(r.Address) {
		o.masked++
	}
	if len(r.Agent) == 0 && !r.NoAgent {
		o.emptyAgent++
	}
}

func (o *recordObservations) add(other recordObservations) {
	o.lines += other.lines
	o.requests += other.requests
	o.masked += other.masked
	o.noBundle += other.noBundle
	o.emptyAgent += other.emptyAgent
}

// isMaskedByDSpace knows the usual masks: 254 or 255 at the end of an IPv4 address, and FFFF:FFFF in IPv6.
func isMaskedByDSpace(address netip.Addr) bool {
	raw := address.As16()
	if address.Is4() {
		return raw[15] >= 254
	}
	return string(raw[12:]) == "\xff\xff\xff\xff"
}

// isHash reports whether a client is the hash that OJS writes in place of an address.
func isHash(client []byte) bool {
	const shortest = 32
	return len(client) >= shortest && strings.Trim(string(client), "0123456789abcdef") == ""
}
