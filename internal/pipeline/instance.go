// Package pipeline joins the stages, a store and the settings into what the
// commands do. Its subpackages hold the larger parts.
package pipeline

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/pipeline/intake"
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

// LoadSettings reads the named file, else footfall.toml in the data directory if
// it is there, else gives the defaults.
func LoadSettings(dir, path string) (*config.Settings, error) {
	if path == "" {
		path = filepath.Join(dir, SettingsFile)
		if _, err := os.Lstat(path); err != nil {
			return config.Defaults(), nil //nolint:nilerr // opening the store reports a directory that cannot be used
		}
	}
	return config.Load(path, platform.Spellings())
}

// Instance is an open store with its data directory and settings.
type Instance struct {
	Dir      string
	Settings *config.Settings
	Store    store.Store
	// Zone is the time zone of days and months: the settings', else the store's, else UTC.
	Zone *time.Location
	// Messages takes notes for the operator.
	Messages io.Writer

	rules   currentRules
	catalog heldCatalog
}

// Open opens the store that storeURL names, or the embedded one if it is empty.
func Open(ctx context.Context, dir, storeURL string, settings *config.Settings) (*Instance, error) {
	s, err := openStore(ctx, dir, storeURL)
	if err != nil {
		return nil, err
	}
	in := &Instance{Dir: dir, Settings: settings, Store: s, Messages: io.Discard}
	if err = in.chooseZone(ctx); err == nil {
		err = in.refuseHalfRestored(ctx)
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
	mon.Fail(intake.StorePart, err)
	down()
	err = mon.Retry(ctx, intake.StorePart, 0, func(ctx context.Context) (err error) {
		if in, err = Open(ctx, dir, storeURL, settings); !errors.Is(err, store.ErrUnreachable) {
			return monitor.Permanent(err)
		}
		return err
	})
	return in, err
}

// ErrStoreURL marks a store URL that cannot be used.
var ErrStoreURL = clickhouse.ErrURL

const storeFile = "footfall.db"

func openStore(ctx context.Context, dir, storeURL string) (store.Store, error) {
	if storeURL == "" {
		return sqlite.Open(ctx, filepath.Join(dir, storeFile))
	}
	return clickhouse.Open(ctx, storeURL)
}

// ID returns a random name that the store is given once and keeps.
func (in *Instance) ID(ctx context.Context) (string, error) { return in.drawn(ctx, "id") }

const copyIDNote = "copy-id"

// CopyID is like ID, but a store that is restored from a backup gets a new one.
// It must not take up Kafka's messages where the original has got to since.
func (in *Instance) CopyID(ctx context.Context) (string, error) { return in.drawn(ctx, copyIDNote) }

func (in *Instance) drawn(ctx context.Context, note string) (string, error) {
	notes, err := in.Store.Notes(ctx, note)
	if err != nil || notes[note] != nil {
		return string(notes[note]), err
	}
	release, err := in.Store.LockCounting(ctx) // any lock will do to let one process draw
	if err != nil {
		return "", err
	}
	defer release()
	if notes, err = in.Store.Notes(ctx, note); err != nil || notes[note] != nil {
		return string(notes[note]), err
	}
	id := strings.ToLower(rand.Text()[:10])
	return id, in.Store.SetNotes(ctx, map[string][]byte{note: []byte(id)})
}

// Close closes the store.
func (in *Instance) Close() error { return in.Store.Close() }

// held returns the store's identity if it holds events, else the zero value.
func (in *Instance) held(ctx context.Context) (store.Identity, error) {
	months, err := in.Store.Months(ctx)
	if err != nil || len(months) == 0 {
		return store.Identity{}, err
	}
	return in.Store.Identity(ctx)
}

func (in *Instance) chooseZone(ctx context.Context) error {
	held, err := in.held(ctx)
	if err != nil {
		return err
	}
	if in.Zone = in.Settings.TimeZone; in.Zone == nil {
		in.Zone, err = time.LoadLocation(cmp.Or(held.TimeZone, "UTC"))
	} else if held.TimeZone != "" {
		if err = held.Admit(store.Identity{Key: held.Key, TimeZone: in.Zone.String()}); err != nil {
			err = fmt.Errorf("%s: time_zone: %w", in.Settings.Path, err)
		}
	}
	return err
}

// Key returns the key under which events may be added. It makes one for an empty store.
func (in *Instance) Key(ctx context.Context) (*anonymize.Key, error) {
	key, err := anonymize.ReadKey(in.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		var held store.Identity
		if held, err = in.held(ctx); err == nil && held.Key != "" {
			return nil, fmt.Errorf(`%s has no file "key", but the store holds events made under the key %s. Copy that key's file here`, in.Dir, held.Key)
		} else if err == nil {
			key, err = anonymize.OpenKey(in.Dir)
		}
	}
	if err != nil {
		return nil, err
	}
	if err := in.Store.Bind(ctx, store.Identity{Key: key.Fingerprint(), TimeZone: in.Zone.String()}); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Dir, err)
	}
	return key, nil
}
