package pattern

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text is a string that is prepared once for any number of sets.
type Text struct{ raw, folded string }

// NewText prepares a string.
func NewText(raw string) Text { return Text{raw, fold(raw)} }

func (t Text) String() string { return t.raw }

// fold maps letters that a case-insensitive expression takes for the same to
// one of them: in ASCII, to the small letter.
func fold(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	return strings.Map(func(r rune) rune {
		least := r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			least = min(least, other)
		}
		if least < utf8.RuneSelf {
			return unicode.ToLower(least)
		}
		return least
	}, text)
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
