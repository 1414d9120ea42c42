package counting

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

// version changes whenever a release would give other verdicts for the same events.
var version = "3 " + digestOf(purposesFile)

// Rules are all that verdicts depend on, but for the events. They never change,
// and are safe for concurrent use.
type Rules struct {
	settings  *config.Settings
	key       *anonymize.Key
	classes   anonymize.Classes
	catalog   Catalog
	lists     *filter.Lists
	installed InstalledLists
	// digest sums up the rules, and settingsDigest their part that is in the settings file.
	digest, settingsDigest string
	// scratch is the directory for sorting, or empty for the system's.
	scratch string

	mu       *sync.Mutex
	networks map[event.Month]networks
}

// Catalog is the catalog's part in the rules. It is loaded only if there is something to count.
type Catalog struct {
	Digest string
	// Load returns a catalog that needs the store no more. That of Open reads each repository's when it is first needed.
	Load, Open func(context.Context) (*catalog.Catalog, error)
}

// WithCatalog returns the same rules with another catalog.
func (r *Rules) WithCatalog(c Catalog) *Rules {
	next := *r
	next.catalog = c
	next.digest = digestOf(r.settingsDigest, releaseDigest(), c.Digest, r.listsDigest())
	return &next
}

func releaseDigest() string { return digestOf(version, filter.Version, filter.BehaviourVersion) }

func (r *Rules) listsDigest() string {
	return digestOf(r.installed.Of(PatternList).Version, r.installed.Of(NameList).Version)
}

// NeedsKey reports whether the settings name addresses, which only the key can find.
func NeedsKey(s *config.Settings) bool {
	a, own := s.Addresses, s.RobotLists
	return len(a.Internal)+len(a.Administrative)+len(a.Institutional)+len(own.BlockNetworks)+len(own.AllowNetworks) > 0
}

// NewRules gathers the rules. The key may be nil unless NeedsKey.
func NewRules(settings *config.Settings, key *anonymize.Key, installed InstalledLists) (*Rules, error) {
	if key == nil && NeedsKey(settings) {
		return nil, errors.New(`addresses in the settings need the store's key. Copy the file "key" into the data directory`)
	}
	lists, err := installed.Filter(settings.RobotLists.BlockAgents, settings.RobotLists.AllowAgents)
	if err != nil {
		return nil, err
	}
	a := settings.Addresses
	r := &Rules{
		mu: &sync.Mutex{}, settings: settings, key: key,
		classes:   anonymize.NewClasses(a.Internal, a.Administrative, a.Institutional),
		lists:     lists,
		installed: installed,
		networks:  map[event.Month]networks{},
	}
	facts := []string{fmt.Sprint("behaviour ", settings.Robots.Behaviour)}
	for rule := range settings.Robots.Off {
		facts = append(facts, "off "+rule)
	}
	for _, repository := range settings.Repositories {
		if repository.Stock != 0 || repository.Pixel {
			facts = append(facts, fmt.Sprintf("%q %d %t", repository.Name, repository.Stock, repository.Pixel))
		}
		if repository.Prefer != nil {
			facts = append(facts, fmt.Sprintf("prefer %q %d", repository.Name, repository.Prefer))
		}
		if repository.TrustLogins {
			facts = append(facts, fmt.Sprintf("logins %q", repository.Name))
		}
	}
	for prefix, class := range r.classes {
		facts = append(facts, key.Tag(fmt.Append(nil, prefix, class)))
	}
	facts = append(facts, listFacts(settings.RobotLists, key)...)
	slices.Sort(facts)
	r.settingsDigest = digestOf(facts...)
	none := func(context.Context) (*catalog.Catalog, error) { return &catalog.Catalog{}, nil }
	return r.WithCatalog(Catalog{Load: none, Open: none}), nil
}

func listFacts(own config.RobotLists, key *anonymize.Key) (facts []string) {
	for _, pattern := range own.BlockAgents {
		facts = append(facts, fmt.Sprintf("block %q", pattern))
	}
	for _, pattern := range own.AllowAgents {
		facts = append(facts, fmt.Sprintf("allow %q", pattern))
	}
	if len(own.BlockNetworks)+len(own.AllowNetworks) > 0 {
		sorted := func(p []netip.Prefix) []netip.Prefix {
			return slices.SortedFunc(slices.Values(p), netip.Prefix.Compare)
		}
		facts = append(facts, key.Tag(fmt.Append(nil, "block", sorted(own.BlockNetworks), "allow", sorted(own.AllowNetworks))))
	}
	return facts
}

// Superseded reports whether the store's lists are no longer those in the rules.
func (r *Rules) Superseded(ctx context.Context, s store.Notes) (bool, error) {
	stamp, err := listStamp(ctx, s)
	return stamp != r.installed.Stamp, err
}

// Settings returns the settings that the rules were made of.
func (r *Rules) Settings() *config.Settings { return r.settings }

// Lists returns the lists of robots.
func (r *Rules) Lists() *filter.Lists { return r.lists }

// SettingsDigest sums up the settings that bear on verdicts.
func (r *Rules) SettingsDigest() string { return r.settingsDigest }

func digestOf(facts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(facts, "\n")))
	return hex.EncodeToString(sum[:12])
}
