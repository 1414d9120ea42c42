package load

import (
	"regexp"
	"strconv"
	"strings"
)

// This file reads ISSNs and ISBNs. Only a number whose check digit is right is taken.

var (
	issnForm = regexp.MustCompile(`(?i)^(?:urn:issn:|(?:[ep]-?)?issn:?\s*)?(\d{4})[- ]?(\d{3}[\dX])(?:\s*\(.*\))?$`)
	isbnForm = regexp.MustCompile(`(?i)^(?:urn:isbn:|(?:[ep]-?)?isbn(?:-1[03])?:?\s*)?(\d[\d -]{8,15}[\dX])(?:\s*\(.*\))?$`)
	// dashes are what word processors make of a hyphen.
	dashes = strings.NewReplacer("\u2010", "-", "\u2011", "-", "\u2012", "-", "\u2013", "-", "\u2212", "-")
)

// parseISSN returns the ISSN as 1234-5679, or "" if the text is none.
func parseISSN(text string) string {
	m := issnForm.FindStringSubmatch(dashes.Replace(text))
	if m == nil || !checksModulo11(m[1]+m[2]) {
		return ""
	}
	return m[1] + "-" + strings.ToUpper(m[2])
}

// parseISBN returns the ISBN with 13 digits, or "" if the text is none. Where hyphens belong
// depends on the ISBN agency's changing tables, so they are kept if all are given, and never added.
func parseISBN(text string) string {
	m := isbnForm.FindStringSubmatch(dashes.Replace(text))
	if m == nil {
		return ""
	}
	parts := strings.FieldsFunc(m[1], func(r rune) bool { return r == '-' || r == ' ' })
	digits := strings.Join(parts, "")
	if strings.ContainsAny(digits, "xX") && len(digits) != 10 {
		return ""
	}
	if len(digits) == 10 && checksModulo11(digits) {
		digits = "978" + digits[:9]
		digits += isbnCheckDigit(digits)
		parts = append([]string{"978"}, parts...)
	}
	isBookland := strings.HasPrefix(digits, "978") || strings.HasPrefix(digits, "979")
	if len(digits) != 13 || !isBookland || isbnCheckDigit(digits[:12]) != digits[12:] {
		return ""
	}
	if len(parts) != 5 || len(parts[0]) != 3 || len(parts[4]) != 1 {
		return digits
	}
	parts[4] = digits[12:]
	return strings.Join(parts, "-")
}

// checksModulo11 tests the check digit of an ISSN or of an ISBN with ten digits, where X stands for ten.
func checksModulo11(digits string) bool {
	sum := 0
	for i, digit := range digits {
		value := int(digit - '0')
		if digit == 'X' || digit == 'x' {
			value = 10
		}
		sum += value * (len(digits) - i)
	}
	return sum%11 == 0
}

// isbnCheckDigit returns the digit that follows the first twelve.
func isbnCheckDigit(digits string) string {
	sum := 0
	for i, digit := range digits {
		weight := 1
		if i%2 == 1 {
			weight = 3
		}
		sum += weight * int(digit-'0')
	}
	return strconv.Itoa((10 - sum%10) % 10)
}
