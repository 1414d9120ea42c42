package platform

import (
	"fmt"
	"iter"
	"net/url"
	"strings"
)

const (
	maxCaptures = 12
	// maxPrefix is how many segments may stand before a path that holds anywhere.
	maxPrefix = 5
)

// A pattern matches a path segment by segment, and then its parameters.
type pattern struct {
	segments   []segment
	tail       tail
	parameters []parameter
	names      []string // of the segments, then of the parameters, as in captures
}

// A tail says what a pattern's last segment takes.
type tail uint8

const (
	oneSegment tail = iota
	restOfPath
	pairs // any number of /key/value, which are parameters like those of the query
)

type parameter struct {
	key     string
	value   segment
	earlier int // how many of the pattern's parameters before it have the same key
}

// captures holds what a pattern matched.
type captures struct {
	text    [maxCaptures]string // of the segments, then of the parameters
	inPairs [maxCaptures]bool   // by parameter
}

func parsePattern(text string) (p pattern, err error) {
	path, query, _ := strings.Cut(text, "?")
	parts := strings.Split(path, "/")
	if parts[0] != "" || len(parts) < 2 || len(parts)+strings.Count(query, "&") > maxCaptures {
		return p, fmt.Errorf("%q must start with a slash and have at most %d segments and parameters", text, maxCaptures-1)
	}
	last := &parts[len(parts)-1]
	if name, ok := strings.CutSuffix(*last, ":rest}"); ok {
		p.tail = restOfPath
		*last = name + "}"
	} else if *last == "{:pairs}" {
		p.tail = pairs
		*last = "{}"
	}
	for _, part := range parts[1:] {
		s, err := parseSegment(part)
		if err != nil {
			return p, fmt.Errorf("%q: %w", text, err)
		}
		p.segments = append(p.segments, s)
		p.names = append(p.names, s.name)
	}
	seen := map[string]int{}
	for condition := range strings.FieldsFuncSeq(query, func(r rune) bool { return r == '&' }) {
		key, value, _ := strings.Cut(condition, "=")
		s, err := parseSegment(value)
		if err != nil {
			return p, fmt.Errorf("%q: %w", text, err)
		}
		p.parameters = append(p.parameters, parameter{key, s, seen[key]})
		seen[key]++
		p.names = append(p.names, s.name)
	}
	return p, nil
}

// mayStartWith is a quick test that rules out most patterns by a path's first segment.
func (p *pattern) mayStartWith(first string) bool {
	s := &p.segments[0]
	return s.fits != nil || s.literal == first
}

func (p *pattern) match(path, query string, got *captures) bool {
	var inPath string
	for i := range p.segments {
		last := i == len(p.segments)-1
		if last && p.tail == pairs {
			inPath = path
			got.text[i] = path
			path = ""
			break
		}
		if path == "" {
			return false
		}
		text := firstSegment(path)
		if last && p.tail == restOfPath {
			text = path[1:]
			if strings.HasSuffix(text, "/") {
				return false
			}
		}
		if !p.segments[i].accepts(text) {
			return false
		}
		got.text[i] = text
		path = path[1+len(text):]
	}
	if path != "" {
		return false
	}
	for i := range p.parameters {
		want := &p.parameters[i]
		value, ok := want.inPairs(inPath)
		got.inPairs[i] = ok
		if !ok {
			value, ok = laterQueryValue(query, want.key, want.earlier)
			if !ok || !want.value.accepts(value) {
				return false
			}
		}
		got.text[len(p.segments)+i] = value
	}
	return true
}

// inPairs finds the parameter among /key/value pairs. It tries every segment as the
// key, since a value may be empty or hold slashes.
func (p *parameter) inPairs(path string) (string, bool) {
	for path != "" {
		key := firstSegment(path)
		path = path[1+len(key):]
		if key == p.key && path != "" && p.value.accepts(firstSegment(path)) {
			return firstSegment(path), true
		}
	}
	return "", false
}

// reduce returns a URL that p matches alike, with no parameter but p's own.
func (p *pattern) reduce(path string, got *captures) (reduced, query string) {
	if p.tail == pairs {
		path = path[:len(path)-len(got.text[len(p.segments)-1])]
	}
	for i := range p.parameters {
		key := p.parameters[i].key
		value := got.text[len(p.segments)+i]
		if got.inPairs[i] {
			path += "/" + key + "/" + value
		} else {
			query += "&" + url.QueryEscape(key) + "=" + url.QueryEscape(value)
		}
	}
	return path, strings.TrimPrefix(query, "&")
}

// firstSegment returns the first segment of a path, which must start with a slash.
func firstSegment(path string) string {
	if end := strings.IndexByte(path[1:], '/'); end >= 0 {
		return path[1 : 1+end]
	}
	return path[1:]
}

// starts yields each place at which a path could begin behind a prefix, with the segment there.
func starts(path string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for at, depth := 0, 0; at < len(path) && depth <= maxPrefix; depth++ {
			first := firstSegment(path[at:])
			if !yield(at, first) {
				return
			}
			at += 1 + len(first)
		}
	}
}
