package pages

import (
	"strings"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

// retention states how long requests are kept, and which are still there.
func (v *visit) retention(r config.Retention, months []store.MonthState) statement {
	said := []string{v.say("method.retention.none")}
	if r != (config.Retention{}) {
		key, n := "method.retention.months", r.Months
		if r.Days > 0 {
			key, n = "method.retention.days", r.Days
		}
		span := v.say(key, n)
		if n == 1 {
			span = v.say(key + ".one")
		}
		said[0] = v.say("method.retention.after", span)
	}
	sealed := 0
	for sealed < len(months) && months[sealed].Sealed() {
		sealed++
	}
	if sealed > 0 {
		said = append(said, v.say("method.retention.sealed", v.lang.Month(months[sealed-1].Month)))
	}
	if sealed < len(months) {
		said = append(said, v.say("method.retention.oldest", v.lang.Month(months[sealed].Month)))
	}
	return statement{Name: v.say("method.retention"), Description: strings.Join(append(said, v.say("method.retention.others")), " ")}
}
