package agent

import (
	"regexp"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// devicePlaces are where phones and their apps name maker, model and carrier:
// each expression's first group.
var devicePlaces = sync.OnceValue(func() (places []*regexp.Regexp) {
	const (
		language = `(?: ?[a-z]{2}(?:[-_][a-z]{2,4}){0,2}-?;)?`
		model    = `((?:[^;()]|\([^;()]*\))+)`
	)
	for _, source := range []string{
		`[(;] ?(?:Android|Adr|Tizen|HarmonyOS)[ /]?[\w.-]*;(?: ?(?:U|Mobile|Tablet|HarmonyOS);)?` + language + model,
		`\((?:Java|Symbian|Linux); U; [^;()]+;` + language + model,                       // UC Browser
		`IEMobile/[\d.]+;(?: ARM;)?(?: Touch;)?([^;()]+;[^;()]+)`,                        // Windows Phone
		`\(Windows Phone [\d.]+; Android [\d.]+;([^;()]+;[^;()]+)`,                       // Windows 10 Mobile
		`\bFB(?:MF|BD|DV|CR)/([^;\]]+)`,                                                  // Facebook
		`dpi; \d+x\d+;((?:[^;()]|\([^;()]*\))+;(?:[^;()]|\([^;()]*\))+;[^;()]+;[^;()]+)`, // Instagram
		`\(` + model + `; Android \d`,                                                    // Telegram, Snapchat
		`^([^/()]+)(?:/[^/ ]* ?)?\b(?:Linux/[\d.+]+ Android/|Profile/MIDP)`,              // makers' own browsers
	} {
		places = append(places, regexp.MustCompile("(?i)"+source))
	}
	return places
})

// noDevice is what no maker calls a phone. A robot may put its name in a model's
// place. Phones that end in "bot" have two letters before it, or none.
var noDevice = pattern.Lazy(
	`[a-z]{3}bot\b`, `bot/\d`, `crawl`, `spider`, `scrap`, `headless`, `fetch`, `preview`, `compatible`,
	`https?:`, `www\.`, `@`, `-user\b`, `agent\b`, `[a-z]{4}/\d+\.\d+(\.\d+)?\s*$`,
)

// WithoutDevice returns the agent with "K", as Chrome has it, for the name of a
// phone. Lists of robots hit such names by accident.
func WithoutDevice(text pattern.Text) pattern.Text {
	agent := text.String()
	if !handheld().Matches(text) {
		return text
	}
	for _, place := range devicePlaces() {
		matches := place.FindAllStringSubmatchIndex(agent, -1)
		for i := len(matches) - 1; i >= 0; i-- {
			from, to := matches[i][2], matches[i][3]
			model, _, _ := strings.Cut(agent[from:to], "Build/")
			if !noDevice().Matches(pattern.NewText(model)) && !announcements.words().Matches(pattern.NewText(agent[from+len(model):to])) {
				agent = agent[:from] + " K" + agent[to:]
			}
		}
	}
	return pattern.NewText(agent)
}
