package counting

import (
	"context"
	"fmt"
	"sync"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/config"
)

// currentRules holds the counting rules for as long as what they are made of stays the same.
type currentRules struct {
	sync.Mutex
	rules   *Rules
	catalog int64 // the version of the catalog that the rules hold
}

// Rules returns the counting rules. They follow the catalog, the lists and the settings in force.
func (in *Counts) Rules(ctx context.Context) (*Rules, error) {
	c := &in.rules
	c.Lock()
	defer c.Unlock()
	settings := in.Settings.Current()
	if c.rules != nil && c.rules.settings != settings {
		c.rules = nil
	}
	if c.rules != nil {
		if superseded, err := c.rules.Superseded(ctx, in.Store); err != nil {
			return nil, err
		} else if superseded {
			c.rules = nil
		}
	}
	if c.rules == nil {
		rules, err := in.rulesOf(ctx, settings)
		if err != nil {
			return nil, err
		}
		c.rules, c.catalog = rules, 0
	}
	version, err := in.Store.CatalogVersion(ctx)
	if err != nil || version == c.catalog {
		return c.rules, err
	}
	digest, err := in.catalogDigest(ctx)
	if err != nil {
		return nil, err
	}
	c.rules = c.rules.WithCatalog(Catalog{Digest: digest, Load: in.heldCatalog, Open: in.Catalog})
	c.catalog = version
	return c.rules, nil
}

func (in *Counts) rulesOf(ctx context.Context, settings *config.Settings) (_ *Rules, err error) {
	var key *anonymize.Key
	if NeedsKey(settings) {
		key, err = in.Key(ctx)
		if err != nil {
			return nil, fmt.Errorf("addresses in the settings need the store's key: %w", err)
		}
	}
	installed, err := LoadLists(ctx, in.Store)
	if err != nil {
		return nil, err
	}
	rules, err := NewRules(settings, key, installed)
	if err != nil {
		return nil, err
	}
	rules.scratch = in.Dir
	return rules, nil
}
