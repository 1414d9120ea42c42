package agent

import (
	"strings"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// forgeries are the slips of those who make up a browser's agent.
var forgeries = newVocabulary(
	trade{"claims a version of Windows that never was", []string{`Windows NT [789]\.`}},
	trade{"has a placeholder for a version", []string{`(Chrome|Firefox|Safari)/(W\.X|%[sd]|\$?\{|undefined|null)`}},
	trade{"holds the name of the header, as a script's slip does", []string{`^['"]?User-Agent ?[:=]`}},
	trade{"holds an attack on the server", []string{`<script`, `<img `, `\$\{jndi`, `\(\) \{ ?:`, `union (all )?select`, `sleep\(\d`}},
)

const (
	// frozenGecko is the version at which Firefox once held "rv:" for a while. It
	// may do so again, so from there on only an engine ahead of its browser is wrong.
	frozenGecko = 109
	// strictGecko is where the comparison starts. Among older agents, those of
	// readers disagree too.
	strictGecko = 40
)

// impossible returns why no browser ever sent the agent, or nothing.
func impossible(text pattern.Text) string {
	if reason, found := forgeries.find(text); found {
		return reason
	}
	agent := text.String()
	has := func(part string) bool { return strings.Contains(agent, part) }
	system, rest, _ := strings.Cut(agent, ")")
	windows := strings.Contains(system, "Windows NT")
	firefox := major(agent, " Firefox/")
	gecko := major(system, "rv:")
	switch {
	case windows && (strings.Contains(system, "Macintosh") || strings.Contains(system, "iPhone")):
		return "claims two operating systems"
	case strings.Contains(system, "iPhone") && has(" Gecko/") && firefox > 0:
		return "claims Firefox's own engine on an iPhone"
	case firefox > 0 && has(" Gecko/") && has(" Chrome/") && strings.Count(agent, "Mozilla/") == 1:
		return "claims to be both Firefox and Chrome"
	case min(gecko, firefox) >= strictGecko && (gecko > firefox || gecko < firefox && gecko < frozenGecko) &&
		strings.HasSuffix(rest[:strings.LastIndexByte(rest, '/')+1], " Firefox/"):
		return "claims a Firefox with another version's engine"
	case major(system, "MSIE ") >= 9 && major(system, "Windows NT ") == 5:
		return "claims an Internet Explorer that never ran on its Windows"
	case windows && rest == " AppleWebKit/537.36":
		return "breaks off before the browser's name"
	}
	return ""
}

// major returns the whole number after the first mark, or 0.
func major(text, mark string) (n int) {
	_, digits, _ := strings.Cut(text, mark)
	for i := 0; i < min(len(digits), 6) && '0' <= digits[i] && digits[i] <= '9'; i++ {
		n = 10*n + int(digits[i]-'0')
	}
	return n
}
