package app

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestOutputNeverTakesANameOfTheStore(t *testing.T) {
	dir := t.TempDir()
	in, err := Open(t.Context(), dir, "", config.Defaults())
	testenv.Must(t, err)
	defer in.Close()
	elsewhere := t.TempDir()
	testenv.Must(t, os.Symlink(dir, filepath.Join(elsewhere, "data")))
	testenv.Must(t, os.Symlink(filepath.Join(dir, "footfall.db"), filepath.Join(elsewhere, "link.csv")))
	t.Chdir(dir)
	for path, refused := range map[string]bool{
		"footfall.db-wal": true, "footfall.db-journal": true, "key": true, "./Footfall.toml": true, dir + "/admin-token": true,
		elsewhere + "/data/feed-token": true, elsewhere + "/link.csv": true,
		"footfall.backup": false, "keys.csv": false, elsewhere + "/key": false,
	} {
		if err := in.CheckOutputPath(path); (err != nil) != refused {
			t.Errorf("%s: got %v", path, err)
		}
	}
}
