package logformat

import "bytes"

// readHead reads the fields before the time, and reports whether they are well-formed.
// Operators put the forwarded addresses before, after or in place of any of them.
func (r *Record) readHead(head []byte) bool {
	first, rest := cutHops(head)
	if string(rest) == "- -" {
		r.Peer = unwrapField(first)
		return len(first) > 0
	}
	second, login := cutHops(rest)
	hasIdent := bytes.IndexByte(login, ' ') >= 0
	startsWithHost := !isDash(second) && !isClients(unwrapField(first)) && !isHops(unwrapField(first)) && (hasIdent || isDash(first) || isClients(unwrapField(second)))
	if startsWithHost {
		r.Host = r.text(unwrapField(first))
		first = second
		second, login = cutHops(login)
		hasIdent = bytes.IndexByte(login, ' ') >= 0
		if len(login) == 0 {
			second, login = dash, second
		}
	}
	r.Peer = unwrapField(first)
	switch {
	case isDash(second):
		login = r.readThirdField(login)
	case hasIdent:
		if !address(lastHop(r.Peer)).IsValid() || !bytes.HasPrefix(login, []byte("- ")) {
			return false
		}
		r.Forwarded = r.Peer
		r.Peer = unwrapField(second)
		login = login[2:]
	case address(lastHop(unwrapField(second))).IsValid():
		if !address(lastHop(r.Peer)).IsValid() {
			return false
		}
		r.Forwarded = unwrapField(second)
	case startsWithHost:
		return false
	}
	// Dashes around a login mean that other fields, or another line, slid into it.
	if len(first) == 0 || len(login) == 0 || bytes.HasPrefix(login, []byte("- ")) || bytes.HasSuffix(login, []byte(" -")) {
		return false
	}
	if string(login) != `""` && string(login) != payaraNoLogin {
		r.Login = r.text(login)
	}
	return true
}

// readThirdField reads what follows a client and a dash, and returns the login in it.
// Forwarded addresses, or the dash that stands for none, may come before the login.
func (r *Record) readThirdField(s []byte) (login []byte) {
	for range 2 {
		field, rest := cutHops(s)
		field = unwrapField(field)
		if isClients(field) {
			r.Forwarded = field
			if len(rest) == 0 {
				return dash
			}
			return bytes.TrimPrefix(rest, []byte("- "))
		}
		if !isDash(field) || len(rest) == 0 {
			break
		}
		s = rest
		if first, more := cutHops(s); len(more) > 0 && !isDash(first) {
			return nil // Another line was written onto a torn one.
		}
	}
	return s
}

// cutHops cuts off the first field, which may be a list such as "a, b".
func cutHops(s []byte) (hops, rest []byte) {
	for i, b := range s {
		if b == ' ' && (i == 0 || s[i-1] != ',') {
			return s[:i], bytes.TrimLeft(s[i:], " ")
		}
	}
	return s, nil
}

// unwrapField takes off the quotes, parentheses or brackets around a whole field.
func unwrapField(field []byte) []byte {
	n := len(field)
	if n >= 2 && (field[0] == '(' && field[n-1] == ')' || field[0] == '[' && field[n-1] == ']' && bytes.Count(field, []byte("[")) == 1) {
		return field[1 : n-1]
	}
	return bytes.Trim(field, `"`)
}
