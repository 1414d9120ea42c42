package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

// OpenExisting is Open for a command that only reads. It makes no directory and no store,
// and works on a read-only disk. A directory that never had a store reads as an empty one.
func OpenExisting(ctx context.Context, dir, storeURL string, settings *config.Settings) (*Instance, error) {
	s, err := existingStore(ctx, dir, storeURL)
	if errors.Is(err, store.ErrMissing) {
		s, err = insteadOfStore(ctx, dir, storeURL, err)
	}
	if err != nil {
		return nil, err
	}
	in, err := newInstance(ctx, s, dir, storeURL, settings)
	if err != nil {
		return nil, err
	}
	in.OnlyReads = true
	return in, nil
}

func existingStore(ctx context.Context, dir, storeURL string) (store.Store, error) {
	if storeURL == "" {
		return sqlite.OpenExisting(ctx, filepath.Join(dir, config.StoreFile))
	}
	return clickhouse.OpenExisting(ctx, storeURL)
}

// insteadOfStore returns an empty store if none is to be expected, or else adds the way out to missing.
func insteadOfStore(ctx context.Context, dir, storeURL string, missing error) (store.Store, error) {
	const wayOut = `Put back a backup with "footfall restore", or import the logs again`
	w := newWitness(dir, storeURL)
	if w.last().held() {
		return nil, fmt.Errorf("%w, but it has held data. %s", missing, wayOut)
	}
	if storeURL != "" {
		return nil, fmt.Errorf(`%w. Check --store, or make the store with "footfall import FILE"`, missing)
	}
	// This file outlives an embedded store that no witness has seen.
	if _, err := os.Stat(filepath.Join(dir, config.StoreFile+"-count.lock")); err == nil && w.last() == nil {
		return nil, fmt.Errorf("%w, but there has been one. %s", missing, wayOut)
	}
	return sqlite.OpenEmpty(ctx)
}

// WarnOfLoss tells the reader of figures that the store holds less than it did.
func (in *Instance) WarnOfLoss(ctx context.Context) error {
	_, _, loss, err := in.compare(ctx)
	if loss != "" {
		fmt.Fprintf(in.Messages, "Warning: %s.\n", loss)
	}
	return err
}
