package logformat

import "bytes"

// maxQuotes bounds the work on a field full of quotes that were not escaped.
const maxQuotes = 32

// parseCombined reads the Common and Combined formats of Apache and nginx:
//
//	[host] client ident login [time] "request" status size ["referrer" "agent"] [more fields]
func parseCombined(line []byte, r *Record) Field {
	head, rest, ok := r.findTime(line)
	if !ok && bytes.Count(head, []byte{' '}) >= 2 {
		return TimeField
	}
	if ok {
		ok = r.readHead(head)
	}
	if !ok {
		return ClientField
	}
	rest, failed := r.readRequest(rest)
	if failed != None {
		return failed
	}
	size, rest := cut(rest, ' ')
	if !isDash(size) {
		r.Bytes = number(size)
		if r.Bytes < 0 {
			return SizeField
		}
	}
	return r.readTail(rest)
}

// findTime splits a line around its time. A login may hold brackets too.
func (r *Record) findTime(line []byte) (head, rest []byte, ok bool) {
	head = line
	for from := 0; ; {
		i := bytes.IndexByte(line[from:], '[')
		if i < 0 {
			return head, nil, false
		}
		i += from
		r.Time, rest, ok = readTime(line[i+1:])
		if ok {
			return bytes.TrimRight(line[:i], " "), rest, true
		}
		head, from = line[:i], i+1
	}
}

// readRequest reads the request and the status, and returns what follows.
func (r *Record) readRequest(s []byte) ([]byte, Field) {
	if !bytes.HasPrefix(s, []byte(` "`)) {
		return nil, RequestField
	}
	s = s[2:]
	failed := RequestField
	for end := nextQuote(s, 0); end >= 0 && !startsRequest(s, end); end = nextQuote(s, end+1) {
		failed = StatusField
		after := s[end+1:]
		if len(after) < 4 || after[0] != ' ' || len(after) > 4 && after[4] != ' ' {
			continue
		}
		if status := number(after[1:4]); status >= 0 {
			r.Status = uint16(status) //nolint:gosec // three digits
			r.Method, r.Target, r.Protocol = splitRequest(s[:end])
			r.Target = r.text(r.Target)
			return after[min(5, len(after)):], None
		}
	}
	return nil, failed
}

// splitRequest returns nothing for what is no HTTP request.
func splitRequest(line []byte) (verb, url, version []byte) {
	verb, url = cut(line, ' ')
	if i := bytes.LastIndexByte(url, ' '); i >= 0 && bytes.HasPrefix(url[i+1:], []byte("HTTP/")) {
		version = url[i+1:]
		url = url[:i]
	}
	url = bytes.Trim(url, " ")
	if len(url) == 0 || len(verb) == 0 || isDash(verb) || !isMethod(verb) {
		return nil, nil, nil
	}
	return verb, url, version
}

func isMethod(text []byte) bool {
	for _, b := range text {
		if (b < 'A' || b > 'Z') && b != '-' && b != '_' {
			return false
		}
	}
	return true
}

// readTraefikTail reads `"referrer" "agent" 7 "router" "server" 2ms`, in which a dash may lack its quotes.
func (r *Record) readTraefikTail(s []byte) bool {
	var words [6][]byte
	for i := range words {
		if len(s) == 0 {
			return false
		}
		words[i], s, _ = cutColumn(s, ' ')
	}
	if len(s) > 0 || number(words[2]) < 0 {
		return false
	}
	r.Referrer = r.text(words[0])
	r.Agent = r.text(words[1])
	return true
}

// readTail reads what follows the size.
func (r *Record) readTail(s []byte) Field {
	if bytes.HasSuffix(s, []byte("ms")) {
		isTraefik := r.readTraefikTail(s)
		if isTraefik {
			return None
		}
	}
	open := bytes.IndexByte(s, '"')
	if open < 0 {
		r.NoAgent = true
		r.trailing = s
		return None
	}
	if open > 0 && s[open-1] != ' ' {
		return ReferrerField
	}
	s = s[open+1:]
	end := nextQuote(s, 0)
	for ; end >= 0 && !bytes.HasPrefix(s[end:], []byte(`" "`)); end = nextQuote(s, end+1) {
		if startsRequest(s, end) {
			return ReferrerField
		}
		if end == len(s)-1 {
			return AgentField
		}
	}
	if end < 0 {
		return ReferrerField
	}
	r.Referrer = r.text(s[:end])
	s = s[end+3:]

	// The agent ends at the first quote after which only whole fields follow.
	end = -1
	for range maxQuotes {
		end = nextQuote(s, end+1)
		if end < 0 || startsRequest(s, end) {
			break
		}
		if last, ok := lastQuoted(s[end+1:]); ok {
			r.Agent = r.text(s[:end])
			r.cookies = s[end+1:]
			r.Prefetch = isPrefetch(last)
			if r.Forwarded == nil {
				r.trailing = s[end+1:]
				r.Forwarded = last
			}
			return None
		}
	}
	return AgentField
}

// startsRequest reports whether the quote at i opens the request of another
// line, written onto a torn one. That line's address must not pass as text.
func startsRequest(s []byte, i int) bool {
	return i >= 7 && s[i-1] == ' ' && s[i-2] == ']' && (s[i-7] == '+' || s[i-7] == '-') && number(s[i-6:i-2]) >= 0
}

// lastQuoted checks that s is a run of fields such as ` 12 "a b" key="c"`, and
// returns the content of the last one in quotes.
func lastQuoted(s []byte) (last []byte, ok bool) {
	for len(s) > 0 {
		if s[0] != ' ' {
			return nil, false
		}
		open := bytes.IndexByte(s, '"')
		if open < 0 {
			break
		}
		end := nextQuote(s, open+1)
		if end < 0 || s[open-1] != ' ' && s[open-1] != '=' || startsRequest(s, open) {
			return nil, false
		}
		last, s = s[open+1:end], s[end+1:]
	}
	return last, true
}

// nextQuote returns the index of the first quote at or after from that is not
// escaped, or -1.
func nextQuote(s []byte, from int) int {
	for {
		i := bytes.IndexByte(s[from:], '"')
		if i < 0 {
			return -1
		}
		i += from
		slashes := 0
		for slashes < i && s[i-1-slashes] == '\\' {
			slashes++
		}
		if slashes%2 == 0 {
			return i
		}
		from = i + 1
	}
}
