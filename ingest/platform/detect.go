package platform

import (
	"cmp"
	"maps"
	"slices"
	"sync"
)

// maxClues bounds what a Detector holds for one repository.
const maxClues = 1 << 14

// maxSignPaths lets the paths of a sign be the bits of a number.
const maxSignPaths = 63

// Detector finds the platforms of repositories that have none set. It counts the
// answered requests that are signs of each, so the order of the lines does not matter.
type Detector struct {
	matcher  *Matcher
	evidence []*evidence // by repository; nil if its platform is set
}

// A sign is a list of paths that only one platform answers, all under one prefix.
type sign struct {
	platform string
	profile  *profile
	paths    []pattern
}

// A signPath is one of a sign's paths.
type signPath struct {
	sign  *sign
	index int
}

// signPaths holds all signs by their first segment, or under "" if that is not fixed.
var signPaths = sync.OnceValue(func() map[string][]signPath {
	all := map[string][]signPath{}
	for name, p := range profiles() {
		for _, paths := range p.signs {
			s := &sign{name, p, paths}
			for i, path := range paths {
				first := path.segments[0].literal
				all[first] = append(all[first], signPath{s, i})
			}
		}
	}
	return all
})

type clue struct {
	sign   *sign
	prefix string
}

type sightings struct {
	paths    uint64 // a bit for each that was seen
	requests int
}

type evidence struct {
	clues map[clue]sightings
	sure  bool
}

// NewDetector takes the same repositories as NewMatcher.
func NewDetector(repositories []Repository) *Detector {
	d := &Detector{matcher: NewMatcher(repositories), evidence: make([]*evidence, len(repositories))}
	for i, r := range repositories {
		if r.Platform == "" {
			d.evidence[i] = &evidence{clues: map[clue]sightings{}}
		}
	}
	return d
}

// See takes note of a request. Failed ones say nothing, since scanners try the
// paths of every platform everywhere.
func (d *Detector) See(host, target []byte, status uint16) {
	if status >= 400 {
		return
	}
	loc, ok := locate(string(target))
	if !ok {
		return
	}
	sites, oneSite := d.matcher.route(string(host), loc)
	if len(sites) != 1 && !oneSite {
		return
	}
	for _, s := range sites {
		if local, ok := below(loc.path, s.root); ok && d.evidence[s.index] != nil {
			d.evidence[s.index].see(local, loc.query, status)
		}
	}
}

func (e *evidence) see(path, query string, status uint16) {
	var got captures
	all := signPaths()
	unfixed := all[""]
	for at, first := range starts(path) {
		if first == "" {
			return
		}
		for _, candidates := range [...][]signPath{all[first], unfixed} {
			for _, c := range candidates {
				redirect := c.sign.profile.redirect
				if (answered(status) || redirect != 0 && status == redirect) && c.sign.paths[c.index].match(path[at:], query, &got) {
					e.note(c, path[:at])
				}
			}
		}
		// A prefix may be shown and remembered, so it is a plain name.
		if !isPlain(first) || holdsAddress(first) {
			return
		}
	}
}

func (e *evidence) note(c signPath, prefix string) {
	for _, part := range starts(prefix) {
		if slices.Contains(c.sign.profile.NotUnder, part) {
			return
		}
	}
	key := clue{c.sign, prefix}
	seen, known := e.clues[key]
	if !known && len(e.clues) >= maxClues {
		return
	}
	seen.paths |= 1 << c.index
	seen.requests++
	e.clues[key] = seen
	// The signs of a family leave open which of its members it is.
	e.sure = e.sure || seen.complete(c.sign) && c.sign.profile.Includes == nil
}

func (s sightings) complete(of *sign) bool { return s.paths == 1<<len(of.paths)-1 }

// finding picks the platform or family with the most requests. A family gives
// way to its member if only one was seen.
func (e *evidence) finding() string {
	requests := map[string]int{}
	for c, seen := range e.clues {
		if seen.complete(c.sign) {
			requests[c.sign.platform] += seen.requests
		}
	}
	for name, family := range profiles() {
		members := slices.DeleteFunc(slices.Clone(family.Includes), func(member string) bool { return requests[member] == 0 })
		if len(members) == 1 {
			requests[members[0]] += requests[name]
			delete(requests, name)
			continue
		}
		for _, member := range members {
			requests[name] += requests[member]
		}
	}
	name := commonest(requests)
	if name == "" || profiles()[name].rooted == nil {
		return name
	}
	prefixes := map[string]int{}
	for c, seen := range e.clues {
		if c.sign.platform == name && seen.complete(c.sign) {
			prefixes[c.prefix] += seen.requests
		}
	}
	if prefix := commonest(prefixes); prefix != "" && prefixes[""] == 0 {
		return name + under + prefix
	}
	return name
}

func commonest(counts map[string]int) string {
	if len(counts) == 0 {
		return ""
	}
	return slices.MinFunc(slices.Collect(maps.Keys(counts)), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
}

// Done reports whether every repository has shown a platform beyond doubt. If a
// site runs several, further lines can still change which one prevails.
func (d *Detector) Done() bool {
	return !slices.ContainsFunc(d.evidence, func(e *evidence) bool { return e != nil && !e.sure })
}

// Platform returns what was detected for the named repository, or "". See Parse.
func (d *Detector) Platform(repository string) string {
	for i, s := range d.matcher.sites {
		if s.Name == repository && d.evidence[i] != nil {
			return d.evidence[i].finding()
		}
	}
	return ""
}
