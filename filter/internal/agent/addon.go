package agent

import (
	"regexp"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// addOns are what toolbars, extensions, viewers and search engines' own browsers
// add to the agent of a person's browser. Some bear the name of a firm that also runs a robot.
var addOns = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b(?:[a-z]+ ?Toolbar|[a-z]+Browser|FirePHP|Lightning|SogouMSE|Baidu(?:HD|boxapp)|[a-z]+WP7|Google ?(?:TV|Earth))\b` +
		`|\(via (?:docs|translate)\.google\.com[/\w]*\)`)
})

// WithoutAddOns returns a browser's agent without the names of its add-ons.
func WithoutAddOns(text pattern.Text) pattern.Text {
	if !strings.HasPrefix(text.String(), "Mozilla/") {
		return text
	}
	return pattern.NewText(addOns().ReplaceAllStringFunc(text.String(), func(name string) string {
		if noDevice().Matches(pattern.NewText(name)) {
			return name
		}
		return "K"
	}))
}
