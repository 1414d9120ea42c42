package release

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestAnOldStoreIsRenamedAndForgotten(t *testing.T) {
	eachOldStore(t, func(t *testing.T, f *testenv.Footfall, _ string) {
		counts := func(repository string) string { return f.Run("counts", "--format", "csv", "--repository", repository) }
		before := counts("main")
		f.Run("import", "--repository", "main", fixture("logs/appended.log"))
		if counts("main") == before {
			t.Fatal("the appended lines have changed no count")
		}
		f.Run("rename", "main", "eprints")
		f.Run("forget", "--yes", fixture("logs/appended.log"))
		f.Run("forget", "--yes", "--repository", "theses")
		f.Run("catalog", "remove", "--yes", "--repository", "theses")
		if got, want := counts("eprints"), strings.ReplaceAll(before, "\nmain,", "\neprints,"); got != want {
			t.Errorf("the counts are\n%s\nwant\n%s", got, want)
		}
		if got := counts("theses"); strings.Contains(got, "theses") {
			t.Errorf("the forgotten repository has counts:\n%s", got)
		}
	})
}
