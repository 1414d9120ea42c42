// Package logformat reads the fields of access log lines.
package logformat

import "bytes"

// Record is one line's fields, with the server's escapes undone. A field logged
// as "-" is empty. The slices hold until the line changes or the Record is
// used again.
type Record struct {
	// Line is the line inside any wrappers: the request's identity.
	Line    []byte
	Wrapper string // the outermost wrapper's name, if there is one

	Host      []byte // the virtual host, if logged
	Peer      []byte // the client field: one client, or a list of hops
	Forwarded []byte // what may be an X-Forwarded-For header
	Login     []byte
	Method    []byte // empty if the connection carried no HTTP request
	Target    []byte
	Protocol  []byte // the HTTP version, such as "HTTP/1.1", if logged
	Referrer  []byte
	Agent     []byte // valid UTF-8
	NoAgent   bool   // the format has no agent field
	Prefetch  bool   // the browser says that nobody has asked for the page yet
	Status    uint16
	Time      int64 // Unix seconds
	Bytes     int64
	// Usage is nil unless the line is one of a platform's own records.
	Usage *Usage

	trailing      []byte // the fields after the last known one, which may name the client
	cookies       []byte // what may hold a Cookie header
	singleCookies []byte // the cookies that are logged one by one
	scratch       []byte
}

// Field names a part of a line. Later fields have greater values.
type Field uint8

// The fields at which a line can fail.
const (
	None Field = iota
	ClientField
	TimeField
	OtherField // one that is not read, or the number of fields
	RequestField
	StatusField
	SizeField
	ReferrerField
	AgentField
	// Comment and Piece are no failures: the line is a comment or header, or the
	// beginning of a line that a container runtime has split.
	Comment
	Piece
)

func (f Field) String() string {
	return [...]string{"", "client", "time", "other", "request", "status", "size", "referrer", "agent", "comment", "piece"}[f]
}

// Format is a family of lines.
type Format struct {
	Name string
	// parse returns the field at which the line fails, or None.
	parse func(p *Parser, line []byte, r *Record) Field
}

// Cookie returns the value of a cookie, if the line has it.
func (r *Record) Cookie(name string) []byte {
	if name == "" {
		return nil
	}
	for _, s := range [...][]byte{r.singleCookies, r.cookies} {
		for len(s) > 0 {
			end := bytes.IndexAny(s, `; "`)
			if end < 0 {
				end = len(s)
			}
			key, value := cut(s[:end], '=')
			s = s[min(end+1, len(s)):]
			if !bytes.EqualFold(key, []byte(name)) {
				continue
			}
			value = bytes.TrimSuffix(value, []byte(`\`))
			if len(value) == 0 && len(s) > 0 && s[0] != ' ' { // in quotes
				value, _ = cut(s, '"')
				value = bytes.TrimSuffix(value, []byte(`\`))
			}
			if len(value) > 0 && !isDash(value) {
				return value
			}
		}
	}
	return nil
}

func (r *Record) addCookie(name, value []byte) {
	if len(value) > 0 {
		r.singleCookies = append(append(append(append(r.singleCookies, name...), '='), value...), "; "...)
	}
}

func isDash(field []byte) bool { return len(field) == 1 && field[0] == '-' }

// cut is bytes.Cut for one byte.
func cut(s []byte, sep byte) (before, after []byte) {
	if i := bytes.IndexByte(s, sep); i >= 0 {
		return s[:i], s[i+1:]
	}
	return s, nil
}

// number returns the value of 1 to 18 digits, or -1.
func number(digits []byte) int64 {
	if len(digits) == 0 || len(digits) > 18 {
		return -1
	}
	var n int64
	for _, d := range digits {
		if !isDigit(d) {
			return -1
		}
		n = n*10 + int64(d-'0')
	}
	return n
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// foldCase turns an ASCII letter into lower case. Any other byte may change too,
// but never into a letter.
func foldCase(b byte) byte {
	const lowerCaseBit = 'a' - 'A'
	return b | lowerCaseBit
}

func isLetter(b byte) bool { return 'a' <= foldCase(b) && foldCase(b) <= 'z' }
