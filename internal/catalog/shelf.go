package catalog

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/footfall-stats/footfall/internal/store"
)

// part names one of a shelf's tables. Each is read from the store when it is first needed.
type part int

const (
	documentsPart   part = iota // the entries, and all that leads to them
	identifiersPart             // what joins works, and what Identified finds
	outlinePart
	authorsPart // the hashes of the names under which Crediting finds the repository
	textsPart   // what a search looks through
	partCount
)

// parts holds each part's name in the store, and its share of the memory for all shelves.
var parts = [partCount]struct {
	name   string
	memory int64
}{
	documentsPart:   {"documents", 96 << 20},
	identifiersPart: {"identifiers", 16 << 20},
	outlinePart:     {"outline", 16 << 20},
	authorsPart:     {"authors", 16 << 20},
	textsPart:       {"texts", 32 << 20},
}

// summary is the little that is always known of a repository's catalog.
type summary struct {
	repository string
	// The shelf is up to date while the repository has this first name and this number from CatalogVersions.
	firstName string
	version   int64

	content   uint64 // changes with all that the shelf holds
	digest    uint64 // changes with all that bears on verdicts or the feed
	links     uint64 // changes with all that the links between repositories are made from
	documents int
	stock     int
	withdrawn int
	host      string
	conflicts []Conflict
}

// shelf is the catalog of one repository. The versions of a catalog share it until the repository's changes.
type shelf struct {
	summary
	tables  [partCount]atomic.Pointer[table]
	reading [partCount]sync.Mutex // lets one of those who need a table read it
	// unsaved is set while the store lacks tables that this process has made.
	unsaved atomic.Bool
	// outdated is set once the store's entries have turned out to differ from the summary.
	outdated atomic.Bool
}

// table returns a part of a shelf. It returns nil if there is no shelf, or if the catalog has failed.
func (c *Catalog) table(s *shelf, p part) *table {
	if s == nil {
		return nil
	}
	if t := s.tables[p].Load(); t != nil || c.Err() != nil {
		return t
	}
	s.reading[p].Lock()
	defer s.reading[p].Unlock()
	// Many requests may wait for this read, so it does not end with any of them.
	c.noteFailure(c.fetch(context.Background(), p, s))
	return s.tables[p].Load()
}

// records returns all records of a part of a shelf, or nil where table does.
func (c *Catalog) records(s *shelf, p part) []byte {
	t := c.table(s, p)
	if t == nil {
		return nil
	}
	records, err := t.allRecords()
	if err != nil {
		c.fail(s, p, err)
	}
	return records
}

// findInAll calls visit for each shelf, in order, whose part has a hash. It reports whether all could be read.
func (c *Catalog) findInAll(p part, hash uint64, visit func(*shelf, *table, pointers) error) bool {
	c.fetchAll(p)
	for _, s := range c.sorted {
		t := c.table(s, p)
		if t == nil {
			return false
		}
		found, err := t.find(hash)
		if err == nil && found.len() > 0 {
			err = visit(s, t, found)
		}
		if err != nil {
			c.fail(s, p, err)
			return false
		}
	}
	return true
}

// fetchAll reads a part of all shelves with one query. It is called before a walk over them.
func (c *Catalog) fetchAll(p part) {
	if !slices.ContainsFunc(c.sorted, func(s *shelf) bool { return s.tables[p].Load() == nil }) || c.Err() != nil {
		return
	}
	c.fetching[p].Lock()
	defer c.fetching[p].Unlock()
	c.noteFailure(c.fetch(context.Background(), p, c.sorted...))
}

// fetch reads a part for those shelves that lack it. What the store lacks too is made from the entries.
func (src *source) fetch(ctx context.Context, p part, shelves ...*shelf) error {
	lacking := map[string]*shelf{}
	var names []string
	for _, s := range shelves {
		if s.tables[p].Load() == nil {
			lacking[s.repository] = s
			names = append(names, s.repository)
		}
	}
	if names == nil {
		return nil
	}
	err := src.store.Shelves(ctx, parts[p].name, names, func(stored store.ShelfPart) error {
		s := lacking[stored.Repository]
		if b, content, ok := unwrap(stored.Value); ok && s != nil && content == s.content {
			s.tables[p].CompareAndSwap(nil, newTable(b, content, &src.space, p))
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, name := range names {
		if s := lacking[name]; s.tables[p].Load() == nil {
			if err := src.remake(ctx, s); err != nil {
				return err
			}
		}
	}
	return nil
}

// remake gives a shelf the tables that it lacks, from the entries as they are now.
// If those have changed since the summary was made, the tables are newer than it.
func (src *source) remake(ctx context.Context, s *shelf) error {
	made, err := src.makeShelves(ctx, []string{s.repository}, false)
	if err != nil {
		return err
	}
	if made[0].content == s.content {
		s.unsaved.Store(true)
	} else {
		s.outdated.Store(true)
		src.outdatings.Add(1)
	}
	for p := range partCount {
		s.tables[p].CompareAndSwap(nil, made[0].tables[p].Load())
	}
	return nil
}

// Hold reads a repository's documents now, so that the catalog gives them as they are
// even after they have changed in the store.
func (c *Catalog) Hold(ctx context.Context, repository string) error {
	if s := c.shelves[repository]; s != nil {
		return readError(c.fetch(ctx, documentsPart, s))
	}
	return nil
}

// HoldAll is Hold for all repositories. It reports false if some had changed in the
// store already, so that they no longer fit the digests. A Refresh mends that.
func (c *Catalog) HoldAll(ctx context.Context) (fits bool, err error) {
	if c.source == nil {
		return true, nil
	}
	err = c.fetch(ctx, documentsPart, c.sorted...)
	return !slices.ContainsFunc(c.sorted, func(s *shelf) bool { return s.outdated.Load() }), readError(err)
}

// fail notes that a table could not be read, and drops it, so that the next catalog reads it from the store again.
func (c *Catalog) fail(s *shelf, p part, err error) {
	c.noteFailure(err)
	if t := s.tables[p].Swap(nil); t != nil {
		c.space.abandon(t.file)
	}
}

func (c *Catalog) noteFailure(err error) {
	if err != nil {
		failure := readError(err)
		c.failure.CompareAndSwap(nil, &failure)
	}
}

func readError(err error) error {
	if err != nil {
		return fmt.Errorf("cannot read the catalog: %w", err)
	}
	return nil
}
