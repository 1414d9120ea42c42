package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

// Source is what reports are made from.
type Source struct {
	Store    store.Store
	Catalog  func(context.Context) (*catalog.Catalog, error)
	Settings *config.Settings
	Zone     *time.Location
	Now      func() time.Time
}

// Institution returns the name of the customer World, and its proprietary ID.
func (s *Source) Institution() (name, id string) {
	return cmp.Or(s.Settings.Counter.Institution, "The World"), s.namespace() + ":" + World
}

// Admits reports whether someone who gives a key may see reports. Without the setting api_key, anyone may.
func (s *Source) Admits(key string) bool {
	want := sha256.Sum256([]byte(s.Settings.Counter.APIKey))
	got := sha256.Sum256([]byte(key))
	return s.Settings.Counter.APIKey == "" || subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

func (s *Source) namespace() string { return cmp.Or(s.Settings.Counter.PlatformID, "footfall") }

// platform returns the name under which a repository is reported.
func (s *Source) platform(repository string) string {
	name := s.Settings.Counter.Platform
	if name == "" {
		if base := s.Settings.Repository(repository).BaseURL; base != nil {
			name = base.Hostname()
		}
	}
	return s.qualifyShort(cmp.Or(name, repository))
}

// qualifyShort qualifies a name of one character, which the schema would refuse.
func (s *Source) qualifyShort(name string) string {
	if len([]rune(name)) == 1 {
		return s.namespace() + ":" + name
	}
	return name
}

// scope is the repositories that a report covers.
type scope struct {
	names []string
	only  string // set if it is one of several
}

// choose finds the repositories that the filter Platform names. With a fault, it returns all.
func (s *Source) choose(ctx context.Context, platform string) (scope, *Fault, error) {
	all, err := s.Store.Repositories(ctx)
	if err != nil || platform == "" || len(all) == 0 {
		return scope{names: all}, nil, err
	}
	named := []string{platform}
	if !slices.Contains(all, platform) {
		named = slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !strings.EqualFold(s.platform(name), platform) })
	}
	switch len(named) {
	case len(all):
		return scope{names: all}, nil, nil
	case 1:
		return scope{names: named, only: named[0]}, nil, nil
	}
	choice := strings.Join(all, ", ")
	if len(all) > 1 {
		choice += fmt.Sprintf(". The nearest is %q", config.Nearest(platform, all))
	}
	fault := faultf(invalidFilter, "no repository is named %q; choose from %s", platform, choice)
	fault.Parameter = "platform"
	return scope{names: all}, fault, nil
}
