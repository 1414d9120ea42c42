package platform

import (
	"fmt"
	"slices"
	"strings"
)

// A segment says what one part of a path, or one parameter's value, may be.
type segment struct {
	name    string
	literal string // applies if fits is nil
	fits    func(string) bool
}

func (s *segment) accepts(text string) bool {
	if s.fits == nil {
		return text == s.literal
	}
	return text != "" && s.fits(text)
}

var segmentTypes = map[string]func(string) bool{
	"number":  isNumber,
	"digits":  isDigits,
	"serial":  func(s string) bool { return isNumber(s) && (len(s) != 4 || s < "1900" || s > "2099") },
	"numbers": isNumbers,
	"uuid":    isUUID,
	"recid":   func(s string) bool { return hasForm(s, "aaaaa-aaa99") },
	"noid":    func(s string) bool { return hasForm(s, "aa99aa99a") && !isDigits(s) },
}

func parseSegment(text string) (segment, error) {
	if !strings.HasPrefix(text, "{") || !strings.HasSuffix(text, "}") {
		if strings.Contains(text, "*") {
			return segment{fits: glob(text)}, nil
		}
		return segment{literal: text}, nil
	}
	name, kind, _ := strings.Cut(text[1:len(text)-1], ":")
	if kind == "" {
		return segment{name: name, fits: func(string) bool { return true }}, nil
	}
	kind, negated := strings.CutPrefix(kind, "!")
	var choices []func(string) bool
	for choice := range strings.SplitSeq(kind, "|") {
		fits := segmentTypes[choice]
		if fits == nil && choice == kind && !negated && !strings.Contains(kind, "*") {
			return segment{}, fmt.Errorf("%s has an unknown type, or one that may only end the path", text)
		} else if fits == nil {
			fits = glob(choice)
		}
		choices = append(choices, fits)
	}
	return segment{name: name, fits: func(s string) bool {
		return slices.ContainsFunc(choices, func(fits func(string) bool) bool { return fits(s) }) != negated
	}}, nil
}

// glob reads each * as any run of characters.
func glob(text string) func(string) bool {
	parts := strings.Split(text, "*")
	if len(parts) == 1 {
		return func(s string) bool { return s == text }
	}
	return func(s string) bool {
		s, ok := strings.CutPrefix(s, parts[0])
		for i := 1; ok && i < len(parts)-1; i++ {
			_, s, ok = strings.Cut(s, parts[i])
		}
		return ok && strings.HasSuffix(s, parts[len(parts)-1])
	}
}

func isNumber(s string) bool { return isDigits(s) && s[0] != '0' }

// isNumbers takes a list such as 9,10, which may end in a comma.
func isNumbers(s string) bool {
	return !slices.ContainsFunc(strings.Split(strings.TrimSuffix(s, ","), ","), func(n string) bool { return !isNumber(n) })
}

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

func isUUID(s string) bool { return hasForm(s, "ffffffff-ffff-ffff-ffff-ffffffffffff") }

// hasForm reads 9 as a digit, f as a hexadecimal digit and a as a digit or small letter.
func hasForm(s, form string) bool {
	if len(s) != len(form) {
		return false
	}
	for i := range len(s) {
		c := s[i]
		ok := '0' <= c && c <= '9'
		switch form[i] {
		case 'f':
			ok = ok || 'a' <= c && c <= 'f' || 'A' <= c && c <= 'F'
		case 'a':
			ok = ok || 'a' <= c && c <= 'z'
		case '-':
			ok = c == '-'
		}
		if !ok {
			return false
		}
	}
	return true
}
