package event_test

import (
	"fmt"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// The day and month of an event depend on the repository's time zone.
func Example() {
	e := event.Event{Time: time.Date(2026, time.March, 31, 23, 30, 0, 0, time.UTC).Unix()}
	for _, zone := range []*time.Location{time.UTC, time.FixedZone("CEST", 2*60*60)} {
		calendar := event.NewCalendar(zone)
		fmt.Println(zone, calendar.Day(e.Time), calendar.Month(e.Time))
	}
	// Output:
	// UTC 2026-03-31 2026-03
	// CEST 2026-04-01 2026-04
}
