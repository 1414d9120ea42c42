package release

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	ch "github.com/ClickHouse/clickhouse-go/v2"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// fixture returns the path of a file that belongs to the first release.
func fixture(name string) string {
	return filepath.Join("testdata", "v1", filepath.FromSlash(name))
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	testenv.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	testenv.Must(t, os.WriteFile(path, []byte(content), 0o600))
}

func copyFile(t *testing.T, from, to string) {
	t.Helper()
	writeFile(t, to, testenv.Read(t, from))
}

// copyData copies the key, the tokens and the settings into a data directory.
// It writes them with mode 0600, which git does not keep.
func copyData(t *testing.T, dir string) {
	t.Helper()
	files, err := os.ReadDir(fixture("data"))
	testenv.Must(t, err)
	for _, file := range files {
		copyFile(t, fixture("data/"+file.Name()), filepath.Join(dir, file.Name()))
	}
}

// withoutStore returns today's binary on a copy of the release's data directory.
func withoutStore(t *testing.T) *testenv.Footfall {
	t.Helper()
	f := testenv.NewFootfall(t, "")
	copyData(t, f.Dir)
	return f
}

// oldSQLite returns today's binary on a copy of the release's SQLite store.
func oldSQLite(t *testing.T) *testenv.Footfall {
	t.Helper()
	f := withoutStore(t)
	copyFile(t, fixture("footfall.db"), filepath.Join(f.Dir, "footfall.db"))
	return f
}

// oldClickHouse returns today's binary on a copy of the release's ClickHouse store.
func oldClickHouse(t *testing.T) *testenv.Footfall {
	t.Helper()
	f := withoutStore(t)
	f.Env = []string{"FOOTFALL_STORE=" + loadClickHouse(t)}
	return f
}

// loadClickHouse runs the dump in a new database, and returns that store's URL.
func loadClickHouse(t *testing.T) string {
	t.Helper()
	storeURL := testenv.ClickHouse(t)
	options, err := ch.ParseDSN(storeURL)
	testenv.Must(t, err)
	database := options.Auth.Database
	server := testenv.ConnectClickHouse(t, strings.Replace(storeURL, "/"+database, "", 1))
	testenv.Must(t, server.Exec(t.Context(), "CREATE DATABASE "+database))

	// Rows that the server had not yet replaced must be loaded as they were.
	ctx := ch.Context(t.Context(), ch.WithSettings(ch.Settings{"optimize_on_insert": 0}))
	conn := testenv.ConnectClickHouse(t, storeURL)
	dump := strings.TrimSuffix(testenv.Read(t, fixture("clickhouse.sql")), ";\n")
	for statement := range strings.SplitSeq(dump, ";\n") {
		testenv.Must(t, conn.Exec(ctx, statement))
	}
	return storeURL
}

// eachOldStore runs a test on both of the release's stores.
func eachOldStore(t *testing.T, test func(t *testing.T, f *testenv.Footfall, kind string)) {
	t.Run("sqlite", func(t *testing.T) { test(t, oldSQLite(t), "sqlite") })
	t.Run("clickhouse", func(t *testing.T) { test(t, oldClickHouse(t), "clickhouse") })
}

// grownLog writes the followed log with new lines at its end, and returns its path.
func grownLog(t *testing.T) string {
	t.Helper()
	return testenv.Write(t, "followed.log", testenv.Read(t, fixture("logs/followed.log"))+testenv.Read(t, fixture("logs/appended.log")))
}
