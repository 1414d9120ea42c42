package text

import (
	"strings"
	"unicode"
)

// Spreadsheet puts an apostrophe before text that a spreadsheet would run as a formula.
func Spreadsheet(s string) string {
	if t := strings.TrimLeft(s, " \n"); t != "" && strings.ContainsRune("=+-@\t\r", rune(t[0])) {
		return "'" + s
	}
	return s
}

// Terminal replaces the characters with which text could steer a terminal.
func Terminal(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
