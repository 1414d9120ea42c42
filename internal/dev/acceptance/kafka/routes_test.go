// Package kafka_test runs the built binary against a real Kafka and a real ClickHouse.
package kafka_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const eprints = "[[repository]]\nplatform = \"eprints\"\nbase_url = \"" + simulate.BaseURL + "\"\n"

// host is a data directory that uses the topics, and a ClickHouse store unless that is empty.
func host(t *testing.T, k testenv.Topics, store, settings string) *testenv.Footfall {
	t.Helper()
	f := testenv.NewFootfall(t, settings)
	f.Env = append(k.Env(), "FOOTFALL_STORE="+store)
	return f
}

func traffic(t *testing.T, lines int, seed uint64) string {
	t.Helper()
	var log strings.Builder
	testenv.Must(t, simulate.WriteCombined(&log, simulate.Options{
		Lines: lines, Documents: 60, Visitors: 300, Start: time.Date(2026, 3, 29, 0, 0, 0, 0, time.UTC), Days: 5, Seed: seed,
	}))
	return log.String()
}

func imported(t *testing.T, settings, log string) map[string]string {
	t.Helper()
	f := testenv.NewFootfall(t, settings)
	f.Run("import", testenv.Write(t, "access.log", log))
	return f.AllCounts()
}

func kcat(t *testing.T, k testenv.Topics, input string, args ...string) string {
	t.Helper()
	cmd := exec.Command(testenv.Tool(t, "kcat"), append([]string{"-b", k.Broker}, args...)...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), t.Output()
	out, err := cmd.Output()
	testenv.Must(t, err)
	return string(out)
}

func copyKey(t *testing.T, from, to *testenv.Footfall) {
	t.Helper()
	testenv.Must(t, os.WriteFile(filepath.Join(to.Dir, "key"), []byte(testenv.Read(t, filepath.Join(from.Dir, "key"))), 0o600))
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%s", want, text)
		}
	}
}

// fails wants exit 1, and returns the messages.
func fails(t *testing.T, f *testenv.Footfall, args ...string) string {
	t.Helper()
	p := f.Start(args...)
	if code := p.Wait(); code != 1 {
		t.Fatalf("footfall %s: exit %d, want 1\n%s%s", args, code, p.Stdout(), p.Stderr())
	}
	return p.Stderr()
}

func TestCountingCaseByEveryRoute(t *testing.T) {
	log, settings, want := testenv.CountingCase(t)
	t.Run("ship", func(t *testing.T) {
		k := testenv.Kafka(t)
		host(t, k, "", settings).Run("ship", "--once", log)
		for _, store := range []string{testenv.ClickHouse(t), ""} {
			worker := host(t, k, store, settings)
			worker.Run("work", "--once")
			worker.SameCounts(want)
			contains(t, worker.Run("work", "--once"), "Nothing new")
			if _, err := os.Stat(filepath.Join(worker.Dir, "key")); err == nil {
				t.Error("the worker made a key, though no raw line needed one")
			}
		}
	})
	t.Run("kcat", func(t *testing.T) {
		k := testenv.Kafka(t)
		worker := host(t, k, testenv.ClickHouse(t), settings)
		worker.Run("work", "--once")
		kcat(t, k, testenv.Read(t, log), "-P", "-t", k.Raw)
		worker.Run("work", "--once")
		worker.SameCounts(want)
	})
}

func TestEnvelopesHoldTheSameEventsAsAFile(t *testing.T) {
	k, log := testenv.Kafka(t), traffic(t, 3000, 1)
	envelopes := []string{
		`{"@timestamp":"2026-03-01T00:00:00Z","log":{"offset":0},"message":%s,"fields":{"repository":"main"}}`,
		`{"@timestamp":1772323200.5,"log":%s,"repository":"main"}`,
		`{"file":"access.log","message":%s,"source_type":"file"}`,
		`{"@version":"1","event":{"original":%s},"log":{"file":{"path":"access.log"}}}`,
	}
	var messages strings.Builder
	for i, line := range strings.Split(strings.TrimSpace(log), "\n") {
		quoted, err := json.Marshal(line)
		testenv.Must(t, err)
		fmt.Fprintf(&messages, envelopes[i%len(envelopes)]+"\n", quoted)
	}
	worker := host(t, k, "", "") // the platform is detected
	worker.Run("work", "--once")
	kcat(t, k, messages.String()+"{broken\nno line\n", "-P", "-z", "gzip", "-t", k.Raw)
	kcat(t, k, log[:strings.Index(log, "\n")], "-P", "-t", k.Raw, "-H", "repository=../x")
	kcat(t, k, "hello\nFFEV\x01cut\n", "-P", "-t", k.Events)
	contains(t, worker.Run("work", "--once", "--stage", "anonymize"), "3 unreadable", "1 unreadable: repository name is not valid")
	contains(t, worker.Run("work", "--once", "--stage", "count"), "1 unreadable: message is damaged", "1 unreadable: message is not Footfall's")
	worker.SameCounts(imported(t, "", log))
	contains(t, worker.Run("import", "--json", testenv.Write(t, "access.log", log)), `"stored":0,`, `"revised":0,`)

	kcat(t, k, log, "-P", "-t", k.Raw, "-H", "repository=theses")
	worker.Run("work", "--once")
	rows := func(repository string) string {
		return strings.ReplaceAll(worker.Run("counts", "--repository", repository, "--format", "csv"), "\n"+repository, "\n")
	}
	if rows("theses") != rows("main") {
		t.Error("the same lines under a header count differently")
	}
}

func TestNoAddressInTheEventsTopicOrClickHouse(t *testing.T) {
	k, store, log := testenv.Kafka(t), testenv.ClickHouse(t), traffic(t, 2000, 2)
	f := host(t, k, store, eprints)
	f.Run("ship", "--once", testenv.Write(t, "access.log", log))
	kcat(t, k, log, "-P", "-t", k.Raw)
	f.Run("work", "--once")

	topic := kcat(t, k, "", "-C", "-e", "-q", "-t", k.Events, "-f", "%k %h %s")
	conn := testenv.ConnectClickHouse(t, store)
	var tables []string
	testenv.Must(t, conn.QueryRow(t.Context(), "SELECT groupArray(name) FROM system.tables WHERE database = currentDatabase() AND engine LIKE '%MergeTree'").Scan(&tables))
	var stored string
	for _, table := range tables {
		var rows string
		testenv.Must(t, conn.QueryRow(t.Context(), "SELECT arrayStringConcat(groupArray(formatRow('RowBinary', *))) FROM "+table).Scan(&rows))
		stored += rows
	}
	for place, content := range map[string]string{"the topic": topic, "ClickHouse": stored} {
		if !strings.Contains(content, "Mozilla") {
			t.Fatalf("the events in %s were not seen", place)
		}
		for line := range strings.Lines(log) {
			text, _, _ := strings.Cut(line, " ")
			if raw := netip.MustParseAddr(text).As16(); strings.Contains(content, text) || strings.Contains(content, string(raw[:])) {
				t.Fatalf("%s holds %s", place, text)
			}
		}
	}
}

func TestOtherKeyZoneOrReleaseIsRefusedAndKept(t *testing.T) {
	k, first, second := testenv.Kafka(t), traffic(t, 1000, 3), traffic(t, 1000, 4)
	home, stranger := host(t, k, "", eprints), host(t, k, "", eprints)
	strangers := testenv.Write(t, "access.log", second)
	stranger.Run("ship", "--once", strangers)
	home.Run("ship", "--once", testenv.Write(t, "access.log", first))
	for range 2 {
		contains(t, fails(t, home, "work", "--once"), "another key", "--skip-refused")
	}
	home.SameCounts(imported(t, eprints, first))

	worker := home.Listen("work")
	testenv.Eventually(t, "/healthz to fail", func() bool { return strings.Contains(worker.Get("/healthz").Body, "refused") })
	testenv.Must(t, worker.Cmd.Process.Signal(os.Interrupt))
	if code := worker.Wait(); code != 0 {
		t.Errorf("exit %d after a signal\n%s", code, worker.Stderr())
	}

	copyKey(t, home, stranger)
	stranger.Configure("time_zone = \"Asia/Tokyo\"\n" + eprints)
	stranger.Run("ship", "--once", strangers)
	kcat(t, k, "FFEV\x03later", "-P", "-t", k.Events)
	contains(t, fails(t, home, "work", "--once"), "another time zone", "newer release")

	stranger.Configure(eprints)
	stranger.Run("ship", "--once", strangers)
	home.Run("work", "--once", "--skip-refused")
	home.Run("work", "--once")
	home.SameCounts(imported(t, eprints, first+second))
}

func TestEmptyStoreTakesTheShippersZone(t *testing.T) {
	const settings = "time_zone = \"Asia/Tokyo\"\n" + eprints
	k, log := testenv.Kafka(t), traffic(t, 1000, 5)
	host(t, k, "", settings).Run("ship", "--once", testenv.Write(t, "access.log", log))
	kcat(t, k, log, "-P", "-t", k.Raw)
	worker := host(t, k, "", eprints)
	contains(t, fails(t, worker, "work", "--once"), `has no file "key"`)
	worker.SameCounts(imported(t, settings, log))
}

func TestLinesAreReadAgainWhenThePlatformShowsLate(t *testing.T) {
	k, rest := testenv.Kafka(t), traffic(t, 1000, 9)
	const view = `192.0.2.1 - - [29/Mar/2026:10:00:00 +0000] "GET /4242/ HTTP/1.1" 200 5000 "-" "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"` + "\n"
	worker := host(t, k, "", "")
	worker.Run("work", "--once")
	kcat(t, k, view, "-P", "-t", k.Raw)
	contains(t, worker.Run("work", "--once"), "1 ignored")
	kcat(t, k, rest, "-P", "-t", k.Raw)
	worker.Run("work", "--once")
	contains(t, worker.Counts("counter5"), "main,4242,")
	worker.SameCounts(imported(t, "", view+rest))
}
