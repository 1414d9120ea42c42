package receiver

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// lineFormat has all that decides who a visitor is, so that a proxy's line for
// the same request gives the same visitor, and counts as a repeat.
const lineFormat = `$remote_addr [$time_iso8601] "$request" $status $body_bytes_sent "$host" "$http_x_forwarded_for" ` +
	`"$remote_user" "$http_cookie" "$http_sec_purpose" "$http_referer" "$http_user_agent"`

// appendLine writes a request in lineFormat. The line holds an address, and must stay in memory.
func appendLine(line []byte, r *http.Request, at time.Time, size int) []byte {
	h := r.Header
	login, _, _ := r.BasicAuth()
	line = fmt.Appendf(line, "%s [%s]", r.RemoteAddr, at.UTC().Format(time.RFC3339))
	line = appendField(line, r.Method+" /pixel.gif?"+r.URL.RawQuery+" HTTP/1.1")
	line = fmt.Appendf(line, " %d %d", http.StatusOK, size)
	for _, field := range [...]string{
		r.Host, forwarded(h), login, strings.Join(h.Values("Cookie"), "; "),
		cmp.Or(h.Get("Sec-Purpose"), h.Get("Purpose"), h.Get("X-Purpose"), h.Get("X-Moz")), r.Referer(), r.UserAgent(),
	} {
		line = appendField(line, field)
	}
	return line
}

func forwarded(h http.Header) string {
	return cmp.Or(strings.Join(h.Values("X-Forwarded-For"), ", "), h.Get("X-Real-IP"))
}

// appendField quotes as nginx does.
func appendField(line []byte, text string) []byte {
	line = append(line, ' ', '"')
	for _, c := range []byte(cmp.Or(text, "-")) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			line = fmt.Appendf(line, `\x%02X`, c)
		} else {
			line = append(line, c)
		}
	}
	return append(line, '"')
}
