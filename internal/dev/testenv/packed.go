package testenv

import (
	"os/exec"
	"strings"
	"testing"
)

// Packed compresses a text with the real gzip, bzip2, xz or zstd.
func Packed(t testing.TB, tool, text string) string {
	t.Helper()
	cmd := exec.Command(Tool(t, tool), "-1", "-c")
	cmd.Stdin = strings.NewReader(text)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}
