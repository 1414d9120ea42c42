package provider

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestARenamedRepositoryIsForgotten(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		source, provider := fresh(""), testenv.NewFootfall(t, "")
		read := func(repository, lines string) string {
			log := testenv.Write(t, "access.log", lines)
			source.Run("import", "--platform", "eprints", "--repository", repository, log)
			return log
		}
		january := readers("192.0.2", "10/Jan/2026", 1, 1) + readers("198.51.100", "11/Jan/2026", 1, 1) + readers("203.0.113", "12/Jan/2026", 1, 1)
		read("main", strings.ReplaceAll(january, ` "-" `, ` "https://telltale.example.org/" `)+readers("192.0.2", "10/Mar/2026", 2, 1))
		wrong := read("main", readers("192.0.2", "11/Mar/2026", 3, 1))
		read("law", readers("192.0.2", "12/Mar/2026", 4, 1))
		source.Run("catalog", "import", "--repository", "main", testenv.Write(t, "catalog.csv", "document,title\n2,Tides\n"))
		server := source.Serve()
		harvest(t, provider, feedURL(server))
		source.Run("seal", "--yes", "2026-01")
		source.Run("rename", "main", "eprints")

		wantText(t, source.Run("forget", "--yes", wrong), "1 event of eprints forgotten")
		wantRefusal(t, source, "main is called eprints now", "forget", "--yes", "--repository", "main")
		source.Run("forget", "--yes", "--repository", "eprints", "--until", "2026-01")
		harvest(t, provider, feedURL(server))
		wantTotals(t, source, "eprints,2,1,0", "law,4,1,0")
		wantTotals(t, provider, "law,4,1,0", "main,2,1,0")
		wantNoTrace(t, source, "telltale")

		source.Run("forget", "--yes", "--repository", "eprints")
		wantRefusal(t, source, "catalog remove --repository eprints", "rename", "law", "main")
		source.Run("catalog", "remove", "--yes", "--repository", "eprints")
		source.Run("rename", "law", "main")
		read("eprints", readers("192.0.2", "13/Mar/2026", 5, 1))
		harvest(t, provider, feedURL(server))
		wantTotals(t, provider, "eprints,5,1,0", "law,4,1,0")
		source.Run("status")

		backup := filepath.Join(t.TempDir(), "backup")
		source.Run("backup", backup)
		restored := fresh("")
		restored.Run("restore", backup)
		for _, f := range []*testenv.Footfall{source, restored} {
			wantTotals(t, f, "eprints,5,1,0", "main,4,1,0")
		}
		restored.Run("forget", "--yes", "--repository", "main")
		wantTotals(t, restored, "eprints,5,1,0")
	})
}

func TestASecondLogGetsAWarningUntilItIsForgotten(t *testing.T) {
	t.Parallel()
	const warning = "stored twice"
	f := testenv.NewFootfall(t, settings)
	load(t, f, readers("192.0.2", "10/Mar/2026", 1, 20), readers("198.51.100", "10/Mar/2026", 21, 20))
	if status := f.Run("status"); strings.Contains(status, warning) {
		t.Errorf("servers that share the load gave: %s", status)
	}
	behind := testenv.Write(t, "behind.log", readers("203.0.113", "10/Mar/2026", 1, 20))
	p := f.Start("import", behind)
	p.Wait()
	wantText(t, p.Stderr(), "footfall forget FILE")
	wantText(t, f.Run("status"), warning)
	f.Run("forget", "--yes", behind)
	if status := f.Run("status"); strings.Contains(status, warning) {
		t.Errorf("the warning stays: %s", status)
	}
}
