package monitor

import (
	"testing"
	"time"
)

func TestBackoffDoublesUpToItsLimitAndStartsAgain(t *testing.T) {
	exact := Backoff{First: 100, Longest: 500}
	jittered := Backoff{First: 100, Longest: 500, Jitter: true}
	for range 2 {
		for _, want := range []time.Duration{100, 200, 400, 500, 500} {
			if got := exact.Next(); got != want {
				t.Errorf("got %d, want %d", got, want)
			}
			if got := jittered.Next(); got < want/2 || got > want {
				t.Errorf("with jitter: got %d, want %d to %d", got, want/2, want)
			}
		}
		exact.Reset()
		jittered.Reset()
	}
}
