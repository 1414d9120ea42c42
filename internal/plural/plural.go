// Package plural writes amounts in English messages.
package plural

import "github.com/dustin/go-humanize"

// Of returns "1 line" or "2,000 lines".
func Of(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(n) + " " + noun
}
