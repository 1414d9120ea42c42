package logformat

import (
	"bytes"
	"regexp"
	"strings"
	"time"
)

// spelledTimes are the other ways in which spreadsheets and database clients write a time.
// A day and a month with a slash between them are not among these, since either may come first.
var spelledTimes = func() (layouts []string) {
	for _, date := range []string{"2006-1-2", "2006/1/2", "2006.1.2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "Mon 2 Jan 2006"} {
		for _, clock := range []string{"15:04:05", "3:04:05 PM", "15:04:05 -0700", "15:04:05Z07:00"} {
			layouts = append(layouts, date+" "+clock)
		}
	}
	return append(layouts, "Mon Jan 2 15:04:05 2006", "20060102T150405Z07:00", "20060102T150405", "20060102150405")
}()

// cellTime reads a time with its seconds. Zone applies if it has no offset.
func cellTime(cell []byte, zone *time.Location) (unix int64, ok bool) {
	const compactDigits = len("20060102150405")
	unix, length := readInstant(cell, zone)
	if length > 0 && length == len(cell) && digits(cell) != compactDigits {
		return unix, true
	}
	if zone == nil {
		zone = time.UTC
	}
	var words []string
	for word := range strings.FieldsSeq(strings.ReplaceAll(string(cell), ", ", " ")) {
		if word == "UTC" || word == "GMT" {
			zone = time.UTC
		} else {
			words = append(words, word)
		}
	}
	spelled := strings.Join(words, " ")
	for _, layout := range spelledTimes {
		t, err := time.ParseInLocation(layout, spelled, zone)
		if err == nil {
			return t.Unix(), true
		}
	}
	return 0, false
}

// fractionOf returns the digits behind the seconds of a time, without zeros at their end.
func fractionOf(cell []byte) []byte {
	_, fraction := cut(cell[bytes.IndexByte(cell, ':')+1:], '.')
	return bytes.TrimRight(fraction[:digits(fraction)], "0")
}

var (
	// spelledNumber is a whole number with marks between its thousands, or with empty decimals.
	spelledNumber = regexp.MustCompile(`^(\d{1,3}(?:[.,' \x{a0}\x{202f}]\d{3})+|\d+)(?:[.,]00?)?$`)
	noDigit       = regexp.MustCompile(`\D`)
)

// cellNumber returns the digits of a whole number, without zeros in front. It returns nil for any other text.
func cellNumber(cell []byte) []byte {
	if len(cell) == 0 {
		return nil
	}
	if digits(cell) < len(cell) {
		parts := spelledNumber.FindSubmatch(cell)
		if parts == nil {
			return nil
		}
		cell = noDigit.ReplaceAll(parts[1], nil)
	}
	for len(cell) > 1 && cell[0] == '0' {
		cell = cell[1:]
	}
	return cell
}

// cellUUID returns a UUID in lower case, or nil for any other text.
func (r *Record) cellUUID(cell []byte) []byte {
	const form = "00000000-0000-0000-0000-000000000000"
	if len(cell) != len(form) {
		return nil
	}
	uuid := r.join(cell)
	for i, b := range uuid {
		switch {
		case form[i] == '-' && b == '-', form[i] != '-' && isDigit(b):
		case form[i] != '-' && isLetter(b) && foldCase(b) <= 'f':
			uuid[i] = foldCase(b)
		default:
			return nil
		}
	}
	return uuid
}
