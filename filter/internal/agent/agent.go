// Package agent tells from the form of a user agent whether a person is reading.
// It knows no robot by name. Its rules never look at the date, and set no upper
// limit to a browser's version.
package agent

import (
	"strings"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// Kind is why an agent is a robot's.
type Kind uint8

// The findings of Judge.
const (
	Reader     Kind = iota
	Contact         // it says how to reach its operator
	Automated       // it says that it is a program at work
	Impossible      // it poses as a browser that never was
	Unknown         // it is like nothing that people read with
)

// MaxLength is several times what the wordiest apps send. A longer agent is a
// robot's, and not worth the time to judge.
const MaxLength = 2048

// Judge judges an agent that is not empty. The reason never quotes the agent.
func Judge(agent pattern.Text) (Kind, string) {
	raw := agent.String()
	if !strings.Contains(raw, " ") {
		agent = pattern.NewText(strings.ReplaceAll(raw, "+", " ")) // as IIS logs it
	}
	kind, reason := judge(agent)
	if kind == Contact || kind == Automated {
		if bare := WithoutDevice(agent); bare != agent {
			if again, why := judge(bare); again == Reader {
				return again, why
			}
		}
	}
	return kind, reason
}

func judge(agent pattern.Text) (Kind, string) {
	if reason, found := announcements.find(agent); found {
		return Automated, reason
	}
	if readingTool().Matches(agent) {
		return Reader, "a tool that people read or download with"
	}
	if contact().Matches(agent) && !embeddedExplorer().Matches(agent) {
		return Contact, "gives a web or mail address, as robots do for complaints"
	}
	phone := handheld().Matches(agent)
	// Apps, and the toolbars of Internet Explorer, add any words to a person's agent.
	if !phone && !explorer().Matches(agent) {
		if domain().Matches(agent) {
			return Contact, "names a web site, as robots do for complaints"
		}
		if reason, found := hints.find(agent); found {
			return Automated, reason
		}
	}
	if claimsCompatibility(agent) {
		return Automated, `calls itself "compatible" with a browser, so it is none`
	}
	if reason := impossible(agent); reason != "" {
		return Impossible, reason
	}
	if hasAddedName(agent) {
		return Automated, "adds a name to a browser's agent where no browser or app puts its own"
	}
	switch {
	case phone:
		return Reader, "a browser or app on a phone, tablet or e-reader"
	case platform().Matches(agent) && engine().Matches(agent):
		return Reader, "a browser or app on a computer or television"
	}
	return Unknown, "like no browser, app or reading tool"
}

// claimsCompatibility finds "compatible" in any company but that of the old
// browsers that said so.
func claimsCompatibility(agent pattern.Text) bool {
	return compatible().Matches(agent) && !compatibleBrowser().Matches(agent)
}
