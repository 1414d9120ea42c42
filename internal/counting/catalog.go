package counting

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// CatalogDigestNote holds a version of the catalog and its digest, which spares a
// command that has nothing to count from reading the catalog.
const CatalogDigestNote = "count/catalog"

type currentCatalog struct {
	sync.Mutex
	current *catalog.Catalog
	names   int64 // the version of the table of names that it was read under
}

// Catalog returns the catalog as it is now.
func (in *Counts) Catalog(ctx context.Context) (*catalog.Catalog, error) {
	return in.refreshCatalog(ctx, &catalog.Catalog{})
}

// leanCatalog is Catalog for counting. The result is lean, unless the process holds the full one anyway.
func (in *Counts) leanCatalog(ctx context.Context) (*catalog.Catalog, error) {
	return in.refreshCatalog(ctx, catalog.Lean())
}

// refreshCatalog starts from the empty catalog if the one that is held will not do.
func (in *Counts) refreshCatalog(ctx context.Context, empty *catalog.Catalog) (_ *catalog.Catalog, err error) {
	in.catalog.Lock()
	defer in.catalog.Unlock()
	for {
		names := store.NamesOf(in.Store).Version
		held := in.catalog.current
		if held == nil || in.catalog.names != names || held.IsLean() && !empty.IsLean() {
			in.catalog.current = empty
			in.catalog.names = names
		}
		in.catalog.current, err = in.catalog.current.Refresh(ctx, in.Store)
		// If the store has just learnt of a renaming, the catalog still holds the old name.
		if err != nil || store.NamesOf(in.Store).Version == names {
			break
		}
	}
	if err == nil && in.CatalogLoaded != nil {
		in.CatalogLoaded(memoryOf(in.catalog.current))
	}
	return in.catalog.current, err
}

// memoryOf estimates the bytes that a catalog takes.
func memoryOf(c *catalog.Catalog) int {
	const lean, full = 256, 2048 // for a document
	if c.IsLean() {
		return lean * len(c.Documents())
	}
	return full * len(c.Documents())
}

// catalogDigest returns the digest of the catalog at a version, or at a later one.
func (in *Counts) catalogDigest(ctx context.Context, version int64) (string, error) {
	if version == 0 {
		return "", nil
	}
	notes, err := in.Store.Notes(ctx, CatalogDigestNote)
	if digest, ok := strings.CutPrefix(string(notes[CatalogDigestNote]), fmt.Sprint(version, " ")); err != nil || ok {
		return digest, err
	}
	c, err := in.leanCatalog(ctx)
	if err != nil {
		return "", err
	}
	err = in.Store.SetNotes(ctx, map[string][]byte{CatalogDigestNote: fmt.Appendf(nil, "%d %s", c.Version(), c.Digest())})
	if errors.Is(err, store.ErrReadOnly) { // The note only saves time.
		return c.Digest(), nil
	}
	return c.Digest(), err
}
