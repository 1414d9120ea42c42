// Package count joins the filter and the counter to a store.
package count

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
)

// version changes whenever a release would give other verdicts for the same events.
const version = "1"

// Rules are all that verdicts depend on, but for the events. They never change,
// and are safe for concurrent use.
type Rules struct {
	settings *config.Settings
	key      *anonymize.Key
	classes  anonymize.Classes
	catalog  Catalog
	lists    *filter.Lists
	// digest sums up the rules, and settingsDigest their part that is in the settings file.
	digest, settingsDigest string

	mu          *sync.Mutex
	classifiers map[event.Month]anonymize.Classifier
}

// Catalog is the catalog's part in the rules. It is loaded only if there is something to count.
type Catalog struct {
	Digest string
	Load   func(context.Context) (*catalog.Catalog, error)
}

// WithCatalog returns the same rules with another catalog.
func (r *Rules) WithCatalog(c Catalog) *Rules {
	next := *r
	next.catalog, next.digest = c, digestOf(r.settingsDigest, version, filter.Version, c.Digest)
	return &next
}

// NewRules gathers the rules. The key is needed only for address classes.
func NewRules(settings *config.Settings, key *anonymize.Key) (*Rules, error) {
	lists, err := filter.NewLists(filter.ListOptions{})
	if err != nil {
		return nil, err
	}
	a := settings.Addresses
	r := &Rules{
		mu: &sync.Mutex{}, settings: settings, key: key,
		classes:     anonymize.NewClasses(a.Internal, a.Administrative, a.Institutional),
		lists:       lists,
		classifiers: map[event.Month]anonymize.Classifier{},
	}
	facts := []string{fmt.Sprint("behaviour ", settings.Robots.Behaviour)}
	for _, repository := range settings.Repositories {
		if repository.Stock != 0 || repository.Pixel {
			facts = append(facts, fmt.Sprintf("%q %d %t", repository.Name, repository.Stock, repository.Pixel))
		}
	}
	for prefix, class := range r.classes {
		if key == nil {
			return nil, errors.New(`address classes need the store's key. Copy the file "key" into the data directory`)
		}
		facts = append(facts, key.Tag(fmt.Append(nil, prefix, class)))
	}
	slices.Sort(facts)
	r.settingsDigest = digestOf(facts...)
	return r.WithCatalog(Catalog{Load: func(context.Context) (*catalog.Catalog, error) { return &catalog.Catalog{}, nil }}), nil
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

// keptClassifiers is how many months' classifiers stay in memory.
const keptClassifiers = 4

func (r *Rules) classifier(month event.Month) (anonymize.Classifier, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if c, ok := r.classifiers[month]; ok || len(r.classes) == 0 {
		return c, nil
	}
	c, err := r.key.Classifier(month, r.classes)
	if err != nil {
		return c, fmt.Errorf("cannot apply address classes to %s: %w", month, err)
	}
	if len(r.classifiers) >= keptClassifiers {
		clear(r.classifiers)
	}
	r.classifiers[month] = c
	return c, nil
}
