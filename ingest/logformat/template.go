package logformat

import "bytes"

// maxTries bounds the search for the ends of fields that hold their own delimiter.
const maxTries = 256

// An item is a field of a template, and the text that follows it.
type item struct {
	meaning
	cookie    []byte           // the name of the cookie that it holds
	width     func([]byte) int // if set, it finds the field's end, or returns 0
	withQuery bool             // a path that its query follows at once
	quoted    bool
	then      []byte
}

// A template is a server's format string, ready for matching.
type template struct {
	start    []byte
	items    []item
	unescape func(*Record, []byte) []byte
}

// A search is the state of one line's match.
type search struct {
	texts           [maxItems][]byte
	tries, furthest int
}

func (t *template) parse(p *Parser, line []byte, r *Record) Field {
	var s search
	rest, ok := bytes.CutPrefix(line, t.start)
	if !ok || !t.match(&s, 0, rest) {
		return t.items[s.furthest].slot.field()
	}
	v := &p.values
	*v = values{}
	for i := range t.items {
		it := &t.items[i]
		if it.slot == unused && it.cookie == nil {
			continue
		}
		text := t.unescape(r, s.texts[i])
		switch {
		case it.cookie != nil:
			r.addCookie(it.cookie, text)
			continue
		case it.withQuery:
			var q []byte
			text, q = cut(text, '?')
			v.set(meaning{slot: query}, q)
		case it.slot == login && string(text) == `""`:
			text = nil
		}
		v.set(it.meaning, text)
	}
	return v.fill(r, p.Zone)
}

// match reads the items from the i-th on. Whole fields may follow the last.
func (t *template) match(s *search, i int, line []byte) bool {
	if i == len(t.items) {
		_, ok := lastQuoted(line)
		return ok
	}
	it := &t.items[i]
	s.furthest = max(s.furthest, i)
	if it.width != nil {
		n := it.width(line)
		rest, ok := bytes.CutPrefix(line[n:], it.then)
		s.texts[i] = line[:n]
		return n > 0 && ok && t.match(s, i+1, rest)
	}
	if len(it.then) == 0 { // the last
		if s.texts[i] = line; it.slot == status || it.slot == size || it.slot == peer {
			s.texts[i], _ = cutHops(line)
		}
		return it.admits(s.texts[i]) && bytes.IndexByte(line, '\t') < 0
	}
	for from := 0; s.tries < maxTries; s.tries++ {
		end := bytes.Index(line[from:], it.then)
		if end < 0 {
			// Cleaning takes the white space before an empty last field.
			end = len(line) - len(bytes.TrimRight(it.then, " \t"))
			if i != len(t.items)-2 || end < from || !bytes.HasPrefix(it.then, line[end:]) {
				return false
			}
			s.texts[i] = line[:end]
			return it.admits(line[:end]) && t.match(s, i+1, nil)
		}
		end += from
		from = end + 1
		if it.quoted && nextQuote(line, end) != end || !it.quoted && it.slot != agent && it.then[0] == ' ' && end > 0 && line[end-1] == ',' && it.slot <= forwarded {
			continue // an escaped quote, or a list such as "a, b"
		}
		s.texts[i] = line[:end]
		if !it.admits(line[:end]) {
			return false
		}
		if t.match(s, i+1, line[end+len(it.then):]) {
			return true
		}
		if !it.stretches() {
			return false
		}
	}
	return false
}

// stretches reports whether the field may hold the text that ends it.
func (it *item) stretches() bool {
	switch it.slot {
	case agent, request, referrer, cookies, path:
		return it.then[0] != '\t'
	case login:
		return it.then[0] == ' '
	}
	return false
}

func (it *item) admits(text []byte) bool {
	switch it.slot {
	case status:
		return isStatus(text)
	case size:
		return len(text) == 0 || isDash(text) || number(text) >= 0
	case peer:
		hops, _ := cutHops(text)
		return len(text) > 0 && len(hops) == len(text)
	case method:
		return isMethod(text)
	case login:
		return !bytes.HasPrefix(text, []byte("- ")) && !bytes.HasSuffix(text, []byte(" -"))
	}
	// Another line, written onto a torn one, must not pass as text.
	for i := nextQuote(text, 0); i >= 0; i = nextQuote(text, i+1) {
		if word, rest := cut(text[i+1:], ' '); startsRequest(text, i) || len(word) > 2 && isMethod(word) && bytes.HasPrefix(rest, []byte("/")) {
			return false
		}
	}
	return true
}
