package pages

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/feature/plural"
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

// count writes a number of things, as in 2 documents. Some languages take the singular for 0 too.
func (l *Language) count(things string, n int) string {
	key := things + ".many"
	if plural.Cardinal.MatchPlural(l.tag, n, 0, 0, 0, 0) == plural.One {
		key = things + ".one"
	}
	return l.Text(key, l.Number(int64(n)))
}

// percent writes a share of a whole that is not 0.
func (l *Language) percent(part, whole int64) string {
	return l.decimal(100*float64(part)/float64(whole)) + l.PercentSign
}

// decimal writes a number with one decimal place.
func (l *Language) decimal(n float64) string {
	return strings.Replace(strconv.FormatFloat(n, 'f', 1, 64), ".", l.DecimalSeparator, 1)
}

// month writes March 2026.
func (l *Language) month(m event.Month) string {
	return fmt.Sprintf(l.MonthFormat, l.Months[m%12], m.Year())
}

// shortMonth writes Mar.
func (l *Language) shortMonth(m event.Month) string { return l.ShortMonths[m%12] }

// day writes 1 March 2026.
func (l *Language) day(d event.Day) string {
	return l.date(d.Time())
}

// date writes the day that a time has in its own zone.
func (l *Language) date(t time.Time) string {
	format := l.DayFormat
	if t.Day() == 1 {
		format = l.FirstDayFormat
	}
	return fmt.Sprintf(format, t.Day(), l.month(event.MonthOf(t.Year(), t.Month())))
}

// shortDay writes 1 Mar.
func (l *Language) shortDay(d event.Day) string {
	return fmt.Sprintf(l.ShortDayFormat, d.Time().Day(), l.shortMonth(d.Month()))
}

// time writes 1 March 2026, 10:00 UTC.
func (l *Language) time(t time.Time) string {
	t = t.UTC()
	return l.date(t) + t.Format(", 15:04 UTC")
}

// span writes a span of days, by its months if it is whole months.
func (l *Language) span(from, until event.Day) string {
	first := l.day(from)
	last := l.day(until)
	if from == from.Month().First() && until == until.Month().Last() {
		first = l.month(from.Month())
		last = l.month(until.Month())
	}
	if first == last {
		return first
	}
	return first + " – " + last
}

// country names the country with an ISO 3166 code, or returns the code.
func (l *Language) country(code string) string {
	region, err := language.ParseRegion(code)
	if err != nil || l.countries == nil {
		return code
	}
	return cmp.Or(l.countries.Name(region), code)
}
