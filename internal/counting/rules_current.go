package counting

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/config"
)

// currentRules holds the counting rules for as long as what they are made of stays the same.
type currentRules struct {
	sync.Mutex
	rules    *Rules
	settings *config.Settings
	modified time.Time // of the settings file when it was last read
	catalog  int64     // the version in rules
	broken   error     // why that failed
}

// unread reports a settings file that was changed into one that cannot be read.
func (c *currentRules) unread() error {
	c.Lock()
	defer c.Unlock()
	return c.broken
}

// Rules returns the counting rules. They follow changes of the catalog, the lists and the settings file,
// while Counts.Settings stays as it was at the start.
func (in *Counts) Rules(ctx context.Context) (*Rules, error) {
	c := &in.rules
	c.Lock()
	defer c.Unlock()
	if c.settings == nil {
		c.settings = in.Settings.Current()
	}
	if info, err := os.Stat(c.settings.Path); err == nil && !info.ModTime().Equal(c.modified) && info.Mode().IsRegular() {
		// A file that changed just now may be half written.
		if age := time.Since(info.ModTime()); age > time.Second || age < 0 {
			c.modified = info.ModTime()
			c.broken = nil
			if settings, err := config.Find(in.Dir, c.settings.Path); err != nil {
				c.broken = fmt.Errorf("the earlier settings stay in force: %w", err)
			} else {
				c.settings, c.rules = settings, nil
			}
		}
	}
	if c.rules != nil {
		if superseded, err := c.rules.Superseded(ctx, in.Store); err != nil {
			return nil, err
		} else if superseded {
			c.rules = nil
		}
	}
	if c.rules == nil {
		rules, err := in.rulesOf(ctx, c.settings)
		if err != nil {
			return nil, err
		}
		c.rules, c.catalog = rules, 0
	}
	version, err := in.Store.CatalogVersion(ctx)
	if err != nil || version == c.catalog {
		return c.rules, err
	}
	digest, err := in.catalogDigest(ctx, version)
	if err != nil {
		return nil, err
	}
	c.rules = c.rules.WithCatalog(Catalog{Digest: digest, Load: in.Catalog})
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
	return NewRules(settings, key, installed)
}
