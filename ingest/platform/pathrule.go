package platform

import (
	"fmt"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// A pathRule is one path of one of a profile's rules.
type pathRule struct {
	rule           *profileRule
	kind           event.Kind
	pattern        pattern
	document, file template
}

func newPathRule(r *profileRule, path string) (s *pathRule, err error) {
	kind, known := kinds[r.Kind]
	document := r.Document
	if r.Lookup != "" {
		document = event.Unresolved + r.Lookup
	}
	if !known || kind.OfDocument() != (document != "") || r.Lookup != "" && r.Document != "" {
		return nil, fmt.Errorf("%q: the kind must be view or download with a document or a lookup, or asset or ignore with neither", path)
	}
	s = &pathRule{rule: r, kind: kind}
	s.pattern, err = parsePattern(path)
	if err != nil {
		return nil, err
	}
	s.document, err = parseTemplate(document, s.pattern)
	if err != nil {
		return nil, err
	}
	s.file, err = parseTemplate(r.File, s.pattern)
	return s, err
}

// A result is what an operator's rule or a pathRule makes of a URL.
type result struct {
	kind           event.Kind
	document, file string
	path, query    string // the decoded path if it is not the URL's, and the encoded parameters that matter
	prefix         string // what stood before a path that may lie under any prefix
	media          string // an extension, where the URL has none
	redirect       uint16
	forwards       bool // see Match
}

// classify says what a URL names. Local is the part of its path below the repository's
// root. Paths that cannot lie under any prefix are sought below home.
func (p *profile) classify(loc location, local, home string) (result, bool) {
	var got captures
	if rest, ok := below(local, home); ok {
		for _, s := range p.rooted {
			if s.fits(rest, loc.query, &got) {
				return s.name(loc.path, "", &got), true
			}
		}
	}
	if len(p.anywhere) == 0 {
		return result{}, false
	}
	for at, first := range starts(local) {
		for _, s := range p.anywhere[first] {
			if s.fits(local[at:], loc.query, &got) {
				return s.name(loc.path, local[:at], &got), true
			}
		}
		if slices.Contains(p.NotUnder, first) {
			break
		}
	}
	return result{}, false
}

func (s *pathRule) fits(path, query string, got *captures) bool {
	if !s.pattern.match(path, query, got) {
		return false
	}
	if s.rule.Appended != nil {
		added := extension(path)
		return slices.Contains(s.rule.Appended, added) && namesFile(path[:max(0, strings.LastIndexByte(path, '.'))])
	}
	return s.rule.Extensions == nil || slices.Contains(s.rule.Extensions, extension(path))
}

func (s *pathRule) name(path, prefix string, got *captures) result {
	n := result{kind: s.kind, prefix: prefix, media: s.rule.Media, redirect: s.rule.Redirect}
	if s.kind.OfDocument() {
		n.document = s.document.expand(path, got, true)
		n.file = s.file.expand(path, got, false)
		n.path, n.query = s.pattern.reduce(path, got)
	}
	return n
}

// repository returns the name that a prefix gives, "" for a plain one, and false
// for one that can be no name.
func (p *profile) repository(prefix string) (name string, ok bool) {
	prefix = strings.TrimPrefix(strings.TrimSuffix(prefix, "/index.php"), "/")
	if prefix == "" || slices.Contains(p.PlainPrefixes, strings.ToLower(prefix)) {
		return "", true
	}
	name = strings.TrimLeft(strings.ReplaceAll(prefix, "/", "-"), "~._-")
	return name, name != "" && len(name) <= 64 && isPlain(name) && !strings.Contains(name, "~") && !holdsAddress(name)
}

// below returns the part of a path after a root, which has no slash at its end.
func below(path, root string) (string, bool) {
	rest, ok := strings.CutPrefix(path, root)
	return rest, ok && (rest == "" || rest[0] == '/')
}
