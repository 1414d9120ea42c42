package testenv

import (
	"os"
	"testing"
)

// axeVersion must agree with scripts/test-tools.sh.
const axeVersion = "4.14.1"

// Axe returns the source of axe-core, which checks a page's accessibility.
func Axe(t testing.TB) string {
	t.Helper()
	needsServer(t)
	source, err := os.ReadFile(Cache("axe-core-" + axeVersion + "/node_modules/axe-core/axe.min.js"))
	if err != nil {
		Missing(t, `axe-core is not installed; "make test" installs it`)
	}
	return string(source)
}
