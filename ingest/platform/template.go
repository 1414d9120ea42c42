package platform

import (
	"fmt"
	"slices"
	"strings"
)

// A template builds a name from what a pattern captured.
type template []piece

// A piece is fixed text, followed by a capture unless that is negative.
type piece struct {
	text    string
	capture int
}

const (
	noCapture = -1
	wholePath = -2
)

func parseTemplate(text string, p pattern) (template, error) {
	named := slices.Clone(p.segments)
	for _, parameter := range p.parameters {
		named = append(named, parameter.value)
	}
	var t template
	for rest := text; rest != ""; {
		fixed, after, found := strings.Cut(rest, "{")
		var name string
		name, rest, _ = strings.Cut(after, "}")
		next := piece{fixed, slices.IndexFunc(named, func(s segment) bool { return name != "" && s.name == name })}
		if name == "path" {
			next.capture = wholePath
		}
		if found && next.capture == noCapture {
			return nil, fmt.Errorf("%q: the path has no segment named %q", text, name)
		}
		t = append(t, next)
	}
	return t, nil
}

// expand writes UUIDs in lower case if the name is an id.
func (t template) expand(path string, got *captures, id bool) string {
	var name string
	for _, p := range t {
		switch {
		case p.capture == noCapture:
			name += p.text
		case p.capture == wholePath:
			name += p.text + path
		case id && isUUID(got.text[p.capture]):
			name += p.text + strings.ToLower(got.text[p.capture])
		default:
			name += p.text + got.text[p.capture]
		}
	}
	return name
}
