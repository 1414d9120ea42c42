package config

import "slices"

// Rename makes the settings in force call each repository by its current name,
// whichever of its names the file has.
func (f *InForce) Rename(current func(name string) string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.rename = current
	f.merge()
}

// Written returns the settings with the names that the file has.
func (f *InForce) Written() *Settings {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.file
}

// merge puts the file's live keys in force.
func (f *InForce) merge() {
	f.current = f.started.renamed(f.rename).withLiveKeys(f.file.renamed(f.rename))
}

func (s *Settings) renamed(current func(name string) string) *Settings {
	if current == nil {
		return s
	}
	renamed := *s
	renamed.Repositories = slices.Clone(s.Repositories)
	for i := range renamed.Repositories {
		r := &renamed.Repositories[i]
		r.Name = current(r.Name)
	}
	return &renamed
}

// Has reports whether a repository of that name is set up.
func (s *Settings) Has(name string) bool { return s.find(name) != nil }

// FirstName returns a repository's first_name or, if it has none, the name itself.
func (s *Settings) FirstName(name string) string {
	if r := s.find(name); r != nil && r.FirstName != "" {
		return r.FirstName
	}
	return name
}
