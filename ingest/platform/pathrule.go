package platform

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"net/http"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// A pathRule is one path of one of a profile's rules, with one of its referrers.
type pathRule struct {
	rule           *profileRule
	kind           event.Kind
	method         string
	pattern        pattern
	from           origin   // 0 if the referrer does not matter
	referrer       *pattern // nil if its path does not matter
	document, file template
}

func newPathRule(r *profileRule, path, referrer string) (s *pathRule, err error) {
	kind, known := kinds[r.Kind]
	document := r.Document
	if r.Lookup != "" {
		document = event.Unresolved + r.Lookup
	}
	if !known || kind.OfDocument() != (document != "") || r.Lookup != "" && r.Document != "" {
		return nil, errors.New("the kind must be view or download with a document or a lookup, or another kind with neither")
	}
	if bits.OnesCount(uint(redirectsOf(r.Redirects...))) != len(r.Redirects) {
		return nil, fmt.Errorf("redirects may only be %v", redirectStatuses)
	}
	s = &pathRule{rule: r, kind: kind, method: cmp.Or(r.Method, http.MethodGet)}
	s.pattern, err = parsePattern(path)
	if err != nil {
		return nil, err
	}
	if err := s.setReferrer(r.From, referrer); err != nil {
		return nil, err
	}
	s.document, err = parseTemplate(document, &s.pattern, s.referrer)
	if err != nil {
		return nil, err
	}
	s.file, err = parseTemplate(r.File, &s.pattern, s.referrer)
	return s, err
}

func (s *pathRule) setReferrer(from []string, path string) error {
	for _, name := range from {
		if origins[name] == 0 {
			return fmt.Errorf("from: %q is none of site, elsewhere and nowhere", name)
		}
		s.from |= origins[name]
	}
	if path == "" {
		return nil
	}
	if s.from != 0 {
		return errors.New("referrers are believed only on the site, so such a rule takes no from")
	}
	s.from = fromSite
	parsed, err := parsePattern(path)
	s.referrer = &parsed
	return err
}

// A result is what an operator's rule or a pathRule makes of a request.
type result struct {
	kind           event.Kind
	document, file string
	path, query    string // the decoded path if it is not the URL's, and the encoded parameters that matter
	prefix         string // what stood before a path that may lie under any prefix
	media          string // an extension, where the URL has none
	reason         Reason // why the request is ignored, if not for the usual reason
	// Match describes these.
	redirects                      redirects
	forwards, implied, assumedSite bool
}

// matched holds what a pathRule has found in a request.
type matched struct {
	path, prefix      string
	start             int // the place in path at which the rule's pattern fits
	inURL, inReferrer captures
	assumedSite       bool
}

// classify says what a request names. Local is the part of its path below the repository's
// root. Paths that cannot lie under any prefix are sought below the site's home.
func (p *profile) classify(at *site, r *request, local string) (result, bool) {
	got := &at.matched
	*got = matched{path: r.path}
	if rest, ok := below(local, at.home); ok {
		first := ""
		if rest != "" {
			first = firstSegment(rest)
		}
		for _, s := range p.rooted {
			if s.pattern.mayStartWith(first) && s.fits(at, r, rest, got) {
				return s.name(got), true
			}
		}
	}
	if len(p.anywhere) == 0 {
		return result{}, false
	}
	for start, first := range starts(local) {
		for _, s := range p.anywhere[first] {
			if s.fits(at, r, local[start:], got) {
				got.prefix = local[:start]
				return s.name(got), true
			}
		}
		if slices.Contains(p.NotUnder, first) {
			break
		}
	}
	return result{}, false
}

// fits looks at the referrer last, so that most URLs can be remembered without theirs.
func (s *pathRule) fits(at *site, r *request, path string, got *matched) bool {
	if s.method != r.method || !s.pattern.match(path, r.query, &got.inURL) || !s.fitsExtension(path) {
		return false
	}
	got.start = len(r.path) - len(path)
	if s.from == 0 {
		return true
	}
	ref := at.referrerOf(r)
	if ref.origin&s.from == 0 || !s.fitsReferrer(ref, got) {
		return false
	}
	got.assumedSite = ref.assumed && s.from == fromSite
	return true
}

func (s *pathRule) fitsExtension(path string) bool {
	if s.rule.Embeddable {
		return isEmbeddable(path)
	}
	if s.rule.Appended != nil {
		added := extension(path)
		return slices.Contains(s.rule.Appended, added) && namesFile(path[:max(0, strings.LastIndexByte(path, '.'))])
	}
	return s.rule.Extensions == nil || slices.Contains(s.rule.Extensions, extension(path))
}

// fitsReferrer seeks the referrer's pattern under any prefix.
func (s *pathRule) fitsReferrer(ref referrer, got *matched) bool {
	if s.referrer == nil {
		return true
	}
	for start := range starts(ref.path) {
		if s.referrer.match(ref.path[start:], ref.query, &got.inReferrer) && s.agrees(got) {
			return true
		}
	}
	return false
}

// agrees reports whether each name that both patterns have stands for the same text, and
// the referrer's other_NAME for another text than the URL's NAME.
func (s *pathRule) agrees(got *matched) bool {
	for i, name := range s.referrer.names {
		name, mustDiffer := strings.CutPrefix(name, "other_")
		j := slices.Index(s.pattern.names, name)
		if name != "" && j >= 0 && strings.EqualFold(got.inReferrer.text[i], got.inURL.text[j]) == mustDiffer {
			return false
		}
	}
	return true
}

func (s *pathRule) name(got *matched) result {
	n := result{
		kind: s.kind, prefix: got.prefix, media: s.rule.Media, reason: Reason(s.rule.Reason),
		redirects: redirectsOf(s.rule.Redirects...), forwards: s.rule.Forwards, implied: s.rule.Implied, assumedSite: got.assumedSite,
	}
	if s.kind.OfDocument() {
		n.document = s.document.expand(got, true)
		n.file = s.file.expand(got, false)
		n.path, n.query = s.pattern.reduce(got.path, &got.inURL)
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
