package text

import "github.com/dustin/go-humanize"

// Plural returns "1 line" or "2,000 lines".
func Plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(n) + " " + noun
}
