package logformat

import "time"

const months = "janfebmaraprmayjunjulaugsepoctnovdec"

// readTime reads `10/Oct/2026:13:55:36 +0200]`, with or without a fraction of a
// second, and returns what follows it.
func readTime(s []byte) (unix int64, rest []byte, ok bool) {
	if len(s) < 27 || s[2] != '/' || s[6] != '/' || s[11] != ':' || s[14] != ':' || s[17] != ':' {
		return 0, nil, false
	}
	day, month, year := number(s[:2]), monthOf(s[3:6]), number(s[7:11])
	hour, minute, second := number(s[12:14]), number(s[15:17]), number(s[18:20])
	if month == 0 || year|hour|minute|second < 0 || day < 1 || hour > 23 || minute > 59 || second > 60 {
		return 0, nil, false
	}
	date := time.Date(int(year), month, int(day), 0, 0, 0, 0, time.UTC)
	if day > 28 && date.Month() != month {
		return 0, nil, false
	}
	if s = s[20:]; s[0] == '.' || s[0] == ',' {
		for s = s[1:]; len(s) > 0 && isDigit(s[0]); {
			s = s[1:]
		}
	}
	if len(s) < 7 || s[0] != ' ' || s[1] != '+' && s[1] != '-' || s[6] != ']' {
		return 0, nil, false
	}
	hours, minutes := number(s[2:4]), number(s[4:6])
	if hours|minutes < 0 || hours > 23 || minutes > 59 {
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
	const lower = 0x20
	for i := 0; i < len(months); i += 3 {
		if name[0]|lower == months[i] && name[1]|lower == months[i+1] && name[2]|lower == months[i+2] {
			return time.Month(i/3 + 1)
		}
	}
	return 0
}
