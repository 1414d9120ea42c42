package agent

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// These are the words of published lists that readers' agents hold too. Each set matches a whole hit.
var (
	// sharedWords name search companies and providers that also hand out browsers, apps
	// or toolbars, and parts of browsers. Those companies' crawlers give an address or say what they are.
	sharedWords = pattern.Lazy(
		`^(alexa|baidu|daum|naver|sogou|yahoo|yandex|seznam|qwant|rambler|mail\.ru|docomo|wanadoo|myweb)$`,
		`^(core|cfnetwork|microsoft outlook)$`,
	)
	// phoneWords are harmless on a phone, where they name an app or a field that it adds.
	phoneWords = pattern.Lazy(`^(google|java|code|operator|\w*reader)$`)
	// appWords name services whose servers fetch previews, and whose apps have a browser built in.
	appWords = pattern.Lazy(`^(whatsapp|viber|slack|skype|telegram|pinterest|snapchat|trello|grammarly|feedly|instapaper|wordpress)$`)

	electron = pattern.Lazy(`\bElectron/`)
	// robotWords are never an accident, however short they are.
	robotWords = pattern.Lazy(`bot`, `crawl`)
)

// shortWord is the most letters that a robot's name can have and still turn up in other words by chance.
const shortWord = 5

// WithoutLooseHits blanks the places where a published list's expression hits by accident. The agent
// must be a reader's by its form. It reports false if there is no such place.
func WithoutLooseHits(text pattern.Text, expression string) (pattern.Text, bool) {
	re, err := regexp.Compile("(?i)" + expression)
	if err != nil {
		return text, false
	}
	agent := text.String()
	blanked := []byte(agent)
	for _, hit := range re.FindAllStringIndex(agent, -1) {
		// An expression may take in the signs around its word.
		word := strings.TrimLeftFunc(agent[hit[0]:hit[1]], isNoLetter)
		from := hit[1] - len(word)
		word = strings.TrimRight(word, " /;:,()[]=")
		if word != "" && isLoose(text, agent[:from], word, agent[from+len(word):]) {
			copy(blanked[from:], strings.Repeat("#", len(word)))
		}
	}
	return pattern.NewText(string(blanked)), string(blanked) != agent
}

func isNoLetter(r rune) bool { return !unicode.IsLetter(r) }

func isLoose(agent pattern.Text, before, word, after string) bool {
	hit := pattern.NewText(word)
	withinWord := strings.TrimRightFunc(before, unicode.IsLetter) != before || strings.TrimLeftFunc(after, unicode.IsLower) != after
	phone := handheld().Matches(agent)
	switch {
	case robotWords().Matches(hit):
		return false
	case len(word) <= shortWord && withinWord:
		return true
	case strings.HasSuffix(before, "-") || strings.HasPrefix(after, "-"):
		// Companies name their robots like Example-Preview.
		return false
	case appWords().Matches(hit):
		return strings.HasPrefix(agent.String(), "Mozilla/") && (phone || electron().Matches(agent))
	}
	return sharedWords().Matches(hit) || phone && phoneWords().Matches(hit)
}
