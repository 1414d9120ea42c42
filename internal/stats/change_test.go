package stats

import (
	"strings"
	"testing"
	"time"
)

// run reads days written as FROM..UNTIL, or "none".
func run(t *testing.T, text string) Days {
	t.Helper()
	if text == "none" {
		return Days{}
	}
	from, until, _ := strings.Cut(text, "..")
	first, last, err := ParseSpan(from, until)
	if err != nil {
		t.Fatal(err)
	}
	return Days{first, last}
}

func TestOnlyMatchingDaysAreCompared(t *testing.T) {
	today := time.Date(2026, time.June, 30, 15, 0, 0, 0, time.UTC)
	for _, c := range []struct{ name, asked, data, now, before string }{
		{"a whole year", "2025..2025", "2024..2025", "2025..2025", "2024..2024"},
		{"a short month", "2025-02..2025-02", "2024..2025", "2025-02..2025-02", "2025-01..2025-01"},
		{"a long month", "2025-03..2025-03", "2024..2025", "2025-03..2025-03", "2025-02..2025-02"},
		{"a week", "2025-03-03..2025-03-09", "2024..2025", "2025-03-03..2025-03-09", "2025-02-24..2025-03-02"},
		{"a running year", "2026..2026", "2024..2026-06-10", "2026..2026-06-09", "2025..2025-06-09"},
		{"a running week", "2026-06-08..2026-06-14", "2024..2026-06-10", "2026-06-08..2026-06-09", "2026-06-01..2026-06-02"},
		{"a month's running last day", "2026-06..2026-06", "2024..2026-06-30", "2026-06..2026-06-29", "2026-05..2026-05-29"},
		{"a running March", "2026-03..2026-03", "2024..2026-03-31", "2026-03..2026-03", "2026-02..2026-02"},
		{"a March longer than February", "2026-03..2026-03", "2024..2026-03-30", "2026-03..2026-03-28", "2026-02..2026-02"},
		{"a leap day", "2025..2025", "2024..2025-02", "2025..2025-02", "2024..2024-02"},
		{"a late start", "2025..2025", "2024-03-10..2025", "2025-03-11..2025", "2024-03-11..2024"},
		{"too late a start", "2025..2025", "2024-10..2025", "none", "none"},
		{"the first year", "2024..2024", "2024..2025", "none", "none"},
		{"today", "2026-06-10..2026-06-10", "2024..2026-06-10", "none", "none"},
		{"the future", "2030..2030", "2024..2025", "none", "none"},
		{"no data", "2025..2025", "none", "none", "none"},
	} {
		now, before := matchingDays(run(t, c.asked), run(t, c.data).whole(today))
		if now != run(t, c.now) || before != run(t, c.before) {
			t.Errorf("%s: got %v against %v, want %s against %s", c.name, now, before, c.now, c.before)
		}
	}
}
