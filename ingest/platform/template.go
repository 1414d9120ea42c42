package platform

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/urlpath"
)

// A template builds a name from what a rule's patterns captured.
type template []piece

// A piece is fixed text, followed by a value unless that is nil.
type piece struct {
	text  string
	value func(*matched) string
}

// conversions are what a template can do to a value, as in {id|upper}.
var conversions = map[string]func(string) string{
	"":      func(s string) string { return s },
	"lower": strings.ToLower,
	"upper": strings.ToUpper,
	// A persistent identifier has its scheme in lower case and the rest in upper case.
	"pid": func(s string) string {
		scheme, rest, found := strings.Cut(s, ":")
		if !found {
			return s
		}
		return strings.ToLower(scheme) + ":" + strings.ToUpper(rest)
	},
	// A folder ends in a slash, unless there is none.
	"folder": func(s string) string {
		if s == "" {
			return ""
		}
		return s + "/"
	},
	// A number loses its leading zeros. Other text, such as a UUID, stays as it is.
	"number": func(s string) string {
		if !isDigits(s) {
			return s
		}
		return cmp.Or(strings.TrimLeft(s, "0"), "0")
	},
	"mycore":  mycoreID,
	"decoded": decode,
	// Of a list such as 9,10 only the first is kept.
	"first": func(s string) string {
		first, _, _ := strings.Cut(s, ",")
		return first
	},
}

// mycoreID writes PROJECT_TYPE_NUMBER as MyCoRe does, which takes the type in any letter
// case and the number with or without zeros. A site may have set more than the usual
// eight digits, so a longer number stays as it is.
func mycoreID(id string) string {
	const usualDigits = 8
	parts := strings.Split(id, "_")
	if len(parts) != 3 || !isDigits(parts[2]) {
		return id
	}
	zeros := strings.Repeat("0", max(0, usualDigits-len(parts[2])))
	return parts[0] + "_" + strings.ToLower(parts[1]) + "_" + zeros + parts[2]
}

// parseTemplate reads a text such as "{prefix}/{suffix}". The referrer's pattern may be nil.
func parseTemplate(text string, url, referrer *pattern) (template, error) {
	var t template
	for rest := text; rest != ""; {
		fixed, after, found := strings.Cut(rest, "{")
		var field string
		field, rest, _ = strings.Cut(after, "}")
		if !found {
			return append(t, piece{text: fixed}), nil
		}
		name, conversion, _ := strings.Cut(field, "|")
		value := valueNamed(name, url, referrer)
		convert := conversions[conversion]
		if value == nil {
			return nil, fmt.Errorf("%q: the path has no segment named %q", text, name)
		}
		if convert == nil {
			return nil, fmt.Errorf("%q: there is no conversion %q", text, conversion)
		}
		t = append(t, piece{fixed, func(got *matched) string { return convert(value(got)) }})
	}
	return t, nil
}

func valueNamed(name string, url, referrer *pattern) func(*matched) string {
	switch name {
	case "":
		return nil
	case "path":
		return func(got *matched) string { return got.path }
	case "scope":
		return func(got *matched) string { return scopeOf(got.path, got.start) }
	}
	if i := slices.Index(url.names, name); i >= 0 {
		return func(got *matched) string { return got.inURL.text[i] }
	}
	if referrer == nil {
		return nil
	}
	if i := slices.Index(referrer.names, name); i >= 0 {
		return func(got *matched) string { return got.inReferrer.text[i] }
	}
	return nil
}

// scopeOf returns the name, such as a journal's, before the place in a path at which a rule fits.
func scopeOf(path string, start int) string { return strings.ToLower(urlpath.Scope(path[:start])) }

// expand writes UUIDs in lower case if the name is an id.
func (t template) expand(got *matched, id bool) string {
	var name string
	for _, p := range t {
		name += p.text
		if p.value == nil {
			continue
		}
		value := p.value(got)
		if id && isUUID(value) {
			value = strings.ToLower(value)
		}
		name += value
	}
	return name
}
