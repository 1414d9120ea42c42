package agent

import (
	"regexp"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// Browsers and apps add their names to an agent as Name/version, after the engine. Those who
// run a robot often write theirs elsewhere. Each expression's first group is such a name.
var oddPlaces = sync.OnceValue(func() (places []*regexp.Regexp) {
	const (
		computer = `^Mozilla/5\.0 \((?:Windows NT|Macintosh|X11)[^()]*\) `
		chrome   = `AppleWebKit/537\.36 \(KHTML, like Gecko\) Chrome/[\d.]+ Safari/537\.36`
		firefox  = `Gecko/20100101 Firefox/[\d.]+`
		word     = `([A-Za-z][A-Za-z-]+[a-z]{2})`
	)
	for _, source := range []string{
		`\(KHTML, like Gecko[;,] ?([A-Za-z][^()]*)\) (?:Chrome|Version)/`,  // inside the engine's comment
		`^Mozilla/5\.0 \(` + word + `; (?:Windows NT 1\d|Macintosh;|X11;)`, // before the system
		computer + `(?:` + chrome + `|` + firefox + `) ` + word + `$`,      // alone at the end, with no version
	} {
		places = append(places, regexp.MustCompile(source))
	}
	return places
})

// readersNames are what browsers, systems and readers' proxies do put in those places.
var readersNames = pattern.Lazy(
	`browser`, `safari`, `chrom`, `fox`, `webkit`, `webview`, `mobile`, `tablet`, `desktop`, `toolbar`, `weblight`, `proxy`, `vpn`, `campus`, `univ`, `librar`, `kiosk`,
	`windows`, `linux`, `ubuntu`, `debian`, `fedora`, `mint`, `wayland`,
	`^(brave|vivaldi|opera|edge|ecosia|maxthon|sleipnir|iron|midori|epiphany|falkon|avast|teams|wechat|zalo|lark)`,
)

// hasAddedName reports whether an agent has a name where no browser puts its own.
func hasAddedName(agent pattern.Text) bool {
	if !strings.HasPrefix(agent.String(), "Mozilla/5.0 (") {
		return false
	}
	for _, place := range oddPlaces() {
		match := place.FindStringSubmatch(agent.String())
		if match != nil && !readersNames().Matches(pattern.NewText(match[1])) {
			return true
		}
	}
	return false
}
