// Package testenv finds what tests need from outside the repository. Where
// something is missing the test is skipped with the reason, except under
// CI=true, where it fails.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// root is found before any test can change the working directory. The name of this source
// file would not do, since -trimpath shortens it.
var root = findRoot()

// Root returns the checkout's top directory.
func Root() string { return root }

// findRoot returns the nearest directory with a go.mod, from the working directory upwards.
func findRoot() string {
	dir, _ := os.Getwd()
	for dir != filepath.Dir(dir) {
		_, err := os.Stat(filepath.Join(dir, "go.mod"))
		if err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}

// Missing skips the test, or fails it under CI=true.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// needsServer skips the test under -short, with which "make check" runs the tests that need no server.
func needsServer(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip(`the test needs a server; "make test" runs it`)
	}
}

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Shared returns the path of a file or directory in the folder of public test
// data, which lies beside the checkout.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, "the public test data is not beside the checkout: "+err.Error())
	}
	return path
}

// Cache returns a path in the directory into which "make test" fetches tools.
func Cache(name string) string {
	dir := os.Getenv("FOOTFALL_TEST_CACHE")
	if dir == "" {
		base, _ := os.UserCacheDir()
		dir = filepath.Join(base, "footfall-test")
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// Tool returns the path of a program: one in the cache's Python environment
// (so "python" has the test clients), else one on the PATH or in /usr/sbin.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{Cache("venv/bin/" + name), name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name+` is not installed; "make test" installs it`)
	return ""
}
