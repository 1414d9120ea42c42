package logformat

import "bytes"

// minClientPort tells the port of a client from that of a server, which is lower.
const minClientPort = 10000

// forwardedWords are found in the names that operators give a forwarded field.
var forwardedWords = []string{"forward", "xff", "real_ip", "realip", "real-ip", "client", "connecting"}

// forwardedHops returns the forwarded addresses. Among trailing fields, one that is named
// so wins, then the last in quotes, then the first without a name that has a public address.
func (r *Record) forwardedHops() []byte {
	if len(r.trailing) <= len(` "-"`) {
		return r.Forwarded
	}
	var public []byte
	last := r.Forwarded
	for rest := skipSpace(r.trailing); len(rest) > 0; rest = skipSpace(rest) {
		var name, value []byte
		name, value, rest = cutNamedField(rest)
		switch {
		case !isClients(value):
		case isForwardedName(name):
			return value
		case name == nil && public == nil && hasPublicHop(value):
			public = value
		}
	}
	switch {
	case isClients(last) && (public == nil || hasPublicHop(last)):
		return last
	case public != nil:
		return public
	}
	return last
}

// cutNamedField cuts off a field such as 12, "a b", key=c or key="a b".
func cutNamedField(s []byte) (name, value, rest []byte) {
	if i := bytes.IndexAny(s, `=" `); i > 0 && s[i] == '=' {
		name = s[:i]
		s = s[i+1:]
	}
	if len(s) > 0 && s[0] == '"' {
		if end := nextQuote(s, 1); end > 0 {
			return name, s[1:end], s[end+1:]
		}
	}
	value, rest = cutHops(s)
	return name, unwrapField(value), rest
}

func isForwardedName(name []byte) bool {
	name = bytes.ToLower(name)
	for _, word := range forwardedWords {
		if bytes.Contains(name, []byte(word)) {
			return true
		}
	}
	return false
}

// isClients reports whether a field ends in an address that has no port, or a client's.
func isClients(field []byte) bool {
	hop := lastHop(field)
	colons := bytes.Count(hop, []byte(":"))
	if colons < 2 && bytes.Count(hop, []byte(".")) != 3 {
		return false
	}
	hasPort := colons == 1 || bytes.Contains(hop, []byte("]:"))
	if hasPort && number(hop[bytes.LastIndexByte(hop, ':')+1:]) < minClientPort {
		return false
	}
	return address(hop).IsValid()
}

func hasPublicHop(hops []byte) bool {
	for ; len(hops) > 0; hops = earlierHops(hops) {
		if isPublic(address(lastHop(hops))) {
			return true
		}
	}
	return false
}
