package config

import (
	"testing"

	"github.com/footfall-stats/footfall/event"
)

func TestAMonthExpiresWhenItsLastDayIsOldEnough(t *testing.T) {
	for _, c := range []struct{ retention, today, want string }{
		{"1 month", "2026-03-01", "2026-01"},
		{"1 month", "2026-02-28", "2025-12"},
		{"2y", "2026-03-15", "2024-02"},
		{"7 days", "2026-03-07", "2026-01"},
		{"7d", "2026-03-08", "2026-02"},
		{"off", "2026-03-08", "0000-01"},
	} {
		retention, err := parseRetention(c.retention)
		today, _ := event.ParseDay(c.today)
		if got := retention.Expired(today).String(); err != nil || got != c.want {
			t.Errorf("%+v: got %s, %v", c, got, err)
		}
	}
}
