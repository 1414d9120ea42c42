package platform

import (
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
	e.sure = e.sure || seen.complete(c.sign)
}

func (s sightings) complete(of *sign) bool { return s.paths == 1<<len(of.paths)-1 }

// Done reports whether every repository has shown a platform. If a site runs several,
// further lines can change which one prevails, so only a reader of a stream stops here.
func (d *Detector) Done() bool {
	return !slices.ContainsFunc(d.evidence, func(e *evidence) bool { return e != nil && !e.sure })
}

// Platform returns what prevails among the named repository's findings, or "". See Parse.
func (d *Detector) Platform(repository string) string {
	findings := d.Findings(repository)
	if len(findings) == 0 {
		return ""
	}
	f := findings[0]
	if f.Prefix != "" && f.Rooted {
		return f.Platform + under + f.Prefix
	}
	return f.Platform
}

// Findings returns all that the named repository's lines showed, the busiest first.
func (d *Detector) Findings(repository string) []Finding {
	for i, s := range d.matcher.sites {
		if s.Name == repository && d.evidence[i] != nil {
			return d.evidence[i].findings()
		}
	}
	return nil
}
