package pages

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"github.com/footfall-stats/footfall/event"
)

// Language is a language of the pages.
type Language int

// The languages, and their number.
const (
	English Language = iota
	German
	languageCount
)

type conventions struct {
	code, name       string
	thousands, point string
	percent          string
	day              string // takes the day, and the month with its year
	months, short    []string
	countries        display.Namer
}

var languageConventions = [languageCount]conventions{
	English: {
		code: "en", name: "English", thousands: ",", point: ".", percent: "%", day: "%d %s",
		months:    strings.Fields("January February March April May June July August September October November December"),
		short:     strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
		countries: display.English.Regions(),
	},
	German: {
		code: "de", name: "Deutsch", thousands: ".", point: ",", percent: "\u00a0%", day: "%d. %s",
		months:    strings.Fields("Januar Februar März April Mai Juni Juli August September Oktober November Dezember"),
		short:     strings.Fields("Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"),
		countries: display.German.Regions(),
	},
}

// languageByCode finds the language of a tag such as de or de-CH.
func languageByCode(tag string) (Language, bool) {
	code, _, _ := strings.Cut(tag, "-")
	for l := range languageCount {
		if strings.EqualFold(code, l.Code()) {
			return l, true
		}
	}
	return English, false
}

// acceptedLanguage chooses by an Accept-Language header.
func acceptedLanguage(header string) Language {
	tags, _, _ := language.ParseAcceptLanguage(header[:min(len(header), 256)])
	for _, tag := range tags {
		if l, ok := languageByCode(tag.String()); ok {
			return l
		}
	}
	return English
}

// Code returns en or de.
func (l Language) Code() string { return languageConventions[l].code }

// Name returns what the language calls itself.
func (l Language) Name() string { return languageConventions[l].name }

// Number groups the digits of a count.
func (l Language) Number(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + languageConventions[l].thousands + digits[i:]
	}
	return digits
}

// Percent writes a share of a whole that is not 0.
func (l Language) Percent(part, whole int64) string {
	return strings.Replace(strconv.FormatFloat(100*float64(part)/float64(whole), 'f', 1, 64), ".", languageConventions[l].point, 1) + languageConventions[l].percent
}

// Month writes March 2026.
func (l Language) Month(m event.Month) string {
	return languageConventions[l].months[m%12] + " " + strconv.Itoa(m.Year())
}

// ShortMonth writes Mar.
func (l Language) ShortMonth(m event.Month) string { return languageConventions[l].short[m%12] }

// Day writes 1 March 2026.
func (l Language) Day(d event.Day) string {
	return fmt.Sprintf(languageConventions[l].day, d.Time().Day(), l.Month(d.Month()))
}

// ShortDay writes 1 Mar.
func (l Language) ShortDay(d event.Day) string {
	return fmt.Sprintf(languageConventions[l].day, d.Time().Day(), l.ShortMonth(d.Month()))
}

// Time writes 1 March 2026, 10:00 UTC.
func (l Language) Time(t time.Time) string {
	t = t.UTC()
	return fmt.Sprintf(languageConventions[l].day, t.Day(), l.Month(event.MonthOf(t.Year(), t.Month()))) + t.Format(", 15:04 UTC")
}

// Span writes a span of days, by its months if it is whole months.
func (l Language) Span(from, until event.Day) string {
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
func (l Language) Country(code string) string {
	if region, err := language.ParseRegion(code); err == nil {
		if name := languageConventions[l].countries.Name(region); name != "" {
			return name
		}
	}
	return code
}
