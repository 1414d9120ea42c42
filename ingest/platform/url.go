package platform

import (
	"net/url"
	"path"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/footfall-stats/footfall/internal/redact"
	"github.com/footfall-stats/footfall/internal/text"
	"github.com/footfall-stats/footfall/internal/urlpath"
)

// A location is a URL in the one form in which it is compared.
type location struct {
	scheme, host string // in lower case; empty unless the URL is absolute
	path         string // decoded and cleaned; starts with a slash
	query        string // as logged
}

// parseLocation reports false for a target that is neither a path nor an absolute URL.
func parseLocation(target string) (loc location, ok bool) {
	if end := cleanStart(target); end > 0 && (end == len(target) || target[end] == '?') {
		loc.path = target[:end]
		loc.query, _, _ = strings.Cut(target[min(end+1, len(target)):], "#")
		return loc, true
	}
	target, _, _ = strings.Cut(target, "#")
	target, loc.query, _ = strings.Cut(target, "?")
	if !strings.HasPrefix(target, "/") {
		scheme, rest, absolute := strings.Cut(target, "://")
		if !absolute {
			return loc, false
		}
		authority, rest, _ := strings.Cut(rest, "/")
		loc.scheme = strings.ToLower(scheme)
		loc.host = hostName(authority)
		target = "/" + rest
	}
	target = dropSecrets(decode(target))
	loc.path = path.Clean(target)
	if loc.path != "/" && (strings.HasSuffix(target, "/") || strings.HasSuffix(target, "/.") || strings.HasSuffix(target, "/..")) {
		loc.path += "/"
	}
	return loc, true
}

// plainBytes are those that a URL never encodes.
var plainBytes = func() (plain [256]bool) {
	for _, c := range []byte("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~") {
		plain[c] = true
	}
	return plain
}()

func isPlain(s string) bool {
	for i := range len(s) {
		if !plainBytes[s[i]] {
			return false
		}
	}
	return true
}

// cleanStart returns how much of a target is a path with nothing to decode, clean or encode.
func cleanStart(target string) int {
	if !strings.HasPrefix(target, "/") {
		return 0
	}
	for i := 1; i < len(target); i++ {
		if c := target[i]; !plainBytes[c] && c != '/' || (c == '/' || c == '.') && target[i-1] == '/' {
			return i
		}
	}
	return len(target)
}

// queryValue returns the decoded value of the first parameter of that name.
func queryValue(query, key string) (string, bool) { return laterQueryValue(query, key, 0) }

// laterQueryValue is like queryValue, but first passes over some parameters of that name.
func laterQueryValue(query, key string, skip int) (string, bool) {
	for query != "" {
		var parameter string
		parameter, query, _ = strings.Cut(query, "&")
		name, value, _ := strings.Cut(parameter, "=")
		if decode(strings.TrimPrefix(name, "amp;")) != key {
			continue
		}
		if skip == 0 {
			return dropSecrets(decode(strings.ReplaceAll(value, "+", " "))), true
		}
		skip--
	}
	return "", false
}

// hostName drops the user, the port and a final dot.
func hostName(authority string) string {
	host := authority[strings.LastIndexByte(authority, '@')+1:]
	if i := strings.LastIndexByte(host, ':'); i > strings.LastIndexByte(host, ']') {
		host = host[:i]
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

// decode undoes percent-encoding and returns valid UTF-8. Control characters,
// which no page or feed can hold, stay encoded, and so does a stray percent sign.
func decode(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r == '%' || r < ' ' || r > '~' }) {
		return s
	}
	raw := urlpath.Unescape(s)
	clean := make([]byte, 0, len(raw))
	for _, r := range string(text.Repair(raw)) {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			clean = append(clean, url.PathEscape(string(r))...)
		} else {
			clean = utf8.AppendRune(clean, r)
		}
	}
	return string(clean)
}

func encodePath(decoded string) string {
	if cleanStart(decoded) == len(decoded) {
		return decoded
	}
	return (&url.URL{Path: decoded}).EscapedPath()
}

// dropSecrets removes parameters such as ;jsessionid=… from a decoded path or
// value, also where a faulty link put them there with & or an encoded ?.
func dropSecrets(s string) string {
	if !strings.Contains(s, "=") {
		return s
	}
	var kept strings.Builder
	for s != "" {
		end := strings.IndexAny(s[1:], ";&?/") + 1
		if end == 0 {
			end = len(s)
		}
		part := s[:end]
		if name, _, ok := strings.Cut(part[1:], "="); !ok || !strings.Contains(";&?", part[:1]) || !redact.IsSecret(name) {
			kept.WriteString(part)
		} else if part[0] != ';' {
			break // a query's value may hold slashes
		}
		s = s[end:]
	}
	return kept.String()
}

// cleanReferrer keeps the scheme and the host, and the path only on ownHost.
func cleanReferrer(referrer, ownHost string) string {
	loc, ok := parseLocation(referrer)
	switch {
	case !ok || !isName(loc.scheme):
		return ""
	case loc.host == ownHost && ownHost != "":
		return loc.scheme + "://" + loc.host + encodePath(loc.path)
	case !isName(loc.host) || holdsAddress(loc.host):
		return ""
	}
	return loc.scheme + "://" + loc.host
}

func isName(s string) bool {
	return s != "" && len(s) <= 253 && !strings.ContainsFunc(s, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-_+", r) || r == utf8.RuneError
	})
}

// holdsAddress recognises an IPv4 address, also as one number or within a name
// such as 192-0-2-1.example.net. It may well be the client's own.
func holdsAddress(host string) bool {
	run := 0
	for label := range strings.FieldsFuncSeq(host, func(r rune) bool { return r == '.' || r == '-' }) {
		run++
		if !isDigits(label) {
			run = 0
		}
		if run == 4 {
			return true
		}
	}
	return isDigits(host[strings.LastIndexByte(host, '.')+1:])
}
