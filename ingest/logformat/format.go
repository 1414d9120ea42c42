// Package logformat reads the fields of access log lines.
package logformat

import (
	"bytes"
	"encoding/hex"

	"github.com/footfall-stats/footfall/ingest/internal/legacy"
)

// Record is one line's fields, with the server's escapes undone. A field logged
// as "-" is empty. The slices hold until the line changes or the Record is
// used again.
type Record struct {
	Host      []byte // the virtual host, if logged
	Peer      []byte // the client field: one client, or a list of hops
	Forwarded []byte // what may be an X-Forwarded-For header
	Login     []byte
	Method    []byte // empty if the connection carried no HTTP request
	Target    []byte
	Referrer  []byte
	Agent     []byte // valid UTF-8
	NoAgent   bool   // the format has no agent field
	Status    uint16
	Time      int64 // Unix seconds
	Bytes     int64

	scratch []byte
}

// Field names a part of a line. Later fields have greater values.
type Field uint8

// The fields at which a line can fail.
const (
	None Field = iota
	ClientField
	TimeField
	RequestField
	StatusField
	SizeField
	ReferrerField
	AgentField
)

func (f Field) String() string {
	return [...]string{"", "client", "time", "request", "status", "size", "referrer", "agent"}[f]
}

// Format is a family of lines. No line fits two formats, so what a line means
// never depends on the lines around it.
type Format struct {
	Name string
	// parse returns the field at which the line fails, or None.
	parse func(line []byte, r *Record) Field
}

var formats = []Format{{Name: "combined", parse: parseCombined}}

// Parser detects the format of a file as it reads: it tries first the format
// that last fitted. The zero value is ready for use.
type Parser struct{ last int }

// Parse reads a cleaned line into r and returns its format and None. If no
// format fits, it returns the nearest and the field at which that one fails.
func (p *Parser) Parse(line []byte, r *Record) (*Format, Field) {
	var nearest *Format
	var furthest Field
	for i := range formats {
		i = (i + p.last) % len(formats)
		*r = Record{scratch: r.scratch[:0]}
		failed := formats[i].parse(line, r)
		if failed == None {
			p.last = i
			return &formats[i], None
		}
		if failed > furthest {
			nearest, furthest = &formats[i], failed
		}
	}
	return nearest, furthest
}

// text undoes the escapes of Apache and nginx. Control characters stay escaped.
func (r *Record) text(field []byte) []byte {
	if isDash(field) {
		return nil
	}
	if bytes.IndexByte(field, '\\') < 0 {
		return field
	}
	start := len(r.scratch)
	for i := 0; i < len(field); i++ {
		b := field[i]
		if b == '\\' && i+1 < len(field) {
			switch next := field[i+1]; {
			case next == '"' || next == '\\':
				b = next
				i++
			case next == 'x' && i+3 < len(field):
				var code [1]byte
				if _, err := hex.Decode(code[:], field[i+2:i+4]); err == nil && code[0] >= ' ' && code[0] != 0x7f {
					b = code[0]
					i += 3
				}
			}
		}
		r.scratch = append(r.scratch, b)
	}
	return legacy.Repair(r.scratch[start:])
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

func isDigit(b byte) bool { return b-'0' <= 9 }
