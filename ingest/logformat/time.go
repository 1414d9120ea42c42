package logformat

import "time"

const months = "janfebmaraprmayjunjulaugsepoctnovdec"

// readTime reads `10/Oct/2026:13:55:36 +0200]`, with or without a fraction of a
// second, and returns what follows it.
func readTime(s []byte) (unix int64, rest []byte, ok bool) {
	if len(s) < 27 || s[2] != '/' || s[6] != '/' || s[11] != ':' || s[14] != ':' || s[17] != ':' {
		return 0, nil, false
	}
	day := number(s[:2])
	month := monthOf(s[3:6])
	year := number(s[7:11])
	hour := number(s[12:14])
	minute := number(s[15:17])
	second := number(s[18:20])
	if month == 0 || min(year, hour, minute, second) < 0 || day < 1 || hour > 23 || minute > 59 || second > 60 {
		return 0, nil, false
	}
	date := time.Date(int(year), month, int(day), 0, 0, 0, 0, time.UTC)
	if day > 28 && date.Month() != month {
		return 0, nil, false
	}
	s = s[20:]
	if s[0] == '.' || s[0] == ',' {
		for s = s[1:]; len(s) > 0 && isDigit(s[0]); {
			s = s[1:]
		}
	}
	if len(s) < 7 || s[0] != ' ' || s[1] != '+' && s[1] != '-' || s[6] != ']' {
		return 0, nil, false
	}
	hours := number(s[2:4])
	minutes := number(s[4:6])
	if min(hours, minutes) < 0 || hours > 23 || minutes > 59 {
		return 0, nil, false
	}
	offset := hours*3600 + minutes*60
	if s[1] == '-' {
		offset = -offset
	}
	return date.Unix() + hour*3600 + minute*60 + second - offset, s[7:], true
}

// monthOf returns 0 for what is not a month's English abbreviation.
func monthOf(name []byte) time.Month {
	for i := 0; i < len(months); i += 3 {
		if foldCase(name[0]) == months[i] && foldCase(name[1]) == months[i+1] && foldCase(name[2]) == months[i+2] {
			return time.Month(i/3 + 1)
		}
	}
	return 0
}

// civil is a time as a clock and a calendar show it.
type civil struct{ year, month, day, hour, minute, second int64 }

// unix converts the time to Unix seconds, and reports whether it is valid. The offset
// has a form that offsetWidth accepts. If it is empty, zone applies.
func (c civil) unix(offset []byte, zone *time.Location) (int64, bool) {
	if min(c.year, c.hour, c.minute, c.second) < 0 || c.month < 1 || c.month > 12 || c.day < 1 || c.day > 31 || c.hour > 23 || c.minute > 59 || c.second > 60 {
		return 0, false
	}
	if c.day > 28 && time.Date(int(c.year), time.Month(c.month), int(c.day), 0, 0, 0, 0, time.UTC).Day() != int(c.day) {
		return 0, false
	}
	if zone == nil || len(offset) > 0 {
		zone = time.UTC
	}
	unix := time.Date(int(c.year), time.Month(c.month), int(c.day), int(c.hour), int(c.minute), int(c.second), 0, zone).Unix()
	if len(offset) < 3 || offset[0] != '+' && offset[0] != '-' {
		return unix, true
	}
	hours := number(offset[1:3])
	minutes := int64(0)
	if len(offset) > 3 {
		minutes = number(offset[len(offset)-2:])
	}
	east := hours*3600 + minutes*60
	if offset[0] == '-' {
		east = -east
	}
	return unix - east, hours <= 23 && minutes <= 59
}

// offsetWidth returns the length of a leading Z, UTC, GMT, +01, +0100 or +01:00, or 0.
func offsetWidth(s []byte) int {
	switch {
	case len(s) > 0 && s[0] == 'Z':
		return 1
	case len(s) < 3:
		return 0
	case string(s[:3]) == "UTC" || string(s[:3]) == "GMT":
		return 3
	case s[0] != '+' && s[0] != '-' || number(s[1:3]) < 0:
		return 0
	case len(s) >= 6 && s[3] == ':' && number(s[4:6]) >= 0:
		return 6
	case len(s) >= 5 && number(s[3:5]) >= 0:
		return 5
	}
	return 3
}

// readInstant reads a leading time as in the Common format, as in ISO 8601, or
// as seconds or a fraction of them since 1970. Its length is 0 if there is none.
func readInstant(s []byte, zone *time.Location) (unix int64, length int) {
	var c civil
	switch n := digits(s); {
	case n >= 9:
		// Digits beyond the tenth are milli-, micro- or nanoseconds.
		whole := n
		for whole > 10 {
			whole -= 3
		}
		return number(s[:whole]), afterFraction(s, n)
	case n == 1 && len(s) > 12 && s[1] == '.': // 1.7e+09, as some JSON writers have it
		n = afterFraction(s, 1)
		if exponent := string(s[n:]); n >= 11 && (exponent == "e+09" || exponent == "e9" || exponent == "E9") {
			return number(s[:1])*1e9 + number(s[2:11]), len(s)
		}
		return 0, 0
	case n == 2 && len(s) >= 20 && s[2] == '/' && s[6] == '/' && s[14] == ':' && s[17] == ':':
		c = civil{number(s[7:11]), int64(monthOf(s[3:6])), number(s[:2]), number(s[12:14]), number(s[15:17]), number(s[18:20])}
		length = 20
	case n == 4 && len(s) >= 19 && s[4] == s[7] && s[13] == ':' && s[16] == ':':
		c = civil{number(s[:4]), number(s[5:7]), number(s[8:10]), number(s[11:13]), number(s[14:16]), number(s[17:19])}
		length = 19
	default:
		return 0, 0
	}
	length = afterFraction(s, length)
	from := length
	if from < len(s) && s[from] == ' ' {
		from++
	}
	width := offsetWidth(s[from:])
	if width > 0 {
		length = from + width
	}
	unix, ok := c.unix(s[from:from+width], zone)
	if !ok {
		return 0, 0
	}
	return unix, length
}

func afterFraction(s []byte, i int) int {
	if i+1 < len(s) && s[i] == '.' && isDigit(s[i+1]) {
		return i + 1 + digits(s[i+1:])
	}
	return i
}

// digits returns the number of leading digits.
func digits(s []byte) (n int) {
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}
