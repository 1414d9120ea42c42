package counting

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// Counts keeps a store's counts in step with its events, the settings, the lists and
// the catalog. It is safe for concurrent use once its fields are set.
type Counts struct {
	Dir      string // the data directory
	Settings *config.InForce
	Store    store.Store
	// Zone is the time zone of days and months: the settings', else the store's, else UTC.
	Zone *time.Location
	// Messages takes notes for the operator.
	Messages io.Writer
	// CatalogLoaded, if set, is told about how much memory the catalog takes.
	CatalogLoaded func(bytes int)
	// OnlyReads is set for a command that only reads, for which Key writes no new key file.
	OnlyReads bool
	// Faults, if set, gives Status the problems of the store itself and of its key.
	Faults func(context.Context) ([]monitor.Problem, error)

	rules   currentRules
	catalog currentCatalog
}

// ID returns a random name that the store is given once and keeps.
func (in *Counts) ID(ctx context.Context) (string, error) { return in.randomName(ctx, "id") }

// CopyIDNote holds what CopyID returns.
const CopyIDNote = "copy-id"

// CopyID is like ID, but a store that is restored from a backup gets a new one.
// It must not take up Kafka's messages where the original has got to since.
func (in *Counts) CopyID(ctx context.Context) (string, error) { return in.randomName(ctx, CopyIDNote) }

// randomName returns the random name in a note, and makes it if the note is missing.
func (in *Counts) randomName(ctx context.Context, note string) (string, error) {
	notes, err := in.Store.Notes(ctx, note)
	if err != nil || notes[note] != nil {
		return string(notes[note]), err
	}
	// The lock keeps two processes from each making a name.
	release, err := in.Store.LockCounting(ctx)
	if err != nil {
		return "", err
	}
	defer release()
	notes, err = in.Store.Notes(ctx, note)
	if err != nil || notes[note] != nil {
		return string(notes[note]), err
	}
	id := strings.ToLower(rand.Text()[:10])
	return id, in.Store.SetNotes(ctx, map[string][]byte{note: []byte(id)})
}

// boundIdentity returns the store's identity if it holds events, else the zero value.
func (in *Counts) boundIdentity(ctx context.Context) (store.Identity, error) {
	months, err := in.Store.Months(ctx)
	if err != nil || len(months) == 0 {
		return store.Identity{}, err
	}
	return in.Store.Identity(ctx)
}

// ChooseZone sets Zone. It refuses settings whose time zone is not that of the stored events.
func (in *Counts) ChooseZone(ctx context.Context) error {
	held, err := in.boundIdentity(ctx)
	if err != nil {
		return err
	}
	in.Zone = in.Settings.Current().TimeZone
	if in.Zone == nil {
		in.Zone, err = time.LoadLocation(cmp.Or(held.TimeZone, "UTC"))
	} else if held.TimeZone != "" {
		if err = held.Admit(store.Identity{Key: held.Key, TimeZone: in.Zone.String()}); err != nil {
			err = fmt.Errorf("%s: time_zone: %w", in.Settings.Current().Path, err)
		}
	}
	return err
}

// Key returns the key under which events may be added. It makes one for an empty store.
func (in *Counts) Key(ctx context.Context) (*anonymize.Key, error) {
	key, err := anonymize.ReadKey(in.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		var held store.Identity
		held, err = in.boundIdentity(ctx)
		if err == nil && held.Key != "" {
			return nil, fmt.Errorf(`%s has no file "key", but the store holds events made under the key %s. Copy that key's file here`, in.Dir, held.Key)
		} else if err == nil && in.OnlyReads {
			return anonymize.NewKey(), nil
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
