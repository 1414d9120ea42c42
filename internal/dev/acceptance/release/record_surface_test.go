//go:build record

package release

import (
	"flag"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var releasedSource = flag.String("source", "", "the `directory` of a checkout of the release")

// TestRecordSurface lists what the release offers. It needs the recorded SQLite store.
func TestRecordSurface(t *testing.T) {
	if *releasedSource == "" {
		t.Fatal("give a checkout of the release with -source")
	}
	writeFile(t, fixture("go-api.txt"), strings.Join(goAPI(t, *releasedSource), "\n")+"\n")

	r := releasedOnSQLite(t)
	server, stop := r.serve()
	defer stop()
	writeFile(t, fixture("surface.txt"), strings.Join(surface(t, r, server), "\n")+"\n")

	r = newReleased(t)
	r.put("footfall.toml", testenv.Read(t, fixture("every-setting.toml")))
	r.Run("inspect", "--repository", "main", r.putLog("appended.log"))
}
