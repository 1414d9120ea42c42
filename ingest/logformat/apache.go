package logformat

import (
	"fmt"
	"regexp"
	"strings"
)

var apacheDirective = regexp.MustCompile(`^%[<>!\d,]*(?:\{([^}]*)\})?[<>]?(\^t[io]|[A-Za-z%])`)

// addApache reads a format string of Apache or Tomcat.
func (t *template) addApache(text string) error {
	for {
		i := strings.IndexByte(text, '%')
		if i < 0 {
			t.literal(text)
			return nil
		}
		t.literal(text[:i])
		m := apacheDirective.FindStringSubmatch(text[i:])
		if m == nil {
			return fmt.Errorf("the directive after field %d is malformed. Write it like %%h or %%{Referer}i, and %%%% for a percent sign", len(t.items))
		}
		text = text[i+len(m[0]):]
		switch argument, letter := m[1], m[2]; {
		case letter == "%":
			t.literal("%")
		case letter == "t":
			if err := t.addTime(argument); err != nil {
				return err
			}
		case letter == "i":
			t.add(item{meaning: header(argument), anyText: header(argument).slot == unused})
		case argument != "" && (letter == "C" || letter == "c"):
			t.add(item{cookie: []byte(argument)})
		default:
			meant := apacheLetters[letter]
			if argument != "" || letter == "s" && !strings.Contains(m[0], ">") {
				// This may be the proxy's address or the status before a redirect, so another field wins.
				meant.rank /= 2
			}
			if argument != "" && letter != "a" && letter != "h" {
				meant = meaning{}
			}
			t.add(item{meaning: meant, anyText: meant.slot == unused && (argument != "" || letter == "f")})
		}
	}
}

var (
	shorthands = strings.NewReplacer("%%", "%%", "%F", "%Y-%m-%d", "%T", "%H:%M:%S", "%X", "%H:%M:%S", "%R", "%H:%M", "%D", "%m/%d/%y", "%c", "%a %b %e %H:%M:%S %Y", "%t", "\t")
	// javaDates turns Tomcat's patterns into those of strftime.
	javaDates = strings.NewReplacer("'T'", "T", "'Z'", "Z", "'", "", "yyyy", "%Y", "yy", "%y", "MMMM", "%B", "MMM", "%b", "MM", "%m", "dd", "%d", "EEE", "%a",
		"HH", "%H", "hh", "%I", "mm", "%M", "ss", "%S", "SSS", "%f", "XXX", "%z", "XX", "%z", "X", "%z", "Z", "%z", "z", "%Z", "a", "%p")
)

// upTo, padded and letters measure a part of a time at the start of a text.
func upTo(n int) func([]byte) int { return func(s []byte) int { return min(digits(s), n) } }

func padded(s []byte) int {
	if len(s) > 1 && s[0] == ' ' {
		return 2
	}
	return min(digits(s), 2)
}

func letters(s []byte) (n int) {
	for n < len(s) && isLetter(s[n]) {
		n++
	}
	return n
}

func timePart(s slot, width func([]byte) int) item {
	return item{meaning: meaning{slot: s}, width: width}
}

var timeParts = map[byte]item{
	'Y': timePart(year, upTo(4)), 'y': timePart(year, upTo(2)),
	'm': timePart(month, upTo(2)), 'b': timePart(month, letters), 'B': timePart(month, letters), 'h': timePart(month, letters),
	'd': timePart(day, upTo(2)), 'e': timePart(day, padded),
	'H': timePart(hour, upTo(2)), 'I': timePart(hour, upTo(2)), 'k': timePart(hour, padded), 'l': timePart(hour, padded),
	'M': timePart(minute, upTo(2)), 'S': timePart(second, upTo(2)), 'p': timePart(halfDay, letters), 'P': timePart(halfDay, letters),
	'z': timePart(offset, offsetWidth), 's': timePart(instant, nil),
	// A name such as CET or IST is ambiguous, so the zone of the settings applies.
	'Z': timePart(unused, letters),
	'a': timePart(unused, letters), 'A': timePart(unused, letters), 'f': timePart(unused, digits), 'j': timePart(unused, upTo(3)),
}

func (t *template) addTime(pattern string) error {
	pattern = strings.TrimPrefix(strings.TrimPrefix(pattern, "begin:"), "end:")
	switch pattern {
	case "", "begin", "end":
		t.literal("[")
		t.add(timeParts['s'])
		t.literal("]")
		return nil
	case "sec", "msec", "usec":
		pattern = "%s"
	case "msec_frac", "usec_frac":
		if n := len(t.items); n > 0 && t.items[n-1].slot == instant && len(t.items[n-1].delimiter) <= 1 {
			t.items[n-1].delimiter = nil // it reads its own fraction
			return nil
		}
		pattern = "%f"
	}
	if !strings.Contains(pattern, "%") {
		pattern = javaDates.Replace(pattern)
	}
	pattern = shorthands.Replace(pattern)
	for i := 0; i < len(pattern); i++ {
		if pattern[i] != '%' || i+1 == len(pattern) {
			t.literal(pattern[i : i+1])
			continue
		}
		i++
		part, known := timeParts[pattern[i]]
		if !known {
			return fmt.Errorf("the time's %q is not understood. Have the server log %%t", pattern[i-1:i+1])
		}
		t.add(part)
	}
	return nil
}
