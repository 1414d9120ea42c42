package catalog

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/footfall-stats/footfall/internal/store"
)

// source is what all versions of a catalog share.
type source struct {
	store    store.Store
	space    space
	findings findings
	fetching [partCount]sync.Mutex // lets one of those who need a part of all shelves read it
	// outdatings counts the shelves that were found to be outdated.
	outdatings atomic.Int64
}

// New returns an empty catalog, from which Refresh leads to a store's. Temporary files go into dir.
func New(s store.Store, dir string) *Catalog {
	src := &source{store: s}
	src.space.dir = dir
	for p := range partCount {
		src.space.room[p].Store(parts[p].memory)
	}
	return &Catalog{source: src}
}

// Refresh returns the store's catalog, or c and an error. It reads the entries only of
// those repositories that have changed since c and since the last Save of any process.
func (c *Catalog) Refresh(ctx context.Context) (*Catalog, error) {
	for {
		version, err := c.store.CatalogVersion(ctx)
		if err != nil || version == c.version && c.Err() == nil && c.outdatings.Load() == c.outdatingsSeen {
			return c, err
		}
		names := store.NamesOf(c.store)
		next, err := c.next(ctx, names)
		if err != nil {
			return c, err
		}
		// If the store has learnt of a renaming meanwhile, some shelves may have the old name.
		if store.NamesOf(c.store).Version == names.Version {
			return next, nil
		}
	}
}

func (c *Catalog) next(ctx context.Context, names store.Names) (*Catalog, error) {
	next := &Catalog{source: c.source, repairs: c.repairs, outdatingsSeen: c.outdatings.Load(), shelves: map[string]*shelf{}}
	stored, err := c.readHead(ctx)
	if err != nil {
		return nil, err
	}
	next.version, err = c.store.CatalogVersion(ctx)
	if err != nil {
		return nil, err
	}
	next.names = names.Version
	if c.Err() != nil || next.version == c.version {
		next.repairs++
	}
	known := c.head()
	if known.version > next.version {
		known = head{}
	}
	if known.version < stored.version && stored.version <= next.version {
		known = stored
	}
	versions, err := c.versionsSince(ctx, known, next)
	if err != nil {
		return nil, err
	}
	for _, summary := range known.summaries {
		name := summary.repository
		if versions[name] == summary.version && names.First(name) == summary.firstName {
			next.adopt(summary, c.shelves[name], known.isStored)
		}
	}
	if err := next.makeLacking(ctx, versions, names); err != nil {
		return nil, err
	}
	next.headSaved.Store(stored.equals(next.head()))
	next.links, err = next.findLinks(ctx, c.links)
	return next, err
}

// versionsSince returns the numbers from CatalogVersions for all repositories. It asks only
// for those that have changed since a head, unless one may have been removed or renamed.
func (src *source) versionsSince(ctx context.Context, known head, now *Catalog) (map[string]int64, error) {
	versions := map[string]int64{}
	for _, s := range known.summaries {
		versions[s.repository] = s.version
	}
	if known.version == now.version {
		return versions, nil
	}
	dropped, err := src.store.CatalogDropped(ctx)
	if err != nil {
		return nil, err
	}
	if dropped > known.version || known.names != now.names {
		return src.store.CatalogVersions(ctx, 0)
	}
	changed, err := src.store.CatalogVersions(ctx, known.version)
	maps.Copy(versions, changed)
	return versions, err
}

// adopt adds a shelf with a summary. It takes over the tables of the one held so far, which may be nil, if they fit.
func (c *Catalog) adopt(summary summary, held *shelf, isStored bool) {
	fits := held != nil && held.content == summary.content
	if fits && held.outdated.Load() {
		return
	}
	s := held
	if !fits || held.version != summary.version || held.firstName != summary.firstName {
		s = &shelf{summary: summary}
	} else if isStored {
		s.unsaved.Store(false)
	}
	c.shelves[summary.repository] = s
}

// makeLacking makes the shelves that the catalog still lacks, and puts all in order.
func (c *Catalog) makeLacking(ctx context.Context, versions map[string]int64, names store.Names) error {
	all := slices.Sorted(maps.Keys(versions))
	lacking := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return c.shelves[name] != nil })
	made, err := c.makeShelves(ctx, lacking, 2*len(lacking) > len(all))
	if err != nil {
		return err
	}
	for _, s := range made {
		s.version = versions[s.repository]
		s.firstName = names.First(s.repository)
		c.shelves[s.repository] = s
	}
	for _, name := range all {
		c.sorted = append(c.sorted, c.shelves[name])
		c.size += c.shelves[name].documents
	}
	return nil
}
