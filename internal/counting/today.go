package counting

import (
	"time"

	"github.com/footfall-stats/footfall/event"
)

// Today returns the present day in the store's time zone.
func (in *Counts) Today() event.Day {
	calendar := event.NewCalendar(in.Zone)
	return calendar.Day(time.Now().Unix())
}
