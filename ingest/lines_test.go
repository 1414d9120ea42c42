package ingest

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

func TestAnEventHasTheHTTPVersionOfItsLine(t *testing.T) {
	lines, err := NewLines(options(t, Repository{Name: "main"}))
	if err != nil {
		t.Fatal(err)
	}
	for logged, want := range map[string]event.HTTPVersion{
		" HTTP/1.0": event.HTTP10, " HTTP/1.1": event.HTTP11, " HTTP/2.0": event.HTTP2, " HTTP/3": event.HTTP3, " HTTP/7": 0, "": 0,
	} {
		e, outcome := lines.Event([]byte(strings.Replace(line("192.0.2.1", "/a.pdf"), " HTTP/1.1", logged, 1)))
		if outcome.Reason != "" || e.HTTP != want {
			t.Errorf("%q: version %d, %q", logged, e.HTTP, outcome.Reason)
		}
	}
}
