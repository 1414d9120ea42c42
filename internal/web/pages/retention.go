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

var _ = addTexts(texts{
	"method.retention":      {"Retention", "Aufbewahrung"},
	"method.retention.none": {"Pseudonymous requests are kept without a time limit.", "Pseudonyme Abrufe werden ohne Frist aufbewahrt."},
	"method.retention.after": {"A month's pseudonymous requests and its key are deleted %s after its end. Its sums stay.",
		"Die pseudonymen Abrufe eines Monats und sein Schlüssel werden %s nach seinem Ende gelöscht. Seine Summen bleiben."},
	"method.retention.days":       {"%d days", "%d Tage"},
	"method.retention.days.one":   {"one day", "einen Tag"},
	"method.retention.months":     {"%d months", "%d Monate"},
	"method.retention.months.one": {"one month", "einen Monat"},
	"method.retention.sealed": {"The months through %s are sealed: their requests are deleted and their figures are final.",
		"Die Monate bis einschließlich %s sind versiegelt: Ihre Abrufe sind gelöscht, ihre Zahlen endgültig."},
	"method.retention.oldest": {"The oldest stored requests are from %s.", "Die ältesten gespeicherten Abrufe stammen aus dem %s."},
	"method.retention.others": {"How long backups and the web server's own record are kept is decided separately.",
		"Wie lange Sicherungen und das Protokoll des Webservers aufbewahrt werden, wird gesondert festgelegt."},
})
