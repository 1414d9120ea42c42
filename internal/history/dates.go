package history

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog/load"
)

const (
	// firstYear is before any web server counted.
	firstYear = 1990
	// spreadsheetEpoch is the number that spreadsheets give to 1 January 1970.
	spreadsheetEpoch = 25569
)

// readSpan reads a row's cells month and until, of which it must have one.
func readSpan(month, until string, today event.Day) (span Span, err error) {
	cell := month + until
	switch {
	case month != "" && until != "":
		return span, errors.New("the row has both a month and an until. Keep the month for one month's figures, or until for a total")
	case cell == "":
		return span, errors.New("the row has no month. Fill it in as 2019-05, or give a total's last day under until")
	case month != "":
		span, err = readDate(firstOfMonth(month))
		if err == nil && span.From.Month() != span.Until.Month() {
			err = fmt.Errorf("%.80q is a year, and no month. Give each month a row, as 2019-05, or give one total with a column until", cell)
		}
		span = Span{span.From.Month().First(), span.From.Month().Last()}
	default:
		span, err = readDate(until)
	}
	switch {
	case err != nil:
		return span, err
	case span.From > today:
		return span, fmt.Errorf("%.80q is in the future. Correct it, and write the year in full", cell)
	case span.From.Month().Year() < firstYear:
		return span, fmt.Errorf("%.80q is before %d. Correct it, and write the year in full", cell, firstYear)
	case month == "":
		span.From = 0
	}
	return span, nil
}

// These are what spreadsheets make of a month.
var (
	dayOne     = regexp.MustCompile(`^(?:0?1[/-](\d\d?)|(\d\d?)[/-]0?1)[/-](\d{4})(?: 00?:00(?::00)?)?$`)
	monthFirst = regexp.MustCompile(`^(\d\d?)[.-](\d{4})$`)
	compact    = regexp.MustCompile(`^(\d{4})(\d\d)$`)
	monthName  = regexp.MustCompile(`^(\pL{3})\pL*\.?[ -](\d\d|\d{4})$`)
	serial     = regexp.MustCompile(`^\d{5}$`)
)

// monthNames holds the first letters of each month's name in English and German.
var monthNames = []string{"jan jän", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"}

// firstOfMonth rewrites a date such as 01/05/2019. Where a month is meant, the 1 is the day.
func firstOfMonth(cell string) string {
	return dayOne.ReplaceAllString(cell, "${3}-${1}${2}")
}

// readDate returns the first and last day of a day, month or year.
func readDate(cell string) (Span, error) {
	date := monthFirst.ReplaceAllString(cell, "${2}-${1}")
	date = compact.ReplaceAllString(date, "${1}-${2}")
	if m := monthName.FindStringSubmatch(date); m != nil {
		date = namedMonth(m[1], m[2], date)
	}
	if serial.MatchString(date) {
		n, _ := strconv.Atoi(date)
		date = event.Day(n - spreadsheetEpoch).String()
	}
	date, err := load.ReadDate(date)
	if err != nil {
		return Span{}, err
	}
	if day, err := event.ParseDay(date); err == nil {
		return Span{day, day}, nil
	}
	if month, err := event.ParseMonth(date); err == nil {
		return Span{month.First(), month.Last()}, nil
	}
	year, err := strconv.Atoi(date)
	return Span{event.MonthOf(year, time.January).First(), event.MonthOf(year, time.December).Last()}, err
}

// namedMonth writes a month such as May-19 in digits. It returns the cell if the name is no month's.
func namedMonth(name, year, cell string) string {
	if short, err := time.Parse("06", year); err == nil {
		year = strconv.Itoa(short.Year())
	}
	for i, names := range monthNames {
		if strings.Contains(names, strings.ToLower(name)) {
			return fmt.Sprintf("%s-%d", year, i+1)
		}
	}
	return cell
}
