package logformat

import "bytes"

// Payara writes a word that starts with payaraNull for each value that it lacks.
const (
	payaraNull    = "NULL-"
	payaraNoLogin = "NULL-AUTH-USER"
)

// startsLikePayara reports whether a line has a time in quotes after a first field in quotes.
func startsLikePayara(line []byte) bool {
	if len(line) == 0 || line[0] != '"' {
		return false
	}
	_, rest := cut(line, '/')
	return len(rest) > 9 && rest[3] == '/' && rest[8] == ':' && bytes.IndexByte(line[:len(line)-len(rest)], '[') < 0
}

// parsePayara reads the access log of Payara and GlassFish. The headers that may
// follow the size are told by their looks.
//
//	"client" ["login"] "time" "request" status size ["header" ...]
func parsePayara(p *Parser, line []byte, r *Record) Field {
	v := &p.values
	*v = values{}
	next := func() (text []byte, quoted bool) {
		if len(line) > 0 {
			text, line, quoted = cutColumn(line, ' ')
		}
		return text, quoted
	}
	text, quoted := next()
	if !quoted {
		return ClientField
	}
	v.set(meaning{slot: peer}, payaraValue(text))
	text, _ = next()
	if _, n := readInstant(text, nil); n == 0 || digits(text) != 2 {
		v.set(meaning{slot: login}, payaraValue(text))
		text, _ = next()
	}
	v.set(meaning{slot: instant}, text)
	// Payara does not escape a quote, so the request ends where the status begins.
	end := bytes.Index(line, []byte(`" `))
	if end < 1 || line[0] != '"' {
		return RequestField
	}
	v.set(meaning{slot: request}, line[1:end])
	line = skipSpace(line[end+1:])
	text, _ = next()
	v.set(meaning{slot: status}, text)
	text, _ = next()
	if len(text) == 0 {
		return SizeField
	}
	if string(text) != "-1" {
		v.set(meaning{slot: size}, text)
	}
	if len(line) > 0 && line[0] == '"' && bytes.Count(line, []byte(`"`))%2 == 1 && line[len(line)-1] != '"' {
		return OtherField
	}
	for len(line) > 0 {
		text, quoted = next()
		switch {
		case string(text) == "NULL-USER-AGENT" || string(text) == "NULL-HEADER-USER-AGENT":
			v.logged[agent] = true
		case !quoted || len(payaraValue(text)) == 0:
		case isClients(text):
			v.set(meaning{slot: forwarded}, text)
		default:
			v.set(guessHeader(text, v), text)
		}
	}
	return v.fill(r, p.Zone)
}

func payaraValue(text []byte) []byte {
	if bytes.HasPrefix(text, []byte(payaraNull)) {
		return nil
	}
	return text
}
