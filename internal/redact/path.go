package redact

import (
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// IsSecret reports whether a parameter's name suggests a credential or a session.
func IsSecret(name string) bool {
	name = strings.ToLower(name)
	for _, word := range [...]string{"token", "sessionid", "session_id", "sessid", "passw", "secret", "signature", "credential", "apikey", "api_key", "api-key"} {
		if strings.Contains(name, word) {
			return true
		}
	}
	return name == "auth" || name == "jwt" || name == "ticket"
}

// secretInPath lists more such names. In a query they might name a document, but not within a path.
var secretInPath = []string{"session", "sid", "sig", "key", "cfid", "email", "login", "user", "username"}

var (
	parameter = regexp.MustCompile(`(?:[;&?]|%3[Ff])([\w.-]+)=[^;&/]*`)
	// sessionFolder is where ASP.NET keeps a session without cookies.
	sessionFolder = regexp.MustCompile(`/(?:\(|%28)(?:[A-Z](?:\(|%28)[\w-]+(?:\)|%29))+(?:\)|%29)`)
	// sharedFolder has a folder that announces a token as its first group, and the token as its second.
	sharedFolder = regexp.MustCompile(`(?i)((?:^|/)(?:s|shared?|[a-z_-]*token|secret|private|auth|session|request-a-copy|single_use_link(?:/download|/show)?)/)([\w=-]{12,})`)
	// notMail finds a file's name whose only dot after the at sign starts the extension.
	notMail = regexp.MustCompile(`(?i)@[^.@/]*\.(?:pdf|png|jpe?g|gif|svg|zip|docx?|xlsx?|pptx?|txt|csv|epub|html?|xml|mp[34])$`)
)

// Link cleans a link that no event points to yet.
func Link(l *event.Link) { cleanLink(l, Path) }

func cleanLink(l *event.Link, clean func(string) string) {
	l.File = clean(l.File)
	// The query has only what names the document, and an id that is no path is the platform's own.
	path, _, _ := strings.Cut(l.Path, "?")
	if cleaned := clean(path); cleaned != path {
		l.Path = cleaned + l.Path[len(path):]
		l.Document = clean(l.Document)
	}
}

// Path returns a document's path, or a file's name, without sessions, the tokens of
// shared links and the names in e-mail addresses. Other long ids stay, since they name documents.
func Path(path string) string {
	if strings.Contains(path, "=") {
		path = parameter.ReplaceAllStringFunc(path, func(found string) string {
			name := strings.ToLower(parameter.FindStringSubmatch(found)[1])
			if IsSecret(name) || slices.Contains(secretInPath, name) {
				return ""
			}
			return found
		})
	}
	if strings.Contains(path, "/(") || strings.Contains(path, "/%28") {
		path = sessionFolder.ReplaceAllString(path, "")
	}
	if strings.Contains(path, "@") && !notMail.MatchString(path) {
		path = mailAddress.ReplaceAllString(path, "someone$2")
	}
	if !mayBeShared(path) {
		return path
	}
	return sharedFolder.ReplaceAllStringFunc(path, func(found string) string {
		parts := sharedFolder.FindStringSubmatch(found)
		if !isRandom(parts[2]) && !changesOften(parts[2]) {
			return found
		}
		return parts[1] + "-"
	})
}

// mayBeShared spares most paths the slow search for sharedFolder.
func mayBeShared(path string) bool {
	for folder := range strings.SplitSeq(strings.ToLower(path), "/") {
		switch folder {
		case "s", "share", "shared", "secret", "private", "auth", "session", "request-a-copy", "single_use_link":
			return true
		}
		if strings.HasSuffix(folder, "token") {
			return true
		}
	}
	return false
}
