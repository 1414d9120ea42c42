package xmltree

import (
	"bytes"
	"encoding/xml"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/internal/text"
)

const maxReference = 16

var predefined = map[string]string{"amp": "&", "lt": "<", "gt": ">", "quot": `"`, "apos": "'"}

// appendText appends raw as valid XML characters in UTF-8. A byte that is not
// UTF-8 is read as Windows-1252, which is where such bytes come from. With
// references set, they are replaced; an unknown one stays as it is written.
func appendText(out, raw []byte, references bool) []byte {
	for len(raw) > 0 {
		plain := 0
		for plain < len(raw) && isPrintableASCII(raw[plain]) && raw[plain] != '&' {
			plain++
		}
		out = append(out, raw[:plain]...)
		raw = raw[plain:]
		if len(raw) == 0 {
			break
		}
		r, size := utf8.DecodeRune(raw)
		switch {
		case r == '&' && references:
			r, size = reference(raw)
			if utf16.IsSurrogate(r) { // written by a program that took UTF-16 units for characters
				low, lowSize := reference(raw[size:])
				if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
					r, size = pair, size+lowSize
				}
			}
		case r == utf8.RuneError && size == 1:
			r = text.LegacyRune(raw[0])
		case r == '\r':
			r = '\n'
			if len(raw) > 1 && raw[1] == '\n' {
				size++
			}
		}
		out = appendCharacter(out, r)
		raw = raw[size:]
	}
	return out
}

// appendCharacter leaves out what XML forbids, but keeps words apart.
func appendCharacter(out []byte, r rune) []byte {
	switch {
	case r == '\v' || r == '\f':
		return append(out, ' ')
	case r < ' ' && !isSpace(byte(r)), r == 0xfffe, r == 0xffff, !utf8.ValidRune(r):
		return out
	}
	return utf8.AppendRune(out, r)
}

// reference reads the reference that raw starts with. Anything else is an
// ampersand of one byte.
func reference(raw []byte) (r rune, size int) {
	end := bytes.IndexByte(raw[:min(len(raw), maxReference)], ';')
	if end < 2 || raw[0] != '&' {
		return '&', 1
	}
	name := raw[1:end]
	if name[0] != '#' {
		value, ok := predefined[string(name)]
		if !ok {
			value, ok = xml.HTMLEntity[string(name)]
		}
		if !ok {
			return '&', 1
		}
		r, _ = utf8.DecodeRuneInString(value)
		return r, end + 1
	}
	digits, base := name[1:], 10
	if len(digits) > 0 && (digits[0] == 'x' || digits[0] == 'X') {
		digits, base = digits[1:], 16
	}
	n, err := strconv.ParseUint(string(digits), base, 31)
	switch {
	case err != nil:
		return '&', 1
	case n >= 0x80 && n < 0xa0: // as in HTML: &#146; is an apostrophe
		return text.LegacyRune(byte(n)), end + 1
	}
	return rune(n), end + 1
}

// safeCut returns where, near its end, a long text can be cut without
// splitting a character, a line end or a reference.
func safeCut(raw []byte) int {
	cut := len(raw) - maxReference
	if i := bytes.LastIndexByte(raw[cut-maxReference:cut], '&'); i >= 0 {
		return cut - maxReference + i
	}
	for back := 0; back < utf8.UTFMax && (!utf8.RuneStart(raw[cut]) || raw[cut-1] == '\r'); back++ {
		cut--
	}
	return cut
}

func isPrintableASCII(c byte) bool { return c >= ' ' && c < utf8.RuneSelf }

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

func skipSpace(b []byte) []byte {
	for len(b) > 0 && isSpace(b[0]) {
		b = b[1:]
	}
	return b
}
