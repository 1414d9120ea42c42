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
	anyText   bool // it is not read, and may hold any text
	delimiter []byte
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
	// strict is set for the first attempt, in which the line ends with its last
	// field and only the fields that are read may hold their delimiter.
	strict bool
}

func (t *template) parse(p *Parser, line []byte, r *Record) Field {
	s := search{strict: true}
	rest, ok := bytes.CutPrefix(line, t.start)
	if ok {
		ok = t.match(&s, 0, rest)
		if !ok {
			s.strict = false
			s.tries = 0
			ok = t.match(&s, 0, rest)
		}
	}
	if !ok {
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
		rest, ok := bytes.CutPrefix(line[n:], it.delimiter)
		s.texts[i] = line[:n]
		return n > 0 && ok && t.match(s, i+1, rest)
	}
	if len(it.delimiter) == 0 { // Nothing follows, so this is the last field.
		if s.strict && i > 0 && !it.holdsText() && holds(line, t.items[i-1].delimiter) {
			return false
		}
		s.texts[i] = line
		if it.slot == status || it.slot == size || it.slot == peer {
			s.texts[i], _ = cutHops(line)
		}
		return it.accepts(s.texts[i]) && bytes.IndexByte(line, '\t') < 0
	}
	for from := 0; s.tries < maxTries; s.tries++ {
		end := bytes.Index(line[from:], it.delimiter)
		if end < 0 {
			// Lines are trimmed, so an empty last field has lost the white space before it.
			end = len(line) - len(bytes.TrimRight(it.delimiter, " \t"))
			if i != len(t.items)-2 || end < from || !bytes.HasPrefix(it.delimiter, line[end:]) {
				return false
			}
			s.texts[i] = line[:end]
			return it.accepts(line[:end]) && t.match(s, i+1, nil)
		}
		end += from
		from = end + 1
		mayBeList := (it.slot <= forwarded || it.slot == cookies) && it.delimiter[0] == ' '
		escaped := it.quoted && nextQuote(line, end) != end
		if escaped || mayBeList && it.inList(line, end) {
			continue
		}
		s.texts[i] = line[:end]
		if !it.accepts(line[:end]) {
			if first, _ := cutHops(line); it.slot == peer && address(first).IsValid() {
				s.furthest = max(s.furthest, min(i+1, len(t.items)-1)) // the client is there, but not what should follow it
			}
			return false
		}
		if t.match(s, i+1, line[end+len(it.delimiter):]) {
			return true
		}
		if !it.mayHoldDelimiter(s.strict) {
			return false
		}
	}
	return false
}

// holds reports whether a delimiter lies in the text, other than as the space of "a, b".
func holds(text, delimiter []byte) bool {
	if string(delimiter) == " " {
		first, _ := cutHops(text)
		return len(first) < len(text)
	}
	return len(delimiter) > 0 && bytes.Contains(text, delimiter)
}

// inList reports whether the space at i lies within "a, b", nginx's "a : b" or a header's "a; b".
func (it *item) inList(line []byte, i int) bool {
	return i > 0 && (line[i-1] == ',' || (it.anyText || it.slot == cookies) && line[i-1] == ';' || bytes.HasPrefix(line[i:], []byte(" : ")) || bytes.HasSuffix(line[:i], []byte(" :")))
}

func (it *item) holdsText() bool {
	return it.slot == agent || it.slot == request || it.slot == cookies || it.slot == path
}

// mayHoldDelimiter reports whether the field may hold the text that ends it.
func (it *item) mayHoldDelimiter(strict bool) bool {
	switch it.slot {
	case login:
		return it.delimiter[0] == ' '
	case referrer:
		return it.delimiter[0] != '\t' && (!strict || it.delimiter[0] != ' ')
	}
	return it.delimiter[0] != '\t' && (it.holdsText() || it.anyText && !strict)
}

// accepts reports whether a text can be the value of the field.
func (it *item) accepts(text []byte) bool {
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
