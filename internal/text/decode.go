package text

import (
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Repair returns text itself if it is valid UTF-8. Otherwise it returns a copy
// in which each stray byte is read as Windows-1252, which includes Latin-1.
func Repair(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	out := make([]byte, 0, len(text)+8)
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		out = utf8.AppendRune(out, r)
		text = text[size:]
	}
	return out
}
