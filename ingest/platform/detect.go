package platform

import "net/http"

// Detector finds the platforms of repositories that have none set. It asks only
// whether certain paths were ever answered, so neither the order of the lines
// nor their number matters.
type Detector struct {
	matcher *Matcher
	signs   [][]sign // by repository; nil once its platform is known
	found   map[string]string
}

// A sign is a platform with those of its paths that were not yet seen.
type sign struct {
	platform string
	missing  []pattern
}

// NewDetector takes the same repositories as NewMatcher.
func NewDetector(repositories []Repository) *Detector {
	d := &Detector{matcher: NewMatcher(repositories), signs: make([][]sign, len(repositories)), found: map[string]string{}}
	for i, r := range repositories {
		if r.Platform != "" {
			continue
		}
		for _, name := range Names() {
			for _, paths := range profiles()[name].signs {
				d.signs[i] = append(d.signs[i], sign{platform: name, missing: append([]pattern(nil), paths...)})
			}
		}
	}
	return d
}

// See takes note of a request. Failed ones say nothing, since scanners try the
// paths of every platform everywhere.
func (d *Detector) See(host, target []byte, status uint16) {
	if status != http.StatusOK && status != http.StatusPartialContent && status != http.StatusNotModified {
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
		if local, ok := s.local(loc.path); ok {
			d.see(s, local)
		}
	}
}

func (d *Detector) see(s *site, path string) {
	var got captures
	for i := range d.signs[s.index] {
		sign := &d.signs[s.index][i]
		for j, p := range sign.missing {
			if p.match(path, &got) {
				sign.missing = append(sign.missing[:j], sign.missing[j+1:]...)
				break
			}
		}
		if len(sign.missing) == 0 {
			d.found[s.Name], d.signs[s.index] = sign.platform, nil
			return
		}
	}
}

// Done reports whether every repository's platform is known.
func (d *Detector) Done() bool {
	for _, signs := range d.signs {
		if signs != nil {
			return false
		}
	}
	return true
}

// Platform returns what was detected for the named repository, or "".
func (d *Detector) Platform(repository string) string { return d.found[repository] }
