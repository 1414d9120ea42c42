package platform

import (
	"fmt"
	"strings"
)

const maxSegments = 12

// A pattern matches a path segment by segment.
type pattern []segment

// captures holds the text that each segment of a pattern matched.
type captures [maxSegments]string

type segment struct {
	name string
	rest bool // takes all that is left of the path
	fits func(string) bool
}

var segmentTypes = map[string]func(string) bool{
	"":       func(s string) bool { return s != "" },
	"rest":   func(s string) bool { return s != "" && !strings.HasSuffix(s, "/") },
	"number": isNumber,
	"serial": func(s string) bool { return isNumber(s) && (len(s) != 4 || s < "1900" || s > "2099") },
}

func isNumber(s string) bool { return isDigits(s) && s[0] != '0' }

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

func parsePattern(text string) (pattern, error) {
	parts := strings.Split(text, "/")
	if parts[0] != "" || len(parts) < 2 || len(parts) > maxSegments+1 {
		return nil, fmt.Errorf("%q must start with a slash and have at most %d segments", text, maxSegments)
	}
	var p pattern
	for i, part := range parts[1:] {
		s := segment{fits: func(s string) bool { return s == part }}
		if strings.HasPrefix(part, "{") && strings.HasSuffix(part, "}") {
			name, kind, _ := strings.Cut(part[1:len(part)-1], ":")
			s = segment{name: name, rest: kind == "rest", fits: segmentTypes[kind]}
			if s.fits == nil || s.rest && i != len(parts)-2 {
				return nil, fmt.Errorf("%q: the type of %s must be number, serial or, at the end, rest", text, part)
			}
		} else if prefix, suffix, ok := strings.Cut(part, "*"); ok {
			s.fits = func(s string) bool { return strings.HasPrefix(s, prefix) && strings.HasSuffix(s[len(prefix):], suffix) }
		}
		p = append(p, s)
	}
	return p, nil
}

func (p pattern) match(path string, got *captures) bool {
	for i := range p {
		if path == "" {
			return false
		}
		path = path[1:]
		end := strings.IndexByte(path, '/')
		if end < 0 || p[i].rest {
			end = len(path)
		}
		if !p[i].fits(path[:end]) {
			return false
		}
		got[i], path = path[:end], path[end:]
	}
	return path == ""
}

// A template builds a name from what a pattern captured.
type template []piece

// A piece is fixed text, followed by a segment's text unless segment is negative.
type piece struct {
	text    string
	segment int
}

const (
	noSegment = -1
	wholePath = -2
)

func parseTemplate(text string, p pattern) (template, error) {
	var t template
	for rest := text; rest != ""; {
		fixed, after, found := strings.Cut(rest, "{")
		var name string
		name, rest, _ = strings.Cut(after, "}")
		next := piece{text: fixed, segment: noSegment}
		if name == "path" {
			next.segment = wholePath
		}
		for i := range p {
			if name != "" && p[i].name == name {
				next.segment = i
			}
		}
		if found && next.segment == noSegment {
			return nil, fmt.Errorf("%q: the path has no segment named %q", text, name)
		}
		t = append(t, next)
	}
	return t, nil
}

func (t template) expand(path string, got *captures) string {
	var name string
	for _, p := range t {
		switch p.segment {
		case noSegment:
			name += p.text
		case wholePath:
			name += p.text + path
		default:
			name += p.text + got[p.segment]
		}
	}
	return name
}
