package ingest

import (
	"net/netip"
	"strings"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
)

// maxDistinct bounds how many addresses, networks or hosts are told apart.
const maxDistinct = 1024

// observations describe the clients of the requests for documents.
type observations struct {
	requests       int64
	noClient       int64 // The client field is empty.
	opaque         int64 // The client is a host name or a masked address.
	zeroed         int64 // The address ends in zero.
	sessionsSought int64 // The repository has a session cookie set up.
	sessions       int64
	noAgent        tally[string] // by the format's name
	proxies        tally[netip.Addr]

	// These describe the requests whose client forwards for a public address, and is not trusted to.
	unusedForwards int64
	forwarded      tally[netip.Addr]
	forwarders     tally[netip.Prefix]

	assumedSites tally[assumedSite]

	// These count the lines of hosts that are no repository's, by the host's name.
	ignoredHosts, takenHosts tally[string]

	records recordObservations
}

// An assumedSite is a host whose referrers were believed for want of a base_url.
type assumedSite struct {
	repository int
	host       string
}

// A tally counts requests by at most maxDistinct keys.
type tally[K comparable] map[K]int64

func (t *tally[K]) add(key K, requests int64) {
	if *t == nil {
		*t = tally[K]{}
	}
	if len(*t) < maxDistinct || (*t)[key] > 0 {
		(*t)[key] += requests
	}
}

func (t *tally[K]) addAll(other tally[K]) {
	for key, requests := range other {
		t.add(key, requests)
	}
}

func (o *observations) note(format *logformat.Format, line *logformat.Record, r *anonymize.Request, proxies logformat.Proxies) {
	o.requests++
	if r.NoAgent {
		o.noAgent.add(format.Name, 1)
	}
	if line.Usage != nil {
		o.records.note(r, line.Usage)
	}
	switch {
	case line.Usage != nil && isHash(r.Opaque): // The hash tells clients apart, and nobody can turn it off.
	case !r.Address.IsValid() && (len(r.Opaque) == 0 || string(r.Opaque) == "-" || string(r.Opaque) == "unix:"):
		o.noClient++
	case !r.Address.IsValid():
		o.opaque++
	case proxies.Trusts(r.Address) || logformat.Proxies(nil).Trusts(r.Address):
		o.proxies.add(r.Address, 1)
	case r.Address.As16()[15] == 0:
		o.zeroed++
	}
	if r.Address.IsValid() {
		o.noteForwarded(r.Address, line.ForwardedBy(r.Address))
	}
}

// noteForwarded counts forwarders by network, because a CDN has many addresses in each.
func (o *observations) noteForwarded(client, forwarded netip.Addr) {
	if !forwarded.IsValid() {
		return
	}
	bits := 48
	if client.Is4() {
		bits = 24
	}
	o.unusedForwards++
	o.forwarded.add(forwarded, 1)
	o.forwarders.add(netip.PrefixFrom(client, bits).Masked(), 1)
}

func (o *observations) noteAssumedSite(match platform.Match, referrer []byte) {
	if match.AssumedSite {
		host := strings.TrimPrefix(platform.SiteName(string(referrer)), "www.")
		o.assumedSites.add(assumedSite{match.Repository, host}, 1)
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

func (o *observations) add(other observations) {
	o.requests += other.requests
	o.records.add(other.records)
	o.sessionsSought += other.sessionsSought
	o.sessions += other.sessions
	o.noClient += other.noClient
	o.opaque += other.opaque
	o.zeroed += other.zeroed
	o.unusedForwards += other.unusedForwards
	o.noAgent.addAll(other.noAgent)
	o.proxies.addAll(other.proxies)
	o.forwarded.addAll(other.forwarded)
	o.forwarders.addAll(other.forwarders)
	o.assumedSites.addAll(other.assumedSites)
	o.ignoredHosts.addAll(other.ignoredHosts)
	o.takenHosts.addAll(other.takenHosts)
}
