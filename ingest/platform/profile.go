// Package platform tells what a URL names: a document's landing page, one of
// its files, an asset, or nothing of interest. What it knows of each repository
// platform is data, one file a platform in the directory profiles.
package platform

import (
	"bytes"
	"embed"
	"errors"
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

// under joins a detected platform and the prefix that its rules need.
const under = " under "

// ignore is the kind of a rule whose requests are not stored.
const ignore event.Kind = 0

var kinds = map[string]event.Kind{"view": event.View, "download": event.Download, "asset": event.Asset, "challenge": event.Challenge, "login": event.LoginPage, "ignore": ignore}

//go:embed profiles/*.toml
var profileFiles embed.FS

type profile struct {
	profileFile
	signs     [][]pattern
	rooted    []*pathRule
	anywhere  map[string][]*pathRule // by their first segment
	redirects redirects              // of any of its rules
	// withFamily has this profile's rules, followed by those of its family. It is nil
	// unless another profile includes this one.
	withFamily *profile
}

type profileFile struct {
	Aliases, Includes, Roots []string
	Signs                    [][]string
	NotUnder                 []string `toml:"not_under"`
	Mounts                   []string
	PrefixNamesRepository    bool     `toml:"prefix_names_repository"`
	PlainPrefixes            []string `toml:"plain_prefixes"`
	RulesOf                  string   `toml:"rules_of"` // a profile whose rules also hold under this one's roots
	Rule                     []profileRule
}

// A profileRule is one [[rule]] of a profile. docs/dev/formats.md describes its keys.
type profileRule struct {
	Kind, Document, Lookup, File, Media string
	Method, Reason                      string
	Paths, Extensions, Appended         []string
	From, Referrers                     []string
	Redirects                           []uint16
	Forwards, Implied, Embeddable       bool
}

//go:embed walls.toml
var wallsFile []byte

// walls returns the rules for the paths of bot walls, which hold on every platform.
var walls = sync.OnceValue(func() *profile {
	p, err := parseProfile(wallsFile)
	if err != nil {
		panic(fmt.Errorf("walls.toml: %w", err))
	}
	return p
})

// profiles returns all profiles by name. It panics on a faulty one, since the files
// are part of the program.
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
	for _, p := range all {
		for _, name := range p.Includes {
			p.include(all[name])
			all[name].withFamily = ledBy(name, p.Includes, all)
		}
	}
	return all
})

// ledBy joins the members of a family, with the named one first.
func ledBy(first string, members []string, all map[string]*profile) *profile {
	family := &profile{profileFile: profileFile{Includes: members}, anywhere: map[string][]*pathRule{}}
	family.include(all[first])
	for _, name := range members {
		if name != first {
			family.include(all[name])
		}
	}
	return family
}

// include adds another profile's rules behind p's own.
func (p *profile) include(other *profile) {
	p.NotUnder = append(p.NotUnder, other.NotUnder...)
	p.rooted = append(p.rooted, other.rooted...)
	for first, rules := range other.anywhere {
		p.anywhere[first] = append(p.anywhere[first], rules...)
	}
}

// familyOf returns the platform that includes the named one, or else the name.
func familyOf(name string) string {
	for family, p := range profiles() {
		if slices.Contains(p.Includes, name) {
			return family
		}
	}
	return name
}

// Names returns the known platforms in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(profiles())) }

// Spellings returns Names, followed by their aliases.
func Spellings() []string {
	all := Names()
	for _, name := range Names() {
		all = append(all, profiles()[name].Aliases...)
	}
	return all
}

// Parse takes one of Spellings or a Detector's finding, such as "eprints under /x".
// It returns one of Names, or "" if there is none, and the finding's path prefix.
func Parse(platform string) (name, prefix string) {
	platform, prefix, _ = strings.Cut(platform, under)
	for name, p := range profiles() {
		if name == platform || slices.Contains(p.Aliases, platform) {
			return name, prefix
		}
	}
	return "", ""
}

// Check refuses what Parse does not know, and lists Names.
func Check(platform string) error {
	if name, _ := Parse(platform); name == "" {
		return fmt.Errorf("%q is not a known platform; choose one of %s", platform, strings.Join(Names(), ", "))
	}
	return nil
}

func parseProfile(data []byte) (*profile, error) {
	p := &profile{anywhere: map[string][]*pathRule{}}
	if err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(&p.profileFile); err != nil {
		return nil, err
	}
	if p.RulesOf != "" {
		borrowed, err := rulesOf(p.RulesOf)
		if err != nil {
			return nil, fmt.Errorf("rules_of: %w", err)
		}
		p.Rule = append(p.Rule, borrowed...)
	}
	p.signs = make([][]pattern, len(p.Signs))
	for i, paths := range p.Signs {
		if len(paths) == 0 || len(paths) > maxSignPaths {
			return nil, fmt.Errorf("sign %d must have 1 to %d paths", i+1, maxSignPaths)
		}
		for _, path := range paths {
			sign, err := parsePattern(path)
			if err != nil {
				return nil, err
			}
			p.signs[i] = append(p.signs[i], sign)
		}
	}
	if len(p.Roots) == 0 {
		p.Roots = []string{""}
	}
	for i := range p.Rule {
		for _, root := range p.Roots {
			for _, path := range p.Rule[i].Paths {
				if !strings.HasPrefix(path, "/**") {
					path = root + path
				}
				if err := p.add(&p.Rule[i], path); err != nil {
					return nil, err
				}
			}
		}
	}
	return p, nil
}

// rulesOf returns the rules that the named profile's file holds.
func rulesOf(name string) ([]profileRule, error) {
	data, err := profileFiles.ReadFile("profiles/" + name + ".toml")
	if err != nil {
		return nil, err
	}
	var file profileFile
	err = toml.Unmarshal(data, &file)
	return file.Rule, err
}

func (p *profile) add(rule *profileRule, path string) error {
	path, anywhere := strings.CutPrefix(path, "/**")
	// A rule with several referrers becomes a pathRule for each.
	referrers := rule.Referrers
	if len(referrers) == 0 {
		referrers = []string{""}
	}
	for _, referrer := range referrers {
		s, err := newPathRule(rule, path, referrer)
		if err == nil {
			err = p.insert(s, anywhere)
		}
		if err != nil {
			return fmt.Errorf("%q: %w", path, err)
		}
	}
	return nil
}

func (p *profile) insert(s *pathRule, anywhere bool) error {
	p.redirects |= redirectsOf(s.rule.Redirects...)
	switch first := s.pattern.segments[0]; {
	case !anywhere:
		p.rooted = append(p.rooted, s)
	case first.fits != nil:
		return errors.New("fixed text must follow /**")
	default:
		p.anywhere[first.literal] = append(p.anywhere[first.literal], s)
	}
	return nil
}
