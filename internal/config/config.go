// Package config reads the settings file.
package config

import (
	"net/netip"
	"net/url"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest/platform"
)

// DefaultRepository is the name of a repository that was given none.
const DefaultRepository = "main"

// Settings are the checked contents of a settings file.
type Settings struct {
	// Path is the file that was read, or empty if these are the defaults.
	Path string
	// TimeZone is nil unless set. The store's zone applies then, or UTC.
	TimeZone *time.Location
	GeoIP    string // the path of a country database, or empty
	// PublicURL is where the world reaches this server, with no slash at the
	// end. If empty, each request's own host is used.
	PublicURL string
	// HideReferrers holds the sites, in lower case, that no public answer names. Their subdomains go with them.
	HideReferrers []string
	Arrivals      []Arrival
	// MaxSilence is how old a source's newest event may be: 0 unless set, negative for any age.
	MaxSilence time.Duration
	Retention  Retention
	// Flags holds the file's values for command-line flags, by flag name.
	Flags        map[string]string
	Robots       Robots
	RobotLists   RobotLists
	Addresses    Addresses
	Feed         Feed
	Counter      Counter
	Site         Site
	Digest       Digest
	Sources      []Source
	Repositories []Repository // may be empty

	origin
}

// Robots says how robots are found.
type Robots struct {
	Behaviour bool
	// Off holds the names of the rules by behaviour that are switched off one by one.
	Off map[string]bool
}

// Addresses are the operator's classes of client addresses.
type Addresses struct {
	Internal, Administrative, Institutional []netip.Prefix
}

// Feed describes this server to harvesters. Empty fields take defaults.
type Feed struct {
	Name       string
	AdminEmail string
	// Identifier is the domain name in the feed's record identifiers.
	Identifier string
}

// Repository is one repository's settings.
type Repository struct {
	Name string
	// FirstName is what a renamed repository was called at first. Only hosts that send to Kafka need it.
	FirstName string
	Platform  string   // empty: detect
	BaseURL   *url.URL // nil unless set; its path has no slash at the end
	Stock     int      // 0: unknown
	// TrustedProxies is nil unless set. Private and loopback ranges are trusted then.
	TrustedProxies []netip.Prefix
	LogFormat      string // empty: detect
	SessionCookie  string // empty: none
	Pixel          bool   // pixel requests are its IFABC views
	Rules          []Rule
	// Hosts are the site's other names. It is nil unless set.
	Hosts []string
	// TrustLogins says that the server checks login names, so they tell visitors apart.
	TrustLogins bool
	// Prefer is nil unless it changes the usual order; see SourceOrder.
	Prefer []event.Source
	// Catalog is the path of a file to read into the catalog, or empty.
	Catalog string
	// OAIURL is where its catalog is harvested, or empty. It may hold a password.
	OAIURL string
	// OAIInterval is the time between harvests: 0 unless set, negative for none.
	OAIInterval time.Duration
	Provider    Provider
}

// Rule is one of the operator's URL rules.
type Rule = platform.Rule

// Defaults returns the settings that hold without a file.
func Defaults() *Settings { return &Settings{Robots: Robots{Behaviour: true}} }

// Repository returns the settings of the named repository, or its defaults.
func (s *Settings) Repository(name string) Repository {
	if r := s.find(name); r != nil {
		return *r
	}
	return Repository{Name: name}
}

// find is asked for every event, so it first tries the place that a repository had in the file.
func (s *Settings) find(name string) *Repository {
	if i := s.places[name]; i < len(s.Repositories) && s.Repositories[i].Name == name {
		return &s.Repositories[i]
	}
	for i := range s.Repositories {
		if s.Repositories[i].Name == name {
			return &s.Repositories[i]
		}
	}
	return nil
}
