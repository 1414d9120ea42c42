// Package platform tells what a URL names: a document's landing page, one of
// its files, an asset, or nothing of interest. What it knows of each repository
// platform is data, one file a platform in the directory profiles.
package platform

import (
	"bytes"
	"embed"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"github.com/footfall-stats/footfall/event"
)

// Generic names the profile for a site that runs no known platform.
const Generic = "generic"

// ignore is the kind of a rule whose requests are not stored.
const ignore event.Kind = 0

var kinds = map[string]event.Kind{"view": event.View, "download": event.Download, "asset": event.Asset, "ignore": ignore}

//go:embed profiles/*.toml
var profileFiles embed.FS

type profile struct {
	signs  [][]pattern
	shapes []shape
}

// A shape is one path of one of a profile's rules.
type shape struct {
	kind           event.Kind
	pattern        pattern
	extensions     []string
	document, file template
}

type profileFile struct {
	Signs [][]string
	Roots []string
	Rule  []profileRule
}

type profileRule struct {
	Kind, Document, File string
	Paths, Extensions    []string
}

// profiles panics on a faulty file, which is part of the program.
var profiles = sync.OnceValue(func() map[string]*profile {
	entries, err := profileFiles.ReadDir("profiles")
	if err != nil {
		panic(err)
	}
	all := map[string]*profile{}
	for _, entry := range entries {
		data, err := profileFiles.ReadFile("profiles/" + entry.Name())
		if err == nil {
			all[strings.TrimSuffix(entry.Name(), ".toml")], err = parseProfile(data)
		}
		if err != nil {
			panic(fmt.Errorf("profiles/%s: %w", entry.Name(), err))
		}
	}
	return all
})

// Names returns the known platforms in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(profiles())) }

// Check refuses a name that is not among Names, and lists those that are.
func Check(name string) error {
	if profiles()[name] == nil {
		return fmt.Errorf("%q is not a known platform; choose one of %s", name, strings.Join(Names(), ", "))
	}
	return nil
}

func parseProfile(data []byte) (*profile, error) {
	var file profileFile
	if err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(&file); err != nil {
		return nil, err
	}
	p := &profile{signs: make([][]pattern, len(file.Signs))}
	for i, paths := range file.Signs {
		for _, path := range paths {
			sign, err := parsePattern(path)
			if err != nil {
				return nil, err
			}
			p.signs[i] = append(p.signs[i], sign)
		}
	}
	if len(file.Roots) == 0 {
		file.Roots = []string{""}
	}
	for _, rule := range file.Rule {
		for _, root := range file.Roots {
			for _, path := range rule.Paths {
				s, err := rule.shape(root + path)
				if err != nil {
					return nil, err
				}
				p.shapes = append(p.shapes, s)
			}
		}
	}
	return p, nil
}

func (r profileRule) shape(path string) (s shape, err error) {
	kind, known := kinds[r.Kind]
	if !known || kind.OfDocument() != (r.Document != "") {
		return s, fmt.Errorf("%q: the kind must be view or download with a document, or asset or ignore without one", path)
	}
	s = shape{kind: kind, extensions: r.Extensions}
	if s.pattern, err = parsePattern(path); err != nil {
		return s, err
	}
	if s.document, err = parseTemplate(r.Document, s.pattern); err != nil {
		return s, err
	}
	s.file, err = parseTemplate(r.File, s.pattern)
	return s, err
}

// A naming is what a rule or a shape makes of a URL.
type naming struct {
	kind           event.Kind
	document, file string
	query          string // the encoded parameters that name them
}

// name classes a path, of which local is the part below the repository's root.
func (p *profile) name(path, local string) (naming, bool) {
	var got captures
	for i := range p.shapes {
		s := &p.shapes[i]
		if s.pattern.match(local, &got) && (s.extensions == nil || slices.Contains(s.extensions, extension(local))) {
			return naming{kind: s.kind, document: s.document.expand(path, &got), file: s.file.expand(path, &got)}, true
		}
	}
	return naming{}, false
}
