package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/internal/backup"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/clickhouse"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

// DefaultDir returns the data directory of a user who names none.
func DefaultDir() (string, error) {
	if base := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(base) {
		return filepath.Join(base, "footfall"), nil
	}
	if base := os.Getenv("LocalAppData"); base != "" && runtime.GOOS == "windows" {
		return filepath.Join(base, "footfall"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("there is no default data directory: %w. Name one with --data", err)
	}
	return filepath.Join(home, ".local", "share", "footfall"), nil
}

// Instance is one running Footfall: an open store with its data directory and settings.
type Instance struct {
	*counting.Counts
	witness  witness
	writes   bool // whether Close notes what the store holds
	warnOnce sync.Once
}

// Open opens the store that storeURL names, or the embedded one if it is empty.
func Open(ctx context.Context, dir, storeURL string, settings *config.Settings) (*Instance, error) {
	s, err := openStore(ctx, dir, storeURL)
	if err != nil {
		return nil, err
	}
	in, err := newInstance(ctx, s, dir, storeURL, settings)
	if err != nil {
		return nil, err
	}
	if err := in.look(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	in.writes = true
	return in, nil
}

// newInstance closes the store if it fails.
func newInstance(ctx context.Context, s store.Store, dir, storeURL string, settings *config.Settings) (*Instance, error) {
	in := &Instance{
		Counts:  &counting.Counts{Dir: dir, Settings: config.NewInForce(settings), Messages: io.Discard},
		witness: newWitness(dir, storeURL),
	}
	in.Faults = in.faults
	var err error
	in.Store, err = store.WithNames(ctx, s, func(names store.Names) { in.Settings.Rename(names.Current) })
	if err == nil {
		err = in.ChooseZone(ctx)
	}
	if err == nil {
		err = backup.RefuseHalfRestored(ctx, s)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return in, nil
}

// Await is Open for a process that keeps running. While the store's server is down
// it calls down, shows the failure in the monitor and tries again.
func Await(ctx context.Context, dir, storeURL string, settings *config.Settings, mon *monitor.Monitor, down func()) (in *Instance, err error) {
	in, err = Open(ctx, dir, storeURL, settings)
	if !errors.Is(err, store.ErrUnreachable) {
		return in, err
	}
	mon.Fail(monitor.StorePart, err)
	down()
	err = mon.Retry(ctx, monitor.StorePart, 0, func(ctx context.Context) (err error) {
		in, err = Open(ctx, dir, storeURL, settings)
		if !errors.Is(err, store.ErrUnreachable) {
			return monitor.Permanent(err)
		}
		return err
	})
	return in, err
}

// ErrStoreURL marks a store URL that cannot be used.
var ErrStoreURL = clickhouse.ErrURL

func openStore(ctx context.Context, dir, storeURL string) (store.Store, error) {
	if storeURL == "" {
		return sqlite.Open(ctx, filepath.Join(dir, config.StoreFile))
	}
	return clickhouse.Open(ctx, storeURL)
}

// lastLookWithin keeps a store that hangs from holding up the end of a process.
const lastLookWithin = 3 * time.Second

// Close closes the store.
func (in *Instance) Close() error {
	if in.writes {
		ctx, cancel := context.WithTimeout(context.Background(), lastLookWithin)
		defer cancel()
		_ = in.look(ctx) // The work is done, and the next command looks again.
	}
	return in.Store.Close()
}

// Restore fills the store that storeURL names from a backup.
func Restore(ctx context.Context, path, dir, storeURL string, settings *config.Settings, messages io.Writer) (backup.Archived, error) {
	open := func() (store.Store, error) { return openStore(ctx, dir, storeURL) }
	total, err := backup.Restore(ctx, path, dir, open, settings, messages)
	if err != nil {
		return total, err
	}
	// The backup may hold less than the store once did, which is now no loss.
	s, err := open()
	if err != nil {
		return total, err
	}
	defer s.Close()
	extent, err := s.Extent(ctx)
	if err != nil {
		return total, err
	}
	err = newWitness(dir, storeURL).keep(sighting{Extent: extent, Key: hasKey(dir)})
	return total, errors.Join(err, monitor.ClearLoss(ctx, s, emptied))
}
