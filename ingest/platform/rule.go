package platform

import (
	"net/url"
	"regexp"
	"strings"
)

// Rule is one of the operator's URL rules. Match sees the decoded path, followed
// by "?" and the decoded query if there is one. Its group "document" names the
// document and its group "file" the file; without them the path does.
type Rule struct {
	Kind  string // "view", "download" or "ignore"
	Match *regexp.Regexp
}

// A subject is the text that rules are matched against.
type subject struct {
	text    string
	pathEnd int
}

// newSubject leaves encoded what would read as a separator, and empties the
// parameters that hold secrets, so that no rule can capture one.
func newSubject(loc location) subject {
	var text strings.Builder
	text.WriteString(strings.ReplaceAll(loc.path, "?", "%3F"))
	pathEnd := text.Len()
	separator := "?"
	for parameter := range strings.SplitSeq(loc.query, "&") {
		if parameter == "" {
			continue
		}
		parameter = dropSecrets(decode(parameter))
		if name, _, _ := strings.Cut(parameter, "="); isSecret(name) {
			parameter = name + "="
		}
		text.WriteString(separator)
		text.WriteString(strings.ReplaceAll(parameter, "&", "%26"))
		separator = "&"
	}
	return subject{text: text.String(), pathEnd: pathEnd}
}

func (r Rule) name(s subject, path string) (result, bool) {
	kind := kinds[r.Kind]
	if kind == ignore {
		return result{}, r.Match.MatchString(s.text)
	}
	match := r.Match.FindStringSubmatchIndex(s.text)
	if match == nil {
		return result{}, false
	}
	n := result{kind: kind, document: path}
	if r.Match.SubexpIndex("document") >= 0 {
		n.document, n.query = r.capture("document", s, match)
		if n.document == "" {
			return result{}, false
		}
	}
	if r.Kind != "download" {
		return n, true
	}
	file, parameter := r.capture("file", s, match)
	n.file = file
	if file == "" {
		n.file = path
	}
	if parameter != "" && parameter != n.query {
		n.query = strings.TrimPrefix(n.query+"&"+parameter, "&")
	}
	return n, true
}

// capture returns a group's text, and the query parameter in which it ends.
func (r Rule) capture(group string, s subject, match []int) (text, parameter string) {
	start, end := r.span(group, match)
	if start <= s.pathEnd && end > s.pathEnd {
		// A greedy group ran into the query. It stays out if the rule can do without.
		if short := r.Match.FindStringSubmatchIndex(s.text[:s.pathEnd]); short != nil {
			start, end = r.span(group, short)
		}
	}
	if end <= s.pathEnd {
		return s.text[start:end], ""
	}
	inQuery := max(start, s.pathEnd+1)
	if i := strings.IndexByte(s.text[inQuery:end], '&'); i >= 0 {
		end = inQuery + i
	}
	from := s.pathEnd + 1 + strings.LastIndexByte(s.text[s.pathEnd+1:inQuery], '&') + 1
	name, value, valued := strings.Cut(strings.ReplaceAll(s.text[from:end], "%26", "&"), "=")
	parameter = url.QueryEscape(name)
	if valued {
		parameter += "=" + url.QueryEscape(value)
	}
	return s.text[start:end], parameter
}

// span finds the first group of that name that matched; alternatives may repeat it.
func (r Rule) span(group string, match []int) (start, end int) {
	for i, name := range r.Match.SubexpNames() {
		if name == group && match[2*i] < match[2*i+1] {
			return match[2*i], match[2*i+1]
		}
	}
	return 0, 0
}
