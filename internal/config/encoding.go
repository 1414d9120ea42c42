package config

import (
	"strings"
	"unicode/utf8"

	decoding "github.com/footfall-stats/footfall/internal/text"
)

// unreadable stands for bytes of an unknown code page. It does no harm in a
// comment, and is refused in a value.
const (
	unreadable       = "\ufffd"
	unreadableAdvice = "save the file as UTF-8"
)

// toUTF8 decodes a settings file. It judges each line on its own, since a file
// may have been through two editors.
func toUTF8(data []byte) []byte {
	var decoded []byte
	for line := range strings.Lines(decoding.Decode(data)) {
		decoded = append(decoded, lineToUTF8(line)...)
	}
	return decoded
}

func lineToUTF8(line string) string {
	if utf8.ValidString(line) {
		return line
	}
	if decoded, ok := decoding.FromLegacy(line); ok && looksWestern(line) {
		return decoded
	}
	return strings.ToValidUTF8(line, unreadable)
}

// looksWestern reports whether the bytes beyond ASCII come as accented letters do:
// at most two in a row, and none of them UTF-8. Settings need this stricter test,
// since a misread path or pattern would silently match nothing.
func looksWestern(line string) bool {
	inARow := 0
	for i := range len(line) {
		inARow++
		if line[i] < utf8.RuneSelf {
			inARow = 0
		}
		if _, size := utf8.DecodeRuneInString(line[i:]); size > 1 || inARow > 2 {
			return false
		}
	}
	return true
}
