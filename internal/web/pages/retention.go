package pages

import (
	"strings"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

// retention states how long requests are kept, and which are still there.
func (v *request) retention(r config.Retention, months []store.MonthState) statement {
	said := []string{v.text("method.retention.none")}
	if r != (config.Retention{}) {
		key, n := "method.retention.months", r.Months
		if r.Days > 0 {
			key, n = "method.retention.days", r.Days
		}
		span := v.text(key, n)
		if n == 1 {
			span = v.text(key + ".one")
		}
		said[0] = v.text("method.retention.after", span)
	}
	sealed := 0
	for sealed < len(months) && months[sealed].Sealed() {
		sealed++
	}
	if sealed > 0 {
		said = append(said, v.text("method.retention.sealed", v.lang.month(months[sealed-1].Month)))
	}
	if sealed < len(months) {
		said = append(said, v.text("method.retention.oldest", v.lang.month(months[sealed].Month)))
	}
	return statement{Name: v.text("method.retention"), Description: strings.Join(append(said, v.text("method.retention.others")), " ")}
}
