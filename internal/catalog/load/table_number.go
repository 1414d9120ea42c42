package load

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	clock      = regexp.MustCompile(`[T ]\d\d?:\d\d.*$`)
	yearLast   = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-](\d{4})$`)
	scientific = regexp.MustCompile(`^(\d)(?:[.,](\d+))?[eE]\+?(\d\d?)$`)
	wholeSize  = regexp.MustCompile(`^(\d{1,18}|\d{1,3}(?:[,. '’]\d{3}){1,5})(?:[.,]00?)?(?: ?(?:B|bytes))?$`)
)

// dateLayouts are the forms that can be read in one way only, by what they tell.
var dateLayouts = []struct {
	written string
	layouts []string
}{
	{time.DateOnly, []string{"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2.1.2006", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "Jan 2, 2006", "January 2, 2006"}},
	{"2006-01", []string{"2006-1", "2006/1", "1/2006", "Jan 2006", "January 2006"}},
	{"2006", []string{"2006"}},
}

// ReadDate writes a date from a cell as 2026, 2026-03 or 2026-03-01.
func ReadDate(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	date := clock.ReplaceAllString(text, "")
	if m := yearLast.FindStringSubmatch(date); m != nil {
		day, _ := strconv.Atoi(m[1])
		month, _ := strconv.Atoi(m[2])
		if day <= 12 && month <= 12 && day != month {
			return "", fmt.Errorf("the date %.80q may have the day or the month first. Write dates as YYYY-MM-DD", text)
		}
		date = fmt.Sprintf("%s-%d-%d", m[3], min(day, month), max(day, month))
	}
	for _, form := range dateLayouts {
		for _, layout := range form.layouts {
			if t, err := time.Parse(layout, date); err == nil {
				return t.Format(form.written), nil
			}
		}
	}
	return "", fmt.Errorf("the date %.80q cannot be read. Write it as 2026, 2026-03 or 2026-03-01", text)
}

func readSize(text string) (int64, error) {
	if text == "" {
		return 0, nil
	}
	n, ok := WholeNumber(text)
	if !ok {
		return 0, fmt.Errorf("the file_size %.80q is no number of bytes. Write it in digits, such as 1554917", text)
	}
	return n, nil
}

// WholeNumber reads a number from 0 up. It is whole, so a point before three digits groups thousands.
func WholeNumber(text string) (int64, bool) {
	if n, err := strconv.ParseUint(text, 10, 59); err == nil {
		return int64(n), true
	}
	if m := scientific.FindStringSubmatch(text); m != nil {
		if exponent, _ := strconv.Atoi(m[3]); exponent >= len(m[2]) && exponent < 18 {
			text = m[1] + m[2] + strings.Repeat("0", exponent-len(m[2]))
		}
	}
	m := wholeSize.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	n, err := strconv.ParseInt(strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "").Replace(m[1]), 10, 64)
	return n, err == nil
}
