package pages

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"

	"github.com/footfall-stats/footfall/event"
)

// Number groups the digits of a count.
func (l *Language) Number(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + l.ThousandsSeparator + digits[i:]
	}
	return digits
}

// Percent writes a share of a whole that is not 0.
func (l *Language) Percent(part, whole int64) string {
	digits := strconv.FormatFloat(100*float64(part)/float64(whole), 'f', 1, 64)
	return strings.Replace(digits, ".", l.DecimalSeparator, 1) + l.PercentSign
}

// Month writes March 2026.
func (l *Language) Month(m event.Month) string {
	return fmt.Sprintf(l.MonthFormat, l.Months[m%12], m.Year())
}

// ShortMonth writes Mar.
func (l *Language) ShortMonth(m event.Month) string { return l.ShortMonths[m%12] }

// Day writes 1 March 2026.
func (l *Language) Day(d event.Day) string {
	return fmt.Sprintf(l.DayFormat, d.Time().Day(), l.Month(d.Month()))
}

// ShortDay writes 1 Mar.
func (l *Language) ShortDay(d event.Day) string {
	return fmt.Sprintf(l.DayFormat, d.Time().Day(), l.ShortMonth(d.Month()))
}

// Time writes 1 March 2026, 10:00 UTC.
func (l *Language) Time(t time.Time) string {
	t = t.UTC()
	return fmt.Sprintf(l.DayFormat, t.Day(), l.Month(event.MonthOf(t.Year(), t.Month()))) + t.Format(", 15:04 UTC")
}

// Span writes a span of days, by its months if it is whole months.
func (l *Language) Span(from, until event.Day) string {
	first := l.Day(from)
	last := l.Day(until)
	if from == from.Month().First() && until == until.Month().Last() {
		first = l.Month(from.Month())
		last = l.Month(until.Month())
	}
	if first == last {
		return first
	}
	return first + " – " + last
}

// Country names the country with an ISO 3166 code, or returns the code.
func (l *Language) Country(code string) string {
	region, err := language.ParseRegion(code)
	if err != nil || l.countries == nil {
		return code
	}
	return cmp.Or(l.countries.Name(region), code)
}
