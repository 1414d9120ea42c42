package platform

import (
	"cmp"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
)

// Rule is one of the operator's URL rules. Match sees the decoded path, followed
// by "?" and the decoded query if there is one. Its group "document" names the
// document and its group "file" the file; without them the path does.
type Rule struct {
	Kind  string // "view", "download" or "ignore"
	Match *regexp.Regexp
	// Method is the request's method. If it is empty, it is GET.
	Method string
	// Referrer, if set, must match the referrer, which must be on the repository's own
	// site. It sees that URL as Match sees the request's, and its groups count as well.
	Referrer *regexp.Regexp
	// Redirect is a status such as 302 that stands for success, or 0.
	Redirect uint16
	// Document and File, if set, build the names from groups, as in "{journal}/{id}".
	Document, File string
}

var groupInName = regexp.MustCompile(`\{(\w*)\}`)

// MissingGroup returns the first group in a name such as "{journal}/{id}" that neither
// of the rule's patterns has.
func (r Rule) MissingGroup(name string) (group string, missing bool) {
	for _, used := range groupInName.FindAllStringSubmatch(name, -1) {
		if !r.hasGroup(used[1]) {
			return used[1], true
		}
	}
	return "", false
}

func (r Rule) hasGroup(group string) bool {
	return r.Match.SubexpIndex(group) >= 0 || r.Referrer != nil && r.Referrer.SubexpIndex(group) >= 0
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
		if name, _, _ := strings.Cut(parameter, "="); redact.IsSecret(name) {
			parameter = name + "="
		}
		text.WriteString(separator)
		text.WriteString(strings.ReplaceAll(parameter, "&", "%26"))
		separator = "&"
	}
	return subject{text: text.String(), pathEnd: pathEnd}
}

func (r Rule) name(at *site, asked *request, s subject) (result, bool) {
	if cmp.Or(r.Method, http.MethodGet) != asked.method {
		return result{}, false
	}
	found := groups{url: submatch{r.Match, s, r.Match.FindStringSubmatchIndex(s.text)}}
	if found.url.indexes == nil {
		return result{}, false
	}
	n := result{kind: kinds[r.Kind], document: asked.path, redirects: redirectsOf(r.Redirect)}
	if r.Referrer != nil {
		ref := at.referrerOf(asked)
		from := newSubject(ref.location)
		found.referrer = submatch{r.Referrer, from, r.Referrer.FindStringSubmatchIndex(from.text)}
		if ref.origin&fromSite == 0 || found.referrer.indexes == nil {
			return result{}, false
		}
		n.assumedSite = ref.assumed
	}
	if n.kind == ignore {
		return n, true
	}
	if r.Document != "" || r.hasGroup("document") {
		n.document = found.expand(cmp.Or(r.Document, "{document}"))
		if n.document == "" {
			return result{}, false
		}
	}
	if n.kind == event.Download {
		n.file = cmp.Or(found.expand(cmp.Or(r.File, "{file}")), asked.path)
	}
	n.query = strings.Join(found.parameters, "&")
	return n, true
}

// A submatch is where a pattern's groups lie in a subject.
type submatch struct {
	pattern *regexp.Regexp
	subject subject
	indexes []int
}

// groups holds what a rule's patterns have matched.
type groups struct {
	url, referrer submatch
	// parameters are those of the URL's query that a name was taken from.
	parameters []string
}

// expand fills in the groups of a name. It returns "" if one of them is empty.
func (g *groups) expand(name string) string {
	complete := true
	name = groupInName.ReplaceAllStringFunc(name, func(braced string) string {
		group := strings.Trim(braced, "{}")
		text, parameter := g.url.capture(group)
		if parameter != "" && !slices.Contains(g.parameters, parameter) {
			g.parameters = append(g.parameters, parameter)
		}
		if text == "" && g.referrer.pattern != nil {
			text, _ = g.referrer.capture(group)
		}
		complete = complete && text != ""
		return text
	})
	if !complete {
		return ""
	}
	return name
}

// capture returns a group's text, and the query parameter in which it ends.
func (m submatch) capture(group string) (text, parameter string) {
	s := m.subject
	start, end := m.span(group, m.indexes)
	if start <= s.pathEnd && end > s.pathEnd {
		// A greedy group ran into the query. It stays out if the rule can do without.
		if short := m.pattern.FindStringSubmatchIndex(s.text[:s.pathEnd]); short != nil {
			start, end = m.span(group, short)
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
func (m submatch) span(group string, match []int) (start, end int) {
	for i, name := range m.pattern.SubexpNames() {
		if name == group && match[2*i] < match[2*i+1] {
			return match[2*i], match[2*i+1]
		}
	}
	return 0, 0
}
