package geoip

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	repository = "[[repository]]\nplatform = \"eprints\"\n"
	firefox    = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
)

func logOf(t *testing.T, document int) string {
	const line = `192.0.2.1 - - [10/Mar/2025:10:00:00 +0000] "GET /%d/1/paper.pdf HTTP/1.1" 200 500 "-" %q` + "\n"
	return testenv.Write(t, "access.log", fmt.Sprintf(line, document, firefox))
}

func database(t *testing.T, name string, record mmdbtype.Map) string {
	return testenv.Write(t, "database.mmdb", testenv.MMDB(t, name, map[string]mmdbtype.Map{"192.0.2.0/24": record}))
}

func countries(t *testing.T, code string) string {
	return database(t, "DBIP-Country-Lite", testenv.CountryRecord(code))
}

func events(f *testenv.Footfall) string { return f.Run("export", "events", "--format", "csv") }

func want(t *testing.T, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Errorf("%q is missing from:\n%s", part, text)
	}
}

func TestReadingAgainFillsTheFields(t *testing.T) {
	f := testenv.NewFootfall(t, repository)
	for i, hints := range []int{1, 0} {
		p := f.Start("import", logOf(t, i+1))
		if p.Wait() != 0 || strings.Count(p.Stderr(), "geoip update") != hints {
			t.Errorf("import %d should give %d hints:\n%s", i+1, hints, p.Stderr())
		}
	}
	want(t, f.Run("status"), "no database of networks")

	f.Run("geoip", "update", "--from", countries(t, "NL"))
	f.Run("import", logOf(t, 1))
	want(t, events(f), ",NL,")

	f.Run("geoip", "update", "--from", database(t, "GeoLite2-ASN", testenv.NetworkRecord(24940, "Hetzner Online GmbH")))
	want(t, f.Run("import", "--json", logOf(t, 1)), `"revised":1`)
	want(t, f.Run("status"), `networks from "GeoLite2-ASN"`)

	f.Configure(fmt.Sprintf("geoip = %q\n%s", countries(t, "FR"), repository))
	f.Run("import", logOf(t, 1))
	want(t, events(f), ",FR,")
}

func TestServeTakesUpADatabaseAndGivesItsCredit(t *testing.T) {
	f := testenv.NewFootfall(t, repository)
	server := f.Serve(logOf(t, 1))
	if strings.Contains(server.Get("/method").Body, "db-ip.com") {
		t.Error("a credit is given before it is due")
	}
	f.Run("geoip", "update", "--from", countries(t, "NL"))
	testenv.Eventually(t, "the country", func() bool { return strings.Contains(events(f), ",NL,") })
	want(t, server.Get("/method").Body, `href="https://db-ip.com"`)
}

func TestAShipperUsesItsDatabase(t *testing.T) {
	topics := testenv.Kafka(t)
	shipper := testenv.NewFootfall(t, repository)
	shipper.Env = topics.Env()
	shipper.Run("geoip", "update", "--from", countries(t, "NL"))
	shipper.Run("ship", "--once", logOf(t, 1))
	worker := testenv.NewFootfall(t, repository)
	worker.Env = topics.Env()
	worker.Run("work", "--once", "--stage", "count")
	want(t, events(worker), ",NL,")
}

func TestOnlyAStoreIsAdvisedToImportAgain(t *testing.T) {
	const advice = "import their logs again"
	f := testenv.NewFootfall(t, repository)
	if said := f.Run("geoip", "update", "--from", countries(t, "NL")); strings.Contains(said, advice) {
		t.Errorf("nothing was imported yet, but it says:\n%s", said)
	}
	f.Run("import", logOf(t, 1))
	want(t, f.Run("geoip", "update", "--from", countries(t, "FR")), advice)
}

func TestRestoreAsksForTheDatabasesThatABackupLacks(t *testing.T) {
	old := testenv.NewFootfall(t, repository)
	old.Run("import", logOf(t, 1))
	backup := filepath.Join(t.TempDir(), "footfall.backup")
	old.Run("backup", backup)
	for _, installed := range []bool{false, true} {
		f := testenv.NewFootfall(t, repository)
		if installed {
			f.Run("geoip", "update", "--from", countries(t, "NL"))
		}
		p := f.Start("restore", backup)
		code := p.Wait()
		if code != 0 || strings.Contains(p.Stderr(), "geoip update") == installed {
			t.Errorf("with a database: %t; exit %d:\n%s", installed, code, p.Stderr())
		}
	}
}
