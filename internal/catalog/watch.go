package catalog

import (
	"context"
	"slices"
	"sync"
)

// Watch remembers the catalogs that one piece of work has been given, so that a single
// place can ask whether any of them has failed. The zero value is ready for use.
type Watch struct {
	mu       sync.Mutex
	catalogs []*Catalog
}

type watchKey struct{}

// In returns a context under which Announce reaches the watch.
func (w *Watch) In(ctx context.Context) context.Context { return context.WithValue(ctx, watchKey{}, w) }

// Announce tells the context's watch, if there is one, that its work uses the catalog.
func (c *Catalog) Announce(ctx context.Context) {
	w, ok := ctx.Value(watchKey{}).(*Watch)
	if !ok {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if !slices.Contains(w.catalogs, c) {
		w.catalogs = append(w.catalogs, c)
	}
}

// Err returns the failure of one of the catalogs, or nil.
func (w *Watch) Err() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, c := range w.catalogs {
		if err := c.Err(); err != nil {
			return err
		}
	}
	return nil
}
