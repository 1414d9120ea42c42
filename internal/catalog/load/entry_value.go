package load

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/footfall-stats/footfall/internal/catalog"
)

const semantics = "info:eu-repo/semantics/"

var (
	isoDate   = regexp.MustCompile(`^(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d\d)(\d\d))?(?:$|[T /-])`)
	year      = regexp.MustCompile(`(?:^|\D)(1[0-9]{3}|20\d\d)(?:\D|$)`)
	orcidForm = regexp.MustCompile(`(?i)^(?:orcid(?: ?id)?:? *)?(?:(?:https?://)?(?:www\.)?orcid\.org/)?(\d{4})[- ]?(\d{4})[- ]?(\d{4})[- ]?(\d{3}[\dX])/?$`)
	namedID   = regexp.MustCompile(`(?i)^(.+?)[\s;,(\[<|]+((?:orcid(?: ?id)?:? *)?(?:\S*orcid\.org/)?(?:\d{4}-){3}\d{3}[\dX])[)\]>]?$`)
	daiForm   = regexp.MustCompile(`(?i)^(?:(info:eu-repo/dai/[a-z]+)/)?(\d{5,}[\dX])$`)
	// noType are values that repositories list among the types, but that tell the version or review.
	noType = regexp.MustCompile(`(?i)^(?:status-type:.*|(?:non)?peer-?reviewed|draft|(?:submitted|accepted|published|updated) ?version|.*/coar/version/.*)$`)
)

// cleanText folds white space and control characters into single spaces.
func cleanText(text string) string {
	gap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\ufeff' }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\ufffd"), gap), " ")
}

// joinTitle joins a title and its subtitle, unless the title holds it already.
func joinTitle(title, subtitle string) string {
	title = cleanText(title)
	subtitle = cleanText(subtitle)
	switch {
	case strings.HasSuffix(title, subtitle):
		return title
	case title == "" || strings.ContainsAny(title[len(title)-1:], ":?!."):
		return cleanText(title + " " + subtitle)
	}
	return title + ": " + subtitle
}

// parseDate writes as much of a date as is certain: 2026-03-01, 2026-03, 2026 or nothing.
func parseDate(text string) string {
	text = cleanText(text)
	if m := isoDate.FindStringSubmatch(text); m != nil && m[1] != "0000" {
		month, _ := strconv.Atoi(m[2] + m[4]) // zero if left out
		day, _ := strconv.Atoi(m[3] + m[5])
		if month < 1 || month > 12 {
			return m[1]
		}
		date := fmt.Sprintf("%s-%02d-%02d", m[1], month, day)
		if _, err := time.Parse(time.DateOnly, date); err != nil {
			return date[:7]
		}
		return date
	}
	if m := year.FindStringSubmatch(text); m != nil && !strings.HasPrefix(text, "info:") {
		return m[1]
	}
	return ""
}

// parseType picks a document's type, preferring the vocabulary that repositories share.
func parseType(values ...string) string {
	first := ""
	for _, value := range values {
		value, shared := strings.CutPrefix(cleanText(value), semantics)
		switch {
		case value == "" || noType.MatchString(value):
		case shared:
			return value
		case first == "" || strings.HasPrefix(first, "http"):
			first = value
		}
	}
	return first
}

// parseORCID writes an ORCID iD in its short form, or returns "" if its form or check digit is wrong.
func parseORCID(text string) string {
	m := orcidForm.FindStringSubmatch(cleanText(text))
	if m == nil {
		return ""
	}
	digits := strings.ToUpper(strings.Join(m[1:], ""))
	sum := 0
	for _, digit := range digits[:15] {
		sum = (sum + int(digit-'0')) * 2
	}
	if digits[15] != "0123456789X"[(12-sum%11)%11] {
		return ""
	}
	return strings.ToUpper(strings.Join(m[1:], "-"))
}

// parseDAI writes a Digital Author Identifier behind its authority, which is the
// Dutch one unless another is named. It returns "" if the text is none.
func parseDAI(authority, text string) string {
	m := daiForm.FindStringSubmatch(cleanText(text))
	if m == nil {
		return ""
	}
	authority = strings.TrimRight(cleanText(authority), "/")
	if m[1] != "" {
		authority = strings.ToLower(m[1])
	} else if authority == "" {
		authority = "info:eu-repo/dai/nl"
	}
	return authority + "/" + strings.ToUpper(m[2])
}

// parseAuthor reads a name, which may end in an ORCID iD: "Doe, Jo (0000-0002-1825-0097)".
func parseAuthor(text string) catalog.Author {
	text = cleanText(text)
	if m := namedID.FindStringSubmatch(text); m != nil {
		return catalog.Author{Name: m[1], ORCID: parseORCID(m[2])}
	}
	return catalog.Author{Name: text}
}

// parseRole reads the name of a bundle, file group or role. It reports false, with
// catalog.Other, for a name that it does not know.
func parseRole(name string) (catalog.Role, bool) {
	switch strings.NewReplacer(" ", "", "-", "", "_", "").Replace(strings.ToLower(cleanText(name))) {
	case "", "original", "content", "fulltext", "dataset", "software":
		return catalog.FullText, true
	case "thumbnail", "thumbnails", "thumbs", "preview", "brandedpreview":
		return catalog.Thumbnail, true
	case "text", "extractedtext":
		return catalog.ExtractedText, true
	case "license", "licence", "cclicense":
		return catalog.Licence, true
	case "other", "metadata", "ore", "sword":
		return catalog.Other, true
	}
	return catalog.Other, false
}

// parseSize reads a number of bytes. Anything else is zero, which means unknown.
func parseSize(text string) int64 {
	size, err := strconv.ParseInt(strings.TrimSuffix(cleanText(text), " bytes"), 10, 64)
	if err != nil || size < 0 {
		return 0
	}
	return size
}

func mediaType(text string) string {
	text, _, _ = strings.Cut(text, ";")
	text = strings.ToLower(cleanText(text))
	if strings.Count(text, "/") == 1 && !strings.Contains(text, " ") {
		return text
	}
	return ""
}
