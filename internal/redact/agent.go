package redact

import (
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"
)

var (
	// mailAddress has the part before the at sign as its first group, and the rest as its second.
	mailAddress = regexp.MustCompile(`(?i)([\pL\d_](?:[\pL\d_.'-]|\+[\pL\d_])*)((?:@|%40| ?\[at\] ?| ?\(at\) ?)[\pL\d][\pL\d-]*(?:\.[\pL\d-]+)*(?:\.| ?\[dot\] ?| ?\(dot\) ?)\pL{2,})`)
	robotWord   = regexp.MustCompile(`(?i)crawl|spider|scrap(?:e|ing)|bot`)
	// namedValue has a name that announces a secret or a person as its first group, and the value as its second.
	namedValue = regexp.MustCompile(`(?i)(\b(?:[a-z_-]*(?:token|secret|passw(?:or)?d|(?:api|access|licen[cs]e)[_-]?key|` +
		`(?:device|session|install|installation|user|client|account|machine|visitor|android)[_-]?id)|[a-z]?uid|udid|idf[av]|imei|imsi|msisdn)(?:[=:] ?|/)|` +
		`\b(?:key|auth|session|sid|did|id|user|username|login|serial|sn)[=:] ?|\bBearer )([\w.~%+@-]+)`)
	version = regexp.MustCompile(`^[vV]?\d{1,4}(\.\d+)*$`)
	// fixedForm finds UUIDs, hardware addresses, JSON web tokens and padded base64.
	fixedForm = regexp.MustCompile(`(?i:[\da-f]{8}(?:[-_][\da-f]{4}){3}[-_][\da-f]{12}|\b[\da-f]{2}(?::[\da-f]{2}){5}\b)|` +
		`eyJ[\w-]{8,}(?:\.[\w-]+){1,2}|[A-Za-z\d+/]{22,}==?(?:\B|$)`)
	longRun = regexp.MustCompile(`[A-Za-z\d_-]{14,}`)
	standIn = regexp.MustCompile(`^x\d\d$`)
)

// roles are mailboxes that are no person's.
var roles = []string{"abuse", "admin", "contact", "crawler", "feedback", "hello", "help", "info", "robot", "support", "webmaster"}

// Agent returns a user agent without tokens, and without the names in e-mail addresses.
func Agent(agent string) string {
	if mayHoldMail(agent) {
		agent = replaceMail(agent)
	}
	if mayNameValue(agent) {
		agent = namedValue.ReplaceAllStringFunc(agent, func(found string) string {
			parts := namedValue.FindStringSubmatch(found)
			name, value := parts[1], parts[2]
			if version.MatchString(value) || standIn.MatchString(value) || strings.Contains(value, "@") || robotWord.MatchString(value) && !isRandom(value) {
				return found
			}
			return name + standInFor(value)
		})
	}
	if longestRun(agent) < shortestToken && !strings.Contains(agent, "=") {
		return agent
	}
	agent = fixedForm.ReplaceAllStringFunc(agent, func(found string) string {
		if strings.HasSuffix(found, "=") && !isRandom(found) {
			return found
		}
		return standInFor(found)
	})
	return longRun.ReplaceAllStringFunc(agent, withoutRandomParts)
}

func mayHoldMail(text string) bool {
	lower := strings.ToLower(text)
	return strings.Contains(text, "@") || strings.Contains(text, "%40") || strings.Contains(lower, "[at]") || strings.Contains(lower, "(at)")
}

// mayNameValue spares most browsers' agents the slow search for namedValue.
func mayNameValue(agent string) bool {
	lower := strings.ToLower(agent)
	if strings.Contains(lower, "=") || strings.Count(lower, ":") > strings.Count(lower, "rv:") {
		return true
	}
	endings := []string{"id/", "token/", "secret/", "word/", "wd/", "key/", "idfa/", "idfv/", "imei/", "imsi/", "msisdn/", "bearer "}
	return slices.ContainsFunc(endings, func(ending string) bool { return strings.Contains(lower, ending) })
}

// replaceMail keeps each address's domain, and a word that gives a robot away, since robot lists look for both.
func replaceMail(text string) string {
	return mailAddress.ReplaceAllStringFunc(text, func(found string) string {
		parts := mailAddress.FindStringSubmatch(found)
		name, rest := parts[1], parts[2]
		if slices.Contains(roles, strings.ToLower(name)) {
			return found
		}
		if word := robotWord.FindString(name); word != "" {
			return word + rest
		}
		return "someone" + rest
	})
}

// standInFor returns one of a hundred words. That mostly keeps two devices behind one
// address apart, and is far too little to find the token or to follow its owner.
func standInFor(token string) string {
	return fmt.Sprintf("x%02d", crc32.ChecksumIEEE([]byte(token))%100)
}

// shortestToken is the length from which a run of characters may be a token without a name.
const shortestToken = 14

// longestRun returns the length of the longest word that holds a digit.
func longestRun(text string) (longest int) {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" .;,()/", r) }) {
		if len(word) > longest && strings.ContainsAny(word, "0123456789") {
			longest = len(word)
		}
	}
	return longest
}

// withoutRandomParts replaces the random words of a run, or the whole run if only that looks random.
func withoutRandomParts(run string) string {
	const shortestJoined = 24 // The models of phones look random too, but are shorter.
	if len(run) >= shortestJoined && changesOften(run) && !robotWord.MatchString(run) {
		return standInFor(run)
	}
	for word := range strings.FieldsFuncSeq(run, func(r rune) bool { return r == '-' || r == '_' }) {
		if isRandom(word) {
			run = strings.Replace(run, word, standInFor(word), 1)
		}
	}
	return run
}

// isRandom reports whether a word is a long number, in decimal or hex, or a long mix of letters and digits.
func isRandom(word string) bool {
	const shortestMix = 20
	if len(word) >= shortestToken && strings.Trim(word, "0123456789abcdefABCDEF") == "" {
		return strings.ContainsAny(word, "0123456789")
	}
	return len(word) >= shortestMix && changesOften(word)
}

// changesOften reports whether a text keeps changing between digits, small letters and capitals,
// as names do not. A capital before a small letter only starts a word.
func changesOften(text string) bool {
	changes := 0
	for i := 1; i < len(text); i++ {
		before, now := kindOf(text[i-1]), kindOf(text[i])
		if before != now && before != 0 && now != 0 && (before != 'A' || now != 'a') {
			changes++
		}
	}
	return changes*4 >= len(text)
}

// kindOf returns '0' for a digit, 'a' for a small letter, 'A' for a capital, and else 0.
func kindOf(c byte) byte {
	switch {
	case '0' <= c && c <= '9':
		return '0'
	case 'a' <= c && c <= 'z':
		return 'a'
	case 'A' <= c && c <= 'Z':
		return 'A'
	}
	return 0
}
