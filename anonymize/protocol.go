package anonymize

import "github.com/footfall-stats/footfall/event"

// httpVersion returns 0 for a text that names no known version.
func httpVersion(protocol []byte) event.HTTPVersion {
	switch string(protocol) {
	case "HTTP/0.9", "HTTP/1.0":
		return event.HTTP10
	case "HTTP/1.1":
		return event.HTTP11
	case "HTTP/2", "HTTP/2.0":
		return event.HTTP2
	case "HTTP/3", "HTTP/3.0":
		return event.HTTP3
	}
	return 0
}
