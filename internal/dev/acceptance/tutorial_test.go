package acceptance

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var (
	consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```")
	prompt       = regexp.MustCompile(`(?m)^\$ `)
	servedPage   = regexp.MustCompile(`<http://127\.0\.0\.1:8080(/[^>]*)>`)
)

// TestTheTutorialShowsRealOutput runs the console blocks of docs/start.md in a copy of the
// example, and opens the pages that the tutorial names.
func TestTheTutorialShowsRealOutput(t *testing.T) {
	tutorial := testenv.Read(t, filepath.Join(testenv.Root(), "docs", "start.md"))
	folder := t.TempDir()
	testenv.Must(t, os.CopyFS(folder, os.DirFS(filepath.Join(testenv.Root(), "examples", "library"))))
	binary := testenv.Binary(t)
	t.Chdir(folder)

	var server *testenv.Server
	for _, block := range consoleBlock.FindAllStringSubmatch(tutorial, -1) {
		for _, step := range prompt.Split(block[1], -1)[1:] {
			line, shown, _ := strings.Cut(step, "\n")
			args := strings.Fields(strings.TrimPrefix(line, "footfall "))
			if args[0] == "serve" {
				server = testenv.NewFootfall(t, "").Listen(args...)
				continue
			}
			command := exec.Command(binary, args...)
			command.Env = []string{"XDG_DATA_HOME=" + t.TempDir()}
			printed, err := command.CombinedOutput()
			if err != nil {
				t.Fatalf("%s: %v\n%s", line, err, printed)
			}
			if !shownOutput(shown).Match(printed) {
				t.Errorf("%s printed:\n%s\nbut docs/start.md shows:\n%s", line, printed, shown)
			}
		}
	}

	pages := servedPage.FindAllStringSubmatch(tutorial, -1)
	if server == nil || len(pages) == 0 {
		t.Fatal("the tutorial starts no server, or names no page")
	}
	for _, page := range pages {
		response := server.Get(page[1])
		if response.Status != http.StatusOK {
			t.Errorf("%s answers %d", page[1], response.Status)
		}
	}
}

// shownOutput matches the whole output of a command. A line of three dots stands for one or more
// lines that the tutorial leaves out.
func shownOutput(shown string) *regexp.Regexp {
	var pattern strings.Builder
	for line := range strings.Lines(shown) {
		if line == "...\n" {
			pattern.WriteString(`(?:.*\n)+`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(line))
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`)
}
