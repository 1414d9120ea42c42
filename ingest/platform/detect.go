package platform

import (
	"slices"
	"strings"
	"sync"
)

// maxPlacedSigns bounds what a Detector holds for one repository.
const maxPlacedSigns = 4096

// maxSignPaths is how many paths a pathSet can hold.
const maxSignPaths = 63

// A pathSet holds some of a sign's paths, as one bit for each.
type pathSet uint64

func onePath(index int) pathSet { return 1 << index }

func allPaths(count int) pathSet { return 1<<count - 1 }

func (s pathSet) union(other pathSet) pathSet { return s | other }

// Detector finds the platforms of repositories that have none set. It counts the
// answered requests that are signs of each, so the order of the lines does not matter.
type Detector struct {
	matcher  *Matcher
	evidence []*evidence  // by repository; nil if its platform is set
	hits     cache[[]hit] // by host and target
	key      []byte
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

// A placedSign is a sign under one prefix.
type placedSign struct {
	sign   *sign
	prefix string
}

// signCount says how much of a placedSign the log has shown.
type signCount struct {
	paths    pathSet // those that were seen
	requests int
}

// evidence is what the log has shown of one repository's platform.
type evidence struct {
	signs map[placedSign]*signCount
	sure  bool
}

// NewDetector takes the same repositories as NewMatcher.
func NewDetector(repositories []Repository) *Detector {
	d := &Detector{matcher: NewMatcher(repositories), evidence: make([]*evidence, len(repositories)), hits: cache[[]hit]{budget: hitBudget}}
	for i, r := range repositories {
		if r.Platform == "" {
			d.evidence[i] = &evidence{signs: map[placedSign]*signCount{}}
		}
	}
	return d
}

// NewSiteDetector looks at one site, whose repository is named "". It remembers
// few URLs, so that many can be held at once.
func NewSiteDetector() *Detector {
	d := NewDetector([]Repository{{}})
	d.hits.budget /= 100
	return d
}

// Fork returns a Detector of the same repositories that has seen nothing, for another goroutine.
func (d *Detector) Fork() *Detector {
	var repositories []Repository
	for _, s := range d.matcher.sites {
		repositories = append(repositories, s.Repository)
	}
	return NewDetector(repositories)
}

// Join adds what a fork has seen, and frees the memory that the search needed.
func (d *Detector) Join(fork *Detector) {
	d.hits.slots.Store(nil)
	for i, e := range fork.evidence {
		if e == nil {
			continue
		}
		for c, seen := range e.signs {
			if own := d.evidence[i].countOf(c); own != nil {
				hit{d.evidence[i], c.sign, own, seen.paths}.count(seen.requests)
			}
		}
	}
}

// See takes note of a request. Failed ones say nothing, since scanners try the
// paths of every platform everywhere.
func (d *Detector) See(host, target []byte, status uint16) {
	if status >= 400 {
		return
	}
	d.key = append(append(append(d.key[:0], host...), ' '), target...)
	key := keyOf(d.key)
	hits := d.hits.get(key)
	if hits == nil {
		hits = new(d.search(string(host), string(target)))
		const sliceBytes, hitBytes = 24, 32
		d.hits.put(key, *hits, sliceBytes+hitBytes*len(*hits))
	}
	for _, h := range *hits {
		if answered(status) || h.sign.profile.redirects.has(status) {
			h.count(1)
		}
	}
}

// A hit says that a URL is one of the paths of a placedSign.
type hit struct {
	evidence *evidence
	sign     *sign
	seen     *signCount
	paths    pathSet
}

func (h hit) count(requests int) {
	h.seen.paths = h.seen.paths.union(h.paths)
	h.seen.requests += requests
	h.evidence.sure = h.evidence.sure || h.seen.complete(h.sign)
}

func (d *Detector) search(host, target string) (hits []hit) {
	loc, ok := parseLocation(target)
	if !ok {
		return nil
	}
	sites, oneSite := d.matcher.route(host, loc)
	if len(sites) != 1 && !oneSite {
		return nil
	}
	for _, s := range sites {
		if local, ok := below(loc.path, s.root); ok && d.evidence[s.index] != nil {
			hits = d.evidence[s.index].search(hits, local, loc.query)
		}
	}
	return hits
}

func (e *evidence) search(hits []hit, path, query string) []hit {
	var got captures
	all := signPaths()
	unfixed := all[""]
	for at, first := range starts(path) {
		if first == "" {
			break
		}
		for _, candidates := range [...][]signPath{all[first], unfixed} {
			for _, c := range candidates {
				if !c.sign.paths[c.index].match(path[at:], query, &got) || !c.sign.profile.mayLieUnder(path[:at]) {
					continue
				}
				if seen := e.countOf(placedSign{c.sign, path[:at]}); seen != nil {
					hits = append(hits, hit{e, c.sign, seen, onePath(c.index)})
				}
			}
		}
		// A prefix may be shown and remembered, so it is a plain name.
		if !isPlain(first) || holdsAddress(first) {
			break
		}
	}
	return hits
}

func (p *profile) mayLieUnder(prefix string) bool {
	for _, part := range starts(prefix) {
		if slices.Contains(p.NotUnder, part) {
			return false
		}
	}
	return true
}

// countOf returns the count of a sign, or nil if there is no room for another.
func (e *evidence) countOf(c placedSign) *signCount {
	room := maxPlacedSigns
	if len(c.sign.paths) == 1 || c.prefix == "" { // parts of signs, which any site has, must not crowd these out
		room *= 2
	}
	if e.signs[c] == nil && len(e.signs) < room {
		e.signs[placedSign{c.sign, strings.Clone(c.prefix)}] = &signCount{}
	}
	return e.signs[c]
}

func (s *signCount) complete(of *sign) bool { return s.paths == allPaths(len(of.paths)) }

// Done reports whether every repository has shown a platform. If a site runs several,
// further lines can change which one prevails, so only a reader of a stream stops here.
func (d *Detector) Done() bool {
	return !slices.ContainsFunc(d.evidence, func(e *evidence) bool { return e != nil && !e.sure })
}

// Overwhelmed reports whether every repository has shown thousands of signs of one
// installation, and none of another.
func (d *Detector) Overwhelmed() bool {
	const signs = 5000
	return !slices.ContainsFunc(d.evidence, func(e *evidence) bool {
		if e == nil {
			return false
		}
		findings := e.findings()
		return len(findings) != 1 || findings[0].Requests < signs
	})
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
