package logformat

import (
	"bytes"
	"time"
)

// A slot is what a logged value stands for.
type slot uint8

const (
	unused slot = iota
	peer
	forwarded
	host
	login
	request // the whole first line
	method
	target
	path // decoded by the server
	query
	protocol
	status
	size
	referrer
	agent
	cookies
	purpose
	instant // a date with its time
	date
	clock
	year
	month
	day
	hour
	minute
	second
	halfDay
	offset
	slots
)

func (s slot) field() Field {
	switch s {
	case peer, forwarded:
		return ClientField
	case request, method, target, path, query:
		return RequestField
	case status:
		return StatusField
	case size:
		return SizeField
	case referrer:
		return ReferrerField
	case agent:
		return AgentField
	}
	if s >= instant {
		return TimeField
	}
	return OtherField
}

// A meaning is a slot with a rank. Where a line has several values for one slot,
// the highest rank wins.
type meaning struct {
	slot slot
	rank uint8
}

// values are a line's fields by slot, with their escapes undone.
type values struct {
	text   [slots][]byte
	rank   [slots]uint8
	logged [slots]bool
}

func (v *values) set(m meaning, text []byte) {
	v.logged[m.slot] = true
	if len(text) > 0 && !isDash(text) && (v.text[m.slot] == nil || m.rank > v.rank[m.slot]) {
		v.text[m.slot] = text
		v.rank[m.slot] = m.rank
	}
}

// missingField returns the first field without which no line can count, or None.
func (v *values) missingField() Field {
	has := &v.logged
	switch {
	case !has[instant] && (!has[date] || !has[clock]) && (!has[year] || !has[month] || !has[day] || !has[hour] || !has[minute]):
		return TimeField
	case !has[peer] && !has[forwarded]:
		return ClientField
	case !has[request] && !has[target] && !has[path]:
		return RequestField
	case !has[status]:
		return StatusField
	}
	return None
}

var (
	get  = []byte("GET")
	dash = []byte("-")
)

// fill completes a record. Zone applies to a time without an offset.
func (v *values) fill(r *Record, zone *time.Location) Field {
	if failed := v.missingField(); failed != None {
		return failed
	}
	var ok bool
	r.Time, ok = v.time(r, zone)
	if !ok {
		return TimeField
	}
	t := &v.text
	if !isStatus(t[status]) {
		return StatusField
	}
	r.Status = uint16(number(t[status])) //nolint:gosec // three digits
	if t[size] != nil {
		r.Bytes = number(t[size])
		if r.Bytes < 0 {
			return SizeField
		}
	}
	r.Peer, r.Forwarded = t[peer], t[forwarded]
	if r.Peer == nil {
		r.Peer, r.Forwarded = r.Forwarded, nil
		if r.Peer == nil {
			r.Peer = dash
		}
	}
	r.Host = t[host]
	r.Login = t[login]
	r.Referrer = t[referrer]
	r.Agent = t[agent]
	r.NoAgent = !v.logged[agent]
	r.cookies = t[cookies]
	r.Prefetch = isPrefetch(t[purpose])
	v.fillRequest(r)
	return None
}

func (v *values) fillRequest(r *Record) {
	t := &v.text
	if len(t[request]) > 0 && t[request][0] == '/' {
		v.set(meaning{slot: target}, t[request])
	} else {
		r.Method, r.Target, r.Protocol = splitRequest(t[request])
	}
	if r.Protocol == nil && isProtocol(t[protocol]) {
		r.Protocol = t[protocol]
	}
	if r.Method != nil {
		return
	}
	r.Target = t[target]
	if r.Target == nil && t[path] != nil {
		r.Target = r.replace(t[path], '%', "%25")
	}
	if r.Target == nil {
		return
	}
	r.Method = t[method]
	if !v.logged[method] {
		r.Method = get
	}
	if q := bytes.TrimPrefix(t[query], []byte("?")); len(q) > 0 && bytes.IndexByte(r.Target, '?') < 0 {
		r.Target = r.concat(r.Target, '?', q)
	}
}

// isProtocol tells an HTTP version from a scheme, which some logs call protocol too.
func isProtocol(text []byte) bool { return bytes.HasPrefix(text, []byte("HTTP/")) }

// isStatus allows the 0 that some servers log when the client has gone.
func isStatus(text []byte) bool { return len(text) == 3 && number(text) >= 0 || string(text) == "0" }

func isPrefetch(text []byte) bool {
	return len(text) >= 7 && (bytes.HasPrefix(text, []byte("prefetch")) || bytes.HasPrefix(text, []byte("prerender")) || string(text) == "preview")
}

func (v *values) time(r *Record, zone *time.Location) (int64, bool) {
	t := &v.text
	text := t[instant]
	if text == nil && t[date] != nil {
		text = r.concat(t[date], ' ', t[clock])
	}
	if text != nil {
		if t[offset] != nil && len(text) > 16 && offsetWidth(text[len(text)-5:]) < 5 && offsetWidth(text[len(text)-6:]) < 6 {
			text = r.concat(text, ' ', t[offset])
		}
		text = bytes.Trim(text, "[]")
		unix, n := readInstant(text, zone)
		return unix, n > 0 && n == len(text)
	}
	c := civil{number(t[year]), number(t[month]), number(bytes.TrimSpace(t[day])), number(bytes.TrimSpace(t[hour])), number(t[minute]), max(number(t[second]), 0)}
	if c.month < 0 && len(t[month]) >= 3 {
		c.month = int64(monthOf(t[month]))
	}
	if len(t[year]) == 2 {
		c.year += 2000
	}
	if t[halfDay] != nil {
		c.hour %= 12
		if foldCase(t[halfDay][0]) == 'p' {
			c.hour += 12
		}
	}
	return c.unix(t[offset], zone)
}
