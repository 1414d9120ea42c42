package app

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/safefile"
)

// witnessFile is kept outside the store, since an emptied store looks like a new one.
const witnessFile = "last-seen.json"

// witness is a data directory's memory of one store.
type witness struct{ dir, store string }

// sighting is what a store held when it was last seen.
type sighting struct {
	Extent map[string]int64 `json:"extent"`
	// Key says that the store's key belongs in this directory. A worker has none.
	Key bool `json:"key"`
}

// newWitness names the store without a password.
func newWitness(dir, storeURL string) witness {
	u, err := url.Parse(storeURL)
	if storeURL == "" || err != nil {
		return witness{dir, config.StoreFile}
	}
	return witness{dir, u.Host + u.Path}
}

func (w witness) path() string { return filepath.Join(w.dir, witnessFile) }

// all returns the sightings by store. A file that cannot be read counts as none, and is made anew.
func (w witness) all() map[string]*sighting {
	var all map[string]*sighting
	text, err := os.ReadFile(w.path())
	if err != nil || json.Unmarshal(text, &all) != nil || all == nil {
		return map[string]*sighting{}
	}
	return all
}

// last returns nil if the store has not been seen.
func (w witness) last() *sighting { return w.all()[w.store] }

// keep writes a sighting down. It makes no directory, since a store in ClickHouse needs none.
func (w witness) keep(s sighting) error {
	all := w.all()
	if old := all[w.store]; old != nil && old.Key == s.Key && maps.Equal(old.Extent, s.Extent) {
		return nil
	}
	if _, err := os.Stat(w.dir); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	all[w.store] = &s
	text, err := json.Marshal(all)
	if err == nil {
		err = safefile.Replace(w.path(), text)
	}
	if err != nil {
		return fmt.Errorf("cannot note what the store holds: %w", err)
	}
	return nil
}

// held reports whether the store held anything.
func (s *sighting) held() bool {
	return s != nil && slices.ContainsFunc(slices.Collect(maps.Values(s.Extent)), func(n int64) bool { return n > 0 })
}

// compare returns the last sighting, the store's extent now, and a text on what has gone between
// the two, or "". The sighting is read first, so that it cannot be ahead of the extent.
func (in *Instance) compare(ctx context.Context) (last *sighting, extent map[string]int64, loss string, err error) {
	last = in.witness.last()
	extent, err = in.Store.Extent(ctx)
	if err != nil || last == nil {
		return last, extent, "", err
	}
	var gone []string
	for _, name := range slices.Sorted(maps.Keys(extent)) {
		if extent[name] < last.Extent[name] {
			gone = append(gone, name)
		}
	}
	if gone != nil {
		loss = fmt.Sprintf(`the store holds less than it did (%s): it was emptied, or replaced by an older copy. `+
			`Put back a backup with "footfall restore", or import the logs into an empty store`, strings.Join(gone, ", "))
	}
	return last, extent, loss, nil
}
