package pattern

import (
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func joinOf(most int, parts ...string) *rapid.Generator[string] {
	return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(parts), 0, most), func(p []string) string { return strings.Join(p, "") })
}

var (
	// The Kelvin sign and the long s fold to ASCII letters.
	texts       = joinOf(10, "a", "B", "ab", "abk", "k", "\u212a", "s", "\u017f", "ä", "Ä", "1", " ", "\n", "\xff", "\xc5", "\xbf")
	expressions = joinOf(5, "a", "b", "abk", "K", "s", "ä", " ", "1", `\d`, ".", "[ab]", "[^a]", "a?", "b*", "(ab)+", "(abk|s)", "(ab|)", "k{2}",
		"(?:ab){0,2}", "|", "^", "$", `\b`, `\B`, "(?-i:B)", `\x{fffd}`)
)

func TestSetMatchesAsRegexpDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sources := rapid.SliceOfN(expressions, 1, 3).Draw(t, "expressions")
		set, plain := Lazy(sources...)(), regexp.MustCompile("(?i)"+strings.Join(sources, "|"))
		for _, text := range rapid.SliceOfN(texts, 30, 30).Draw(t, "texts") {
			if got := set.Matches(NewText(text)); got != plain.MatchString(text) {
				t.Fatalf("%q on %q: got %t", sources, text, got)
			}
		}
	})
}

func TestEraserErasesAsRegexpDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sources := rapid.SliceOfN(expressions, 1, 3).Draw(t, "expressions")
		eraser, err := NewEraser(sources)
		if err != nil {
			t.Fatal(err)
		}
		plain := regexp.MustCompile("(?i)" + strings.Join(sources, "|"))
		for _, text := range rapid.SliceOfN(texts, 30, 30).Draw(t, "texts") {
			if got, want := eraser.Erase(NewText(text)).String(), plain.ReplaceAllString(text, ""); got != want {
				t.Fatalf("%q on %q: got %q, want %q", sources, text, got, want)
			}
		}
	})
}
