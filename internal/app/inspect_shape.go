package app

import (
	"path"
	"slices"
	"strings"
)

const (
	shownShapes   = 15
	maxSegments   = 6
	maxParameters = 6
	maxWord       = 24
)

// Shape stands for the ignored URLs that differ only in ids, file names and values.
type Shape struct {
	Shape  string `json:"shape"`
	Reason string `json:"reason"`
	Lines  int64  `json:"lines"`
}

// A shapeKey is a shape, a space and a reason.
type shapeKey string

func topShapes(counts frequencies[shapeKey]) []Shape {
	shapes := []Shape{}
	for _, key := range counts.commonest(shownShapes) {
		shape, reason, _ := strings.Cut(string(key), " ")
		shapes = append(shapes, Shape{shape, reason, counts[key]})
	}
	return shapes
}

// shapeOf keeps nothing of a URL but plain words, so that it shows no address,
// token, login name or control character.
func shapeOf(target, login string) string {
	target, _, _ = strings.Cut(target, "#")
	target, query, _ := strings.Cut(target, "?")
	if _, rest, absolute := strings.Cut(target, "://"); absolute && !strings.HasPrefix(target, "/") {
		_, target, _ = strings.Cut(rest, "/")
	}
	var parts []string
	for part := range strings.FieldsFuncSeq(target, func(r rune) bool { return r == '/' }) {
		if len(parts) == maxSegments {
			parts = append(parts, "...")
			break
		}
		part, _, _ = strings.Cut(part, ";")
		if login != "" && strings.EqualFold(part, login) {
			part = "*"
		}
		parts = append(parts, segmentShape(part))
	}
	shape := "/" + strings.Join(parts, "/")
	if len(parts) > 0 && strings.HasSuffix(target, "/") {
		shape += "/"
	}
	if names := parameterNames(query); len(names) > 0 {
		shape += "?" + strings.Join(names, "=&") + "="
	}
	return shape
}

func segmentShape(part string) string {
	switch ext := path.Ext(part); {
	case part != "" && strings.Trim(part, "0123456789") == "":
		return "{n}"
	case len(part) == 36 && strings.Count(part, "-") == 4 && strings.Trim(strings.ToLower(part), "0123456789abcdef-") == "":
		return "{uuid}"
	case strings.HasSuffix(part, "ThumbnailVersion"): // EPrints gives a thumbnail the name of its full text.
		return "*ThumbnailVersion"
	case isWord(part):
		return part
	case len(ext) < 3 || len(ext) > 6 || !isWord(ext[1:]):
		return "*"
	case isScript(ext) && isWord(strings.TrimSuffix(part, ext)):
		return part
	default:
		return "*" + strings.ToLower(ext)
	}
}

func isScript(ext string) bool {
	return slices.Contains([]string{".php", ".xhtml", ".jsp", ".cgi", ".asp", ".aspx", ".action"}, ext)
}

// isWord allows the digits of "oai2" or "opus4-a1", and too few for an address or an id.
func isWord(s string) bool {
	digits := 0
	for i, c := range []byte(s) {
		switch {
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', c == '_':
		case i > 0 && c == '-':
		case i > 0 && '0' <= c && c <= '9':
			digits++
		default:
			return false
		}
	}
	return s != "" && len(s) <= maxWord && digits <= 2
}

func parameterNames(query string) []string {
	var names []string
	for parameter := range strings.SplitSeq(query, "&") {
		if name, _, valued := strings.Cut(parameter, "="); valued && isWord(name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)
	return names[:min(len(names), maxParameters)]
}
