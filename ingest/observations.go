package ingest

import (
	"net/netip"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest/logformat"
)

// maxProxies bounds how many private or trusted addresses are told apart.
const maxProxies = 1024

// observations describe the clients of the requests for documents.
type observations struct {
	requests       int64
	opaque         int64 // The client is a host name or a masked address.
	zeroed         int64 // The address ends in zero.
	noAgent        int64
	sessionsSought int64 // The repository has a session cookie set up.
	sessions       int64
	proxies        map[netip.Addr]int64
}

func (o *observations) note(_ *logformat.Record, r *anonymize.Request, proxies logformat.Proxies) {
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
