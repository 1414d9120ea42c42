package logformat

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/internal/text"
)

// del is the one ASCII control character above the space.
const del = 0x7f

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
			switch next := field[i+1]; next {
			case '"', '\\':
				b = next
				i++
			case 'x':
				if code, ok := printable(field[i+2:]); ok {
					b = code
					i += 3
				}
			}
		}
		r.scratch = append(r.scratch, b)
	}
	return text.Repair(r.scratch[start:])
}

// printable reads two leading hex digits, unless they stand for a control character.
func printable(s []byte) (byte, bool) {
	var code [1]byte
	if len(s) < 2 {
		return 0, false
	}
	_, err := hex.Decode(code[:], s[:2])
	return code[0], err == nil && code[0] >= ' ' && code[0] != del
}

// jsonText undoes the escapes in the content of a JSON string.
func (r *Record) jsonText(field []byte) []byte {
	if bytes.IndexByte(field, '\\') < 0 {
		return field
	}
	start := len(r.scratch)
	r.scratch = appendUnescaped(r.scratch, field, false)
	return text.Repair(r.scratch[start:])
}

// appendUnescaped undoes JSON's escapes, and also \x22, which servers write into their JSON.
// Control characters stay escaped unless controls is set.
func appendUnescaped(out, s []byte, controls bool) []byte {
	for {
		i := bytes.IndexByte(s, '\\')
		if i < 0 || i == len(s)-1 {
			return append(out, s...)
		}
		out = append(out, s[:i]...)
		s = s[i:]
		if code := codePoint(s); code >= ' ' && code != del || controls && code >= 0 {
			s = s[6:]
			if utf16.IsSurrogate(code) {
				code = utf16.DecodeRune(code, codePoint(s))
				if code != utf8.RuneError {
					s = s[6:]
				}
			}
			out = utf8.AppendRune(out, code)
		} else if s[1] == '"' || s[1] == '\\' || s[1] == '/' {
			out = append(out, s[1])
			s = s[2:]
		} else if k := strings.IndexByte("nrtbf", s[1]); controls && k >= 0 {
			out = append(out, "\n\r\t\b\f"[k])
			s = s[2:]
		} else if b, ok := printable(s[2:]); ok && s[1] == 'x' {
			out = append(out, b)
			s = s[4:]
		} else {
			out = append(out, '\\')
			s = s[1:]
		}
	}
}

// codePoint reads a leading \u0022, or returns -1.
func codePoint(s []byte) rune {
	var code [2]byte
	if len(s) < 6 || s[0] != '\\' || s[1] != 'u' {
		return -1
	}
	if _, err := hex.Decode(code[:], s[2:6]); err != nil {
		return -1
	}
	return rune(binary.BigEndian.Uint16(code[:]))
}

// unhex undoes escapes that are a mark and two hex digits.
func (r *Record) unhex(field []byte, mark byte) []byte {
	if bytes.IndexByte(field, mark) < 0 {
		return field
	}
	start := len(r.scratch)
	for i := 0; i < len(field); i++ {
		b := field[i]
		if b == mark {
			if code, ok := printable(field[i+1:]); ok {
				b = code
				i += 2
			}
		}
		r.scratch = append(r.scratch, b)
	}
	return text.Repair(r.scratch[start:])
}

func (r *Record) replace(field []byte, old byte, with string) []byte {
	if bytes.IndexByte(field, old) < 0 {
		return field
	}
	start := len(r.scratch)
	for _, b := range field {
		if b == old {
			r.scratch = append(r.scratch, with...)
		} else {
			r.scratch = append(r.scratch, b)
		}
	}
	return r.scratch[start:]
}

func (r *Record) concat(a []byte, between byte, b []byte) []byte {
	start := len(r.scratch)
	r.scratch = append(append(append(r.scratch, a...), between), b...)
	return r.scratch[start:]
}
