package app

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/internal/config"
)

// ownNames are the patterns of the names that Footfall uses in a data directory.
var ownNames = []string{
	config.StoreFile, config.StoreFile + "-*", config.KeyFile, config.KeyFile + ".lock", config.FeedTokenFile, config.AdminTokenFile, config.SettingsFile,
	config.TrackerFile, "ship-status.json*", "shipped-*.json*", "platforms.json*", "offsets.json*", "geoip-*.mmdb", "locks", witnessFile,
}

// CheckOutputPath refuses a path that Footfall itself uses, whether a file lies there now
// or not: a backup, export or report would destroy that file, or be deleted as it.
func (in *Instance) CheckOutputPath(path string) error {
	if in.owns(path) {
		return fmt.Errorf("%s belongs to the store, and writing there would destroy one or the other. Name another file", path)
	}
	return nil
}

func (in *Instance) owns(path string) bool {
	settings := in.Settings.Current()
	files := []string{settings.Path, settings.GeoIP}
	for _, r := range settings.Repositories {
		files = append(files, r.Catalog)
	}
	entries, _ := os.ReadDir(in.Dir) // A store in ClickHouse needs no data directory.
	for _, entry := range entries {
		if isOwnName(entry.Name()) {
			files = append(files, filepath.Join(in.Dir, entry.Name()))
		}
	}
	if slices.ContainsFunc(files, func(file string) bool { return sameFile(file, path) }) {
		return true
	}
	dir, name := filepath.Split(path)
	return isOwnName(name) && sameFile(dir+".", in.Dir)
}

// isOwnName ignores letter case, as some file systems do.
func isOwnName(name string) bool {
	return slices.ContainsFunc(ownNames, func(pattern string) bool {
		matches, _ := filepath.Match(pattern, strings.ToLower(name))
		return matches
	})
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
