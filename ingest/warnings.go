package ingest

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/text"
)

const (
	maxProxies = 1024
	// minSample is the number of requests below which shares say nothing.
	minSample = 10
)

// observations describe the clients of the requests for documents.
type observations struct {
	requests, opaque, zeroed, noAgent int64
	sessionsSought, sessions          int64
	proxies                           map[netip.Addr]int64
}

func (o *observations) note(r *anonymize.Request, proxies logformat.Proxies) {
	o.requests++
	if r.NoAgent {
		o.noAgent++
	}
	switch {
	case !r.Address.IsValid():
		o.opaque++
	case proxies.Trusts(r.Address) || logformat.Proxies(nil).Trusts(r.Address):
		o.addProxy(r.Address, 1)
	case r.Address.As16()[15] == 0:
		o.zeroed++
	}
}

func (o *observations) noteSession(cookie string, session []byte) {
	if cookie != "" {
		o.sessionsSought++
	}
	if len(session) > 0 {
		o.sessions++
	}
}

func (o *observations) addProxy(addr netip.Addr, requests int64) {
	if o.proxies == nil {
		o.proxies = map[netip.Addr]int64{}
	}
	if len(o.proxies) < maxProxies || o.proxies[addr] > 0 {
		o.proxies[addr] += requests
	}
}

func (o *observations) add(other observations) {
	o.requests += other.requests
	o.sessionsSought += other.sessionsSought
	o.sessions += other.sessions
	o.opaque += other.opaque
	o.zeroed += other.zeroed
	o.noAgent += other.noAgent
	for addr, requests := range other.proxies {
		o.addProxy(addr, requests)
	}
}

func (o *observations) warnings() []string {
	var warnings []string
	var proxied int64
	byProxy := slices.Sorted(maps.Values(o.proxies))
	for _, requests := range byProxy[max(0, len(byProxy)-2):] {
		proxied += requests
	}
	if o.requests >= minSample && proxied*10 >= o.requests*9 {
		warnings = append(warnings, "Nearly all requests come from one or two private or trusted addresses: the log shows the proxy, so visitors merge. "+
			"Log X-Forwarded-For as a last quoted field, or use mod_remoteip (Apache) or real_ip (nginx); if you set trusted_proxies, it must hold the proxy.")
	}
	// One address in 256 ends in zero by chance.
	merged := o.opaque
	if o.zeroed*2 > o.requests {
		merged += o.zeroed
	}
	if merged > 0 {
		warnings = append(warnings, fmt.Sprintf("In %s the client is a host name or a masked address, so visitors may merge. "+
			"Log whole addresses (Apache: HostnameLookups Off); Footfall stores none.", text.Plural(merged, "request")))
	}
	if o.sessionsSought >= minSample && o.sessions == 0 {
		warnings = append(warnings, "No request has the cookie that session_cookie names, so visitors are told by address and agent. "+
			"Check the name, have the server log the cookie, and set log_format.")
	}
	if o.noAgent > 0 {
		warnings = append(warnings, fmt.Sprintf("In %s the log has no user agent field, so robots cannot be known by name and counts are too high. "+
			"Use the Combined log format.", text.Plural(o.noAgent, "request")))
	}
	return warnings
}

// warnings returns what the lines as a whole give reason to say. A document is
// expected among enough readable lines.
func (r *Report) warnings(seen *observations, o Options, repositories []platform.Repository, enough int64) []string {
	warnings := seen.warnings()
	sealed := r.IgnoredReasons[ReasonSealed]
	if sealed > 0 {
		warnings = append(warnings, fmt.Sprintf("Left out %s from before the first month of the key. A sealed month takes no more events.", text.Plural(sealed, "line")))
	}
	if seen.requests == 0 && r.Lines-r.Unreadable >= enough && sealed == 0 && r.IgnoredReasons[string(platform.Ambiguous)] == 0 {
		warnings = append(warnings, fmt.Sprintf("No line is a view or download of a document. Name the platform with --platform (%s), "+
			"set base_url if the repository lies under a path, or describe its URLs with [[repository.rule]] in the settings file.", strings.Join(platform.Names(), ", ")))
	}
	for _, repository := range repositories {
		if before, now := o.Remembered[repository.Name], r.Platforms[repository.Name]; before != "" && platformName(before) != platformName(now) {
			warnings = append(warnings, fmt.Sprintf("The repository %q is now read as %s, but earlier logs were read as %s. Import them again to correct their counts.",
				repository.Name, now, before))
		}
	}
	return warnings
}

// platformName is the same for a platform's aliases, and under any prefix.
func platformName(spelling string) string {
	name, _ := platform.Parse(spelling)
	return name
}

// rivals warns of a further installation whose lines the detected platform leaves out.
// A few signs may be a scanner's on a site that answers everything.
func rivals(repository string, findings []platform.Finding) []string {
	for _, f := range findings[1:] {
		if (f.Platform != findings[0].Platform || f.Rooted) && f.Requests*100 >= findings[0].Requests {
			return []string{fmt.Sprintf("The repository %q is read as %s, but its log also shows %s under %s/, whose documents may not count. "+
				`"footfall inspect FILE" suggests settings for both.`, repository, findings[0].Platform, f.Platform, f.Prefix)}
		}
	}
	return nil
}
