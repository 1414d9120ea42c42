// Package urlpath reads the parts of a URL that logs, messages and catalogs must read alike.
package urlpath

import (
	"encoding/hex"
	"regexp"
	"strings"
)

var locale = regexp.MustCompile(`^[a-z]{2}([_@-][A-Za-z_@]{2,12})?$`)

// Scope returns the last segment of the start of a path, such as a journal's name. It passes
// over a locale behind that name, as in /index.php/geo/pt_BR. A script's name is no scope.
func Scope(prefix string) string {
	segments := strings.Split(prefix, "/")
	last := len(segments) - 1
	if last > 1 && locale.MatchString(segments[last]) && !strings.HasSuffix(segments[last-1], ".php") {
		last--
	}
	if strings.HasSuffix(segments[last], ".php") {
		return ""
	}
	return segments[last]
}

// Unescape undoes percent-encoding. Unlike url.PathUnescape, it keeps a stray percent sign.
func Unescape(s string) []byte {
	raw := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if s[i] == '%' && i+2 < len(s) {
			if decoded, err := hex.AppendDecode(raw, []byte(s[i+1:i+3])); err == nil {
				raw = decoded
				i += 2
				continue
			}
		}
		raw = append(raw, s[i])
	}
	return raw
}
