package logformat

import "bytes"

func startsLikeBunny(line []byte) bool {
	cache, rest := cut(line, '|')
	code, _ := cut(rest, '|')
	return isMethod(cache) && isStatus(code)
}

// parseBunny reads the log of BunnyCDN, which has neither method nor HTTP version:
//
//	cache|status|milliseconds|size|zone|client|referrer|URL|edge|agent|request id|country[|more fields]
func parseBunny(p *Parser, line []byte, r *Record) Field {
	v := &p.values
	*v = values{}
	for _, s := range [...]slot{unused, status, instant, size, unused, peer} {
		var text []byte
		text, line = cut(line, '|')
		v.set(meaning{slot: s}, text)
	}
	// Referrer, URL and agent may hold a bar, so each ends where the next field looks right.
	for _, field := range [...]struct {
		slot   slot
		isNext func([]byte) bool
	}{{referrer, isAbsoluteURL}, {target, isEdgeName}, {unused, nil}, {agent, isRequestID}} {
		text, rest, ok := cutBefore(line, field.isNext)
		if !ok {
			return field.slot.field()
		}
		v.set(meaning{slot: field.slot}, text)
		line = rest
	}
	return v.fill(r, p.Zone)
}

// cutBefore cuts at the first bar that a field follows for which isNext holds. If
// there is none, it cuts at the first bar.
func cutBefore(s []byte, isNext func([]byte) bool) (text, rest []byte, ok bool) {
	for i := 0; isNext != nil && i < len(s); i++ {
		if s[i] != '|' {
			continue
		}
		if next, _ := cut(s[i+1:], '|'); isNext(next) {
			return s[:i], s[i+1:], true
		}
	}
	return bytes.Cut(s, []byte("|"))
}

func isAbsoluteURL(text []byte) bool {
	return bytes.HasPrefix(text, []byte("https://")) || bytes.HasPrefix(text, []byte("http://"))
}

func isEdgeName(text []byte) bool {
	return len(text) >= 2 && len(text) <= 5 && isMethod(bytes.TrimRight(text, "0123456789")) && isLetter(text[0])
}

func isRequestID(text []byte) bool {
	return len(text) == 32 && len(bytes.Trim(text, "0123456789abcdef")) == 0
}
