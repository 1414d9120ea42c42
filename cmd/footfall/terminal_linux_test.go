package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// The import cannot end while its pipe is open, so the bar must come on any machine.
func TestImportShowsProgressOnATerminal(t *testing.T) {
	dir := t.TempDir()
	screen, err := os.Create(filepath.Join(dir, "screen"))
	if err != nil {
		t.Fatal(err)
	}
	defer screen.Close()
	log, feed, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer feed.Close()
	terminal := exec.CommandContext(t.Context(), testenv.Tool(t, "script"), "-qefc", `"$BINARY" import - <&3`, "/dev/null")
	terminal.Env = []string{"BINARY=" + testenv.Binary(t), "FOOTFALL_DATA=" + dir, "TERM=xterm", "SHELL=/bin/sh"}
	terminal.Stdout, terminal.ExtraFiles = screen, []*os.File{log}
	if err := terminal.Start(); err != nil {
		t.Fatal(err)
	}
	log.Close()
	if _, err := io.WriteString(feed, testenv.Read(t, "../../examples/access.log")); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "the bar", func() bool { return strings.Contains(testenv.Read(t, screen.Name()), "B/s") })
	feed.Close()
	if err := terminal.Wait(); err != nil {
		t.Fatal(err)
	}
	if shown := testenv.Read(t, screen.Name()); !regexp.MustCompile(`^\rReading [^\n]*\r {20,}\r[\d,]+ lines: `).MatchString(shown) {
		t.Errorf("the summary does not follow an erased bar: %q", shown)
	}
}
