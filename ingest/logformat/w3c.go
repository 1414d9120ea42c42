package logformat

import (
	"bytes"
	"slices"
	"strings"
	"time"
)

const fieldsDirective = "#Fields:"

// A layout is the columns that a #Fields line names.
type layout struct {
	columns    []meaning
	port       int  // a column that must be a number, or -1
	local      bool // its times are not in UTC
	cloudFront bool
	open       bool // lines may have more columns
}

func newLayout(text string) *layout {
	names := strings.Fields(strings.ToLower(text))
	l := &layout{port: slices.Index(names, "s-port"), cloudFront: slices.Contains(names, "x-edge-location") || slices.Contains(names, "x-host-header")}
	l.local = slices.Contains(names, "time-local") && !slices.Contains(names, "time") && !slices.Contains(names, "time-utc")
	for _, name := range names {
		m, known := w3cNames[name]
		if !known {
			m = header(strings.TrimSuffix(strings.TrimPrefix(name, "cs("), ")"))
			m.rank /= 2
		}
		l.columns = append(l.columns, m)
	}
	return l
}

// standardLayouts are what servers write unless told otherwise. They serve for
// lines that have lost their header.
var standardLayouts = func() []*layout {
	const iis = "date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) "
	const early = "date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent) " +
		"cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken x-forwarded-for"
	earlyCloudFront := newLayout(early)
	earlyCloudFront.open = true
	cloudFront := newLayout(early + " ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version")
	cloudFront.open = true
	return []*layout{
		newLayout(iis + "cs(Referer) sc-status sc-substatus sc-win32-status time-taken"),
		newLayout(iis + "sc-status sc-substatus sc-win32-status time-taken"),
		newLayout("date time s-sitename s-computername s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs-version " +
			"cs(User-Agent) cs(Cookie) cs(Referer) cs-host sc-status sc-substatus sc-win32-status sc-bytes cs-bytes time-taken"),
		cloudFront,
		earlyCloudFront,
	}
}()

func parseW3C(p *Parser, line []byte, r *Record) Field {
	failed := OtherField
	if p.header != nil {
		failed = p.header.parse(p, line, r)
		if failed != OtherField {
			return failed
		}
	}
	for _, l := range standardLayouts {
		at := l.parse(p, line, r)
		if at == None && isMethod(r.Method) && len(r.Method) > 0 {
			return None
		}
	}
	return failed
}

// parse fails at OtherField if the line has another number of columns.
func (l *layout) parse(p *Parser, line []byte, r *Record) Field {
	v := &p.values
	*v = values{}
	separator := byte(' ')
	if bytes.IndexByte(line, '\t') >= 0 {
		separator = '\t'
	} else if l.open {
		return OtherField
	}
	for i, m := range l.columns {
		if len(line) == 0 {
			return OtherField
		}
		var text []byte
		var quoted bool
		text, line, quoted = cutColumn(line, separator)
		if i == l.port && number(text) < 0 && !isDash(text) {
			return OtherField
		}
		switch {
		case m.slot == unused:
			continue
		case quoted && bytes.Contains(text, []byte(`""`)):
			text = bytes.ReplaceAll(text, []byte(`""`), []byte(`"`))
		case l.cloudFront:
			text = r.cloudFrontText(m.slot, text)
		case !quoted && separator == ' ':
			text = r.iisText(m.slot, text)
		}
		v.set(m, text)
	}
	if len(line) > 0 && !l.open {
		return OtherField
	}
	if l.local {
		return v.fill(r, p.Zone)
	}
	return v.fill(r, time.UTC)
}

// cutColumn cuts off a word, or a text in quotes in which quotes are doubled.
func cutColumn(s []byte, separator byte) (text, rest []byte, quoted bool) {
	for i := 1; s[0] == '"' && i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if i+1 == len(s) || s[i+1] == separator {
			return s[1:i], bytes.TrimLeft(s[min(i+2, len(s)):], " "), true
		}
		i++
		if s[i] != '"' {
			break
		}
	}
	text, rest = cut(s, separator)
	return text, bytes.TrimLeft(rest, " "), false
}

// iisText undoes the + that IIS writes for a space.
func (r *Record) iisText(s slot, text []byte) []byte {
	switch s {
	case target:
		if bytes.IndexByte(text, '?') < 0 {
			return r.replace(text, '+', "%20")
		}
	case forwarded, cookies:
		return r.replace(text, '+', " ")
	case agent:
		spaced := r.replace(text, '+', " ")
		// Robots put a plus of their own before their home page.
		for i := 1; i < len(text); i++ {
			if text[i] == '+' && (text[i-1] == '+' || text[i-1] == '(') && bytes.HasPrefix(text[i+1:], []byte("http")) {
				spaced[i] = '+'
			}
		}
		return spaced
	}
	return text
}

// cloudFrontText undoes CloudFront's percent-encoding, which it applies to percent signs too.
func (r *Record) cloudFrontText(s slot, text []byte) []byte {
	switch s {
	case target, query, referrer:
		if bytes.Contains(text, []byte("%25")) {
			return r.unhex(text, '%')
		}
	case agent, cookies, forwarded:
		return r.unhex(r.unhex(r.text(text), '%'), '%')
	}
	return text
}
