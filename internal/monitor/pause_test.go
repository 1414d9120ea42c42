package monitor

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestRestsGrowUntilASuccess(t *testing.T) {
	for interval, want := range map[time.Duration][]time.Duration{
		100: {0, 5, 10, 20, 30, 30, 100, 5},
		15:  {0, 5, 10, 15, 15, 15, 15, 5},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			var pauses []time.Duration
			last := time.Now()
			Schedule{Interval: interval, FirstRest: 5, LongestRest: 30}.Repeat(ctx, func() bool {
				pauses, last = append(pauses, time.Since(last)), time.Now()
				if len(pauses) == len(want) {
					stop()
				}
				return len(pauses) == 6
			})
			if !slices.Equal(pauses, want) {
				t.Errorf("got %v, want %v", pauses, want)
			}
		})
	}
}
