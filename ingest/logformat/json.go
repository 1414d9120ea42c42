package logformat

import "bytes"

const (
	maxKeys  = 1024
	maxDepth = 16
)

// A scope says how the keys of an object are read.
type scope uint8

const (
	skipped scope = iota
	fields
	requestHeaders
	qualified // a key goes by its parent's name too, as client.ip
	ownRecord // one of a platform's own records
	envelope  // only the text of a wrapped line is sought
)

// parseJSON reads a flat object with the usual names, or Caddy's nested one.
func parseJSON(p *Parser, line []byte, r *Record) Field {
	p.values = values{}
	p.tomcat = false
	rest, ok := p.object(line, r, fields, 0)
	v := &p.values
	if !ok || len(rest) > 0 {
		if failed := v.missingField(); failed != None {
			return failed
		}
		return OtherField
	}
	if p.tomcat && !v.logged[peer] { // its "host" is the client's
		v.set(meaning{slot: peer}, v.text[host])
		v.text[host] = nil
	}
	return v.fill(r, p.Zone)
}

// object reads from an opening brace, and returns what follows the closing one.
func (p *Parser) object(s []byte, r *Record, in scope, depth int) (rest []byte, ok bool) {
	if len(s) == 0 || s[0] != '{' {
		return nil, false
	}
	for s = skipSpace(s[1:]); len(s) > 0 && s[0] == '"'; {
		end := nextQuote(s, 1)
		if end < 0 {
			return nil, false
		}
		key := s[1:end]
		s = skipSpace(s[end+1:])
		if len(s) == 0 || s[0] != ':' {
			return nil, false
		}
		s, ok = p.value(skipSpace(s[1:]), r, key, in, depth)
		if !ok {
			return nil, false
		}
		s = skipSpace(s)
		if len(s) == 0 || s[0] != ',' {
			break
		}
		s = skipSpace(s[1:])
	}
	if len(s) == 0 || s[0] != '}' {
		return nil, false
	}
	return s[1:], true
}

func (p *Parser) value(s []byte, r *Record, key []byte, in scope, depth int) (rest []byte, ok bool) {
	if len(s) == 0 || depth > maxDepth {
		return nil, false
	}
	var text []byte
	switch s[0] {
	case '{':
		return p.object(s, r, p.innerScope(key, in), depth+1)
	case '[':
		for {
			s, ok = p.value(skipSpace(s[1:]), r, key, in, depth+1)
			if !ok {
				return nil, false
			}
			s = skipSpace(s)
			if len(s) == 0 || s[0] != ',' {
				return bytes.CutPrefix(s, []byte("]"))
			}
		}
	case '"':
		end := nextQuote(s, 1)
		if end < 0 {
			return nil, false
		}
		text, rest = s[1:end], s[end+1:]
	default:
		end := 0
		for end < len(s) && s[end] != ',' && s[end] != '}' && s[end] != ']' && s[end] != ' ' && s[end] != '\r' {
			end++
		}
		text, rest = s[:end], s[end:]
		if string(text) == "null" {
			text = nil
		}
	}
	switch {
	case in == ownRecord:
		p.setOwnCell(key, text, r)
	case in == qualified:
		p.setField(r.concat(p.parent, '.', key), text, r, in)
	case in == envelope && s[0] == '"' && (string(key) == "message" || string(key) == "MESSAGE" || string(key) == "log"):
		p.message = text
	case in != envelope && in != skipped:
		p.setField(key, text, r, in)
	}
	return rest, true
}

// innerScope returns how to read the object that is the value of a key.
func (p *Parser) innerScope(key []byte, in scope) scope {
	if in != fields {
		return skipped
	}
	switch string(key) {
	case "request", "req", "http", "httpRequest", "nginx", "access", "fields", "@fields", "jsonPayload":
		return fields
	case "client", "source", "url", "response", "user_agent":
		p.parent = key
		return qualified
	case "headers", "request_headers", "requestHeaders":
		p.values.logged[agent] = true // a header that is not there was not sent
		return requestHeaders
	}
	return skipped
}

// setField puts a value into the slot that its key names.
func (p *Parser) setField(key, text []byte, r *Record, in scope) {
	m, known := p.keys[string(key)]
	if !known {
		if p.keys == nil || len(p.keys) >= maxKeys {
			p.keys = map[string]meaning{}
		}
		m = jsonKey(string(key))
		if len(key) < 64 {
			p.keys[string(key)] = m
		}
	}
	v := &p.values
	switch {
	case m.slot == unused:
		if name, ok := bytes.CutPrefix(key, []byte("cookie_")); ok {
			r.addCookie(name, r.jsonText(text))
		} else if string(key) == "request_Accept" || string(key) == "request_Accept-Encoding" {
			v.logged[agent] = true // Traefik keeps all headers
		} else if string(key) == "logicalUserName" {
			p.tomcat = true
		}
		return
	case in == requestHeaders && m.slot != forwarded && m.slot != host && (m.slot < referrer || m.slot > purpose):
		return
	case m.slot == instant && len(text) == 10 && text[4] == '-':
		m.slot = date
	case m.slot == instant && len(text) >= 8 && text[2] == ':':
		m.slot = clock
	case m.slot == size && number(text) < 0:
		return
	case m.slot == protocol && len(text) > 0 && len(text) <= 3 && isDigit(text[0]):
		text = r.concat([]byte("HTTP"), '/', text)
	case m.slot == protocol && !isProtocol(r.jsonText(text)):
		return
	case bytes.HasPrefix(key, []byte("cs-")) || bytes.HasPrefix(key, []byte("cs(")):
		v.set(m, r.cloudFrontText(m.slot, r.jsonText(text)))
		return
	case m.slot == forwarded && v.text[forwarded] != nil && m.rank == v.rank[forwarded]: // the header was sent twice
		v.text[forwarded] = r.concat(v.text[forwarded], ',', text)
		return
	}
	v.set(m, r.jsonText(text))
}

func skipSpace(s []byte) []byte {
	for len(s) > 0 && (s[0] == ' ' || s[0] == '\t' || s[0] == '\r') {
		s = s[1:]
	}
	return s
}
