package logformat

import "bytes"

// captures are the request headers that HAProxy logs, in their order. If they
// are not known, each is guessed from its content.
type captures []meaning

// parse reads the lines of "option httplog" and "option httpslog":
//
//	client:port [time] frontend backend/server timers status size cookie cookie state connections queues {headers} {headers} "request"
func (c captures) parse(p *Parser, line []byte, r *Record) Field {
	v := &p.values
	*v = values{}
	var words [12][]byte
	for i := range words {
		words[i], line = cut(line, ' ')
	}
	colon := bytes.LastIndexByte(words[0], ':')
	switch {
	case colon <= 0 || number(words[0][colon+1:]) < 0:
		return ClientField
	case bytes.Count(words[4], []byte("/")) != 4:
		return OtherField
	case string(words[5]) == "-1": // the connection ended before an answer
		words[5] = []byte("0")
	}
	v.set(meaning{slot: peer}, words[0][:colon])
	v.set(meaning{slot: instant}, words[1])
	v.set(meaning{slot: status}, words[5])
	v.set(meaning{slot: size}, bytes.TrimPrefix(words[6], []byte("+")))
	if len(line) > 0 && line[0] == '{' {
		var captured []byte
		captured, line = cut(line[1:], '}')
		c.read(captured, v, r)
		line = skipSpace(line)
		if len(line) > 0 && line[0] == '{' {
			_, line = cut(line, '}')
		}
	}
	line = skipSpace(line)
	if len(line) == 0 || line[0] != '"' || bytes.Count(line, []byte(`"`)) != 2 {
		return RequestField
	}
	first, _ := cut(line[1:], '"')
	v.set(meaning{slot: request}, r.unhex(first, '#'))
	v.set(meaning{slot: cookies}, words[7])
	return v.fill(r, p.Zone)
}

func (c captures) read(captured []byte, v *values, r *Record) {
	count := bytes.Count(captured, []byte("|")) + 1
	empty := 0
	for i := range count {
		var text []byte
		text, captured = cut(captured, '|')
		text = r.unhex(text, '#')
		switch {
		case i < len(c):
			v.set(c[i], text)
		case len(text) == 0:
			empty++
		case c == nil:
			v.set(guessHeader(text, v), text)
		}
	}
	// With few captures, an empty one may as well be another header than the agent.
	if c == nil && (empty >= 2 || empty == 1 && count >= 3) {
		v.logged[agent] = true
	}
}

func guessHeader(text []byte, v *values) meaning {
	scheme, rest := cut(text, ':')
	switch {
	case bytes.HasPrefix(text, []byte("Mozilla/")):
		return meaning{agent, 2}
	case bytes.HasPrefix(rest, []byte("//")) && !bytes.ContainsAny(scheme, " /("):
		return meaning{slot: referrer}
	case isHops(text):
		return meaning{slot: forwarded}
	case isPrefetch(text):
		return meaning{slot: purpose}
	case v.text[host] == nil && bytes.IndexByte(text, '.') > 0 && len(bytes.Trim(text, "abcdefghijklmnopqrstuvwxyz0123456789.:-")) == 0:
		return meaning{slot: host}
	case bytes.Contains(text, []byte(";q=")) || bytes.Contains(text, []byte("*/*")):
		return meaning{}
	}
	// A cookie must never be stored as an agent.
	if name, value := cut(text, '='); value != nil && !bytes.ContainsAny(name, " /(") {
		return meaning{slot: cookies}
	} else if bytes.HasPrefix(text, []byte("Bearer ")) || bytes.HasPrefix(text, []byte("Basic ")) {
		return meaning{}
	}
	if bytes.IndexByte(text, '/') > 0 {
		return meaning{agent, 1}
	}
	return meaning{slot: agent}
}
