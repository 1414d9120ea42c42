package logformat

import (
	"bytes"
	"net/netip"
	"unsafe"
)

// Proxies are the ranges whose word on a client's address is believed. Nil
// stands for the private, link-local and loopback ranges.
type Proxies []netip.Prefix

// Trusts reports whether an address is one of the proxies.
func (p Proxies) Trusts(addr netip.Addr) bool {
	if p == nil {
		return addr.IsPrivate() || addr.IsLoopback() || addr.IsLinkLocalUnicast()
	}
	for _, prefix := range p {
		if prefix.Contains(addr) {
			return true
		}
	}
	return false
}

// Client returns the rightmost hop that is not a trusted proxy, or the leftmost
// if all are. If the client field holds no address, as with a host name or a
// masked address, addr is invalid and opaque is that text.
func (r *Record) Client(proxies Proxies) (addr netip.Addr, opaque []byte) {
	// Most lines have nothing but the client's own address in this field.
	if peer := plainAddress(r.Peer); peer.IsValid() && !proxies.Trusts(peer) {
		return peer, nil
	}
	for i, hops := range [...][]byte{r.Peer, r.Forwarded} {
		if i > 0 {
			hops = r.forwardedHops()
		}
		for len(hops) > 0 && !isDash(hops) {
			text := lastHop(hops)
			hops = earlierHops(hops)
			hop := address(text)
			switch {
			case hop.IsValid() && !proxies.Trusts(hop):
				return hop, nil
			case hop.IsValid():
				addr = hop
			case string(text) == "unix:": // nginx behind a proxy on the same host
			case !addr.IsValid() || masked(text):
				return netip.Addr{}, text
			default:
				return addr, nil // "unknown", or a last field that is no such header
			}
		}
	}
	if !addr.IsValid() {
		return addr, r.Peer
	}
	return addr, nil
}

// ForwardedBy returns the leftmost public address for which, as the line says, a hop
// made the request. It is invalid if the line names none.
func (r *Record) ForwardedBy(hop netip.Addr) netip.Addr {
	forwarded := r.forwardedHops()
	if (len(forwarded) == 0 || isDash(forwarded)) && bytes.IndexByte(r.Peer, ',') < 0 {
		return netip.Addr{}
	}
	// A server that has put the client in place of its peer logs it twice, so the leftmost place counts.
	var before netip.Addr
	follows := false
	for _, hops := range [...][]byte{r.Peer, forwarded} {
		for ; len(hops) > 0; hops = earlierHops(hops) {
			addr := address(lastHop(hops))
			if addr == hop {
				before = netip.Addr{}
				follows = true
			} else if follows && isPublic(addr) {
				before = addr
			}
		}
	}
	return before
}

// lastHop returns the last of a list of hops. Of an element of the Forwarded header,
// such as for="[2001:db8::1]";proto=https, it returns the client.
func lastHop(hops []byte) []byte {
	hop := bytes.Trim(hops[bytes.LastIndexByte(hops, ',')+1:], " ")
	if bytes.IndexByte(hop, '=') < 0 {
		return hop
	}
	for rest := hop; len(rest) > 0; {
		var pair []byte
		pair, rest = cut(rest, ';')
		if name, value := cut(pair, '='); bytes.EqualFold(name, []byte("for")) {
			return bytes.Trim(bytes.ReplaceAll(value, []byte(`\x22`), nil), `\"`)
		}
	}
	return hop
}

func earlierHops(hops []byte) []byte { return hops[:max(bytes.LastIndexByte(hops, ','), 0)] }

func isPublic(addr netip.Addr) bool { return addr.IsValid() && !Proxies(nil).Trusts(addr) }

// masked recognises an IPv4 address with letters or stars for its last part.
func masked(text []byte) bool {
	return len(text) > 0 && isDigit(text[0]) && bytes.Count(text, []byte{'.'}) == 3 && bytes.IndexByte([]byte("xX*"), text[len(text)-1]) >= 0
}

// address reads an address with or without brackets, port, zone or ::ffff:.
func address(text []byte) netip.Addr {
	if len(text) > 0 && text[0] == '[' {
		text, _ = cut(text[1:], ']')
	} else if colon := bytes.LastIndexByte(text, ':'); colon > 0 && bytes.IndexByte(text[:colon], '.') >= 0 {
		text = text[:colon]
	}
	text, _ = cut(text, '%')
	return plainAddress(text)
}

// plainAddress reads an address with nothing around it.
func plainAddress(text []byte) netip.Addr {
	if bytes.IndexByte(text, '%') >= 0 {
		return netip.Addr{}
	}
	// With no zone in it, the address keeps no reference to the text.
	addr, _ := netip.ParseAddr(unsafe.String(unsafe.SliceData(text), len(text))) //nolint:gosec // saves a copy for each line
	return addr.Unmap()
}

// isHops tells a list of clients from a virtual host, which may be an address with a port.
func isHops(text []byte) bool {
	if bytes.IndexByte(text, ',') >= 0 {
		return address(lastHop(text)).IsValid()
	}
	colons := bytes.Count(text, []byte{':'})
	return len(text) > 0 && text[0] != '[' && (colons > 1 || colons == 0 && isDigit(text[len(text)-1])) && address(text).IsValid()
}
