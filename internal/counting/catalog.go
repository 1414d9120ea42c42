package counting

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// CatalogDigestNote is where the first release kept the catalog's digest.
const CatalogDigestNote = "count/catalog"

type currentCatalog struct {
	sync.Mutex
	current *catalog.Catalog
}

// Catalog returns the catalog as it is now. It writes nothing, so it never waits for a writer.
func (in *Counts) Catalog(ctx context.Context) (_ *catalog.Catalog, err error) {
	in.catalog.Lock()
	defer in.catalog.Unlock()
	if in.catalog.current == nil {
		in.catalog.current = catalog.New(in.Store, in.Dir)
	}
	in.catalog.current, err = in.catalog.current.Refresh(ctx)
	if err != nil {
		return nil, err
	}
	in.reportMemory(in.catalog.current)
	in.catalog.current.Announce(ctx)
	return in.catalog.current, nil
}

func (in *Counts) reportMemory(c *catalog.Catalog) {
	if in.CatalogLoaded != nil {
		in.CatalogLoaded(c.Memory())
	}
}

// heldCatalog is Catalog for a pass. The result needs the store no more, so it fits its digests however long the pass takes.
func (in *Counts) heldCatalog(ctx context.Context) (*catalog.Catalog, error) {
	for {
		c, err := in.Catalog(ctx)
		if err != nil {
			return nil, err
		}
		fits, err := c.HoldAll(ctx)
		if err != nil || fits {
			in.reportMemory(c)
			return c, err
		}
	}
}

// catalogDigest returns the digest of the catalog as it is now, and spares other processes the reading of its entries.
func (in *Counts) catalogDigest(ctx context.Context) (string, error) {
	c, err := in.Catalog(ctx)
	if err != nil {
		return "", err
	}
	err = c.Save(ctx)
	if errors.Is(err, store.ErrReadOnly) { // Saving only saves time.
		return c.Digest(), nil
	}
	return c.Digest(), err
}

// Err returns a failure to read the catalog. No reading may be used if there is one.
func (r *Reader) Err() error { return r.catalog.Err() }

// recount makes a pass whose judges use the reader. If the catalog fails, it ends before it writes what was judged without it.
func (r *Reader) recount(ctx context.Context, s store.Counting, pass store.Pass) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if newJudge := pass.NewJudge; newJudge != nil {
		pass.NewJudge = func() store.Judge {
			judge := newJudge()
			return func(events []event.Event, judged []store.Judged) {
				judge(events, judged)
				if r.Err() != nil {
					cancel()
				}
			}
		}
	}
	err := s.Recount(ctx, pass)
	if err != nil {
		return cmp.Or(r.Err(), err)
	}
	return nil
}
