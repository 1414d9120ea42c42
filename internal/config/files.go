package config

import (
	"os"
	"path/filepath"

	"github.com/footfall-stats/footfall/ingest/platform"
)

// The files of the data directory.
const (
	SettingsFile   = "footfall.toml"
	FeedTokenFile  = "feed-token"
	AdminTokenFile = "admin-token"
	TrackerFile    = "tracker-renewals"
	KeyFile        = "key"
	StoreFile      = "footfall.db"
)

// Find reads the named file, else footfall.toml in the data directory if
// it is there, else gives the defaults.
func Find(dir, path string) (*Settings, error) {
	if path == "" {
		path = filepath.Join(dir, SettingsFile)
		if _, err := os.Lstat(path); err != nil {
			defaults := Defaults()
			defaults.absent = path
			return defaults, nil //nolint:nilerr // opening the store reports a directory that cannot be used
		}
	}
	return Load(path, platform.Spellings())
}
