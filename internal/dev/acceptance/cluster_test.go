package acceptance

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestWritersOnBothNodesOfACluster(t *testing.T) {
	t.Parallel()
	log, settings, want := testenv.CountingCase(t)
	lines := strings.SplitAfter(testenv.Read(t, log), "\n")
	var hosts []*testenv.Footfall
	for _, url := range testenv.PrivateCluster(t, 2).NewStore() {
		f := testenv.NewFootfall(t, settings)
		f.Env = []string{"FOOTFALL_STORE=" + url}
		if len(hosts) > 0 {
			f.Dir = hosts[0].Dir // for the key
		}
		hosts = append(hosts, f)
	}
	_, err := anonymize.OpenKey(hosts[0].Dir)
	testenv.Must(t, err)

	// Each of four imports leaves out another quarter of the lines, so each line comes three times at once.
	var imports []*testenv.Process
	for i := range 4 {
		var part strings.Builder
		for n, line := range lines {
			if n%4 != i {
				part.WriteString(line)
			}
		}
		imports = append(imports, hosts[i%2].Start("import", testenv.Write(t, fmt.Sprintf("part%d.log", i), part.String())))
	}
	for _, p := range imports {
		if p.Wait() != 0 {
			t.Fatal(p.Stderr())
		}
	}
	hosts[0].SameCounts(want)
	hosts[1].SameCounts(want)

	// The feed and a backup hold each event once.
	server := hosts[1].Serve()
	provider := testenv.NewFootfall(t, settings)
	provider.Run("harvest", strings.Replace(server.URL, "//", "//feed:"+server.Token("feed-token")+"@", 1)+"/oai")
	provider.SameCounts(want)
	backup := filepath.Join(t.TempDir(), "backup")
	hosts[0].Run("backup", backup)
	restored := testenv.NewFootfall(t, settings)
	restored.Run("restore", backup)
	restored.SameCounts(want)
}
