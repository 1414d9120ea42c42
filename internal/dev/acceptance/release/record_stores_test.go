//go:build record

package release

import (
	"bufio"
	"encoding/json"
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var releasedBinary = flag.String("binary", "", "the absolute `path` of the released binary")

// released runs the released binary. It works inside its data directory and is
// given relative paths, so that no store learns where it was made.
type released struct {
	t   *testing.T
	dir string
	env []string
}

func newReleased(t *testing.T, env ...string) *released {
	if !filepath.IsAbs(*releasedBinary) {
		t.Fatal("give the released binary's absolute path with -binary")
	}
	return &released{t: t, dir: t.TempDir(), env: env}
}

// releasedOnSQLite returns the released binary on a copy of the recorded SQLite store.
func releasedOnSQLite(t *testing.T, env ...string) *released {
	r := newReleased(t, env...)
	copyData(t, r.dir)
	copyFile(t, fixture("footfall.db"), r.path("footfall.db"))
	return r
}

func (r *released) path(name string) string { return filepath.Join(r.dir, name) }

// put writes a file into the data directory and returns its name.
func (r *released) put(name, content string) string {
	writeFile(r.t, r.path(name), content)
	return name
}

func (r *released) putLog(name string) string {
	return r.put(name, testenv.Read(r.t, fixture("logs/"+name)))
}

func (r *released) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(r.t.Context(), *releasedBinary, args...)
	cmd.Dir = r.dir
	cmd.Env = append([]string{"FOOTFALL_DATA=."}, r.env...)
	cmd.Stderr = r.t.Output()
	return cmd
}

func (r *released) Run(args ...string) string {
	r.t.Helper()
	output, err := r.command(args...).Output()
	if err != nil {
		r.t.Fatalf("footfall %s: %v\n%s", strings.Join(args, " "), err, output)
	}
	return string(output)
}

var announced = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// serve returns a new server's URL, and a function that ends it in good order.
func (r *released) serve(args ...string) (string, func()) {
	cmd := r.command(append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	stdout, err := cmd.StdoutPipe()
	testenv.Must(r.t, err)
	testenv.Must(r.t, cmd.Start())
	stop := func() {
		testenv.Must(r.t, cmd.Process.Signal(os.Interrupt))
		testenv.Must(r.t, cmd.Wait())
	}
	output := bufio.NewScanner(stdout)
	for output.Scan() {
		server := announced.FindString(output.Text())
		if server != "" {
			return server, stop
		}
	}
	r.t.Fatal("serve ended before it listened")
	return "", nil
}

// fill gives an empty store its catalog, lists, events, positions and sealed month.
func (r *released) fill(feed string) {
	r.Run("import", "--repository", "main", r.putLog("main.log"))
	r.Run("import", "--config", r.withCountries(), "--repository", "theses", r.put("theses.log", theses.traffic(date(1, 30), 20)))
	r.Run("catalog", "import", "--config", r.withCountries(), "--repository", "theses", r.put("theses.csv", thesesCatalog))
	// A list that is installed from a file would keep that file's absolute path.
	lists := httptest.NewServer(http.FileServerFS(fstest.MapFS{
		"counter_bots.json": {Data: []byte(robotPatterns)},
		"robots.json":       {Data: []byte(robotNames)},
	}))
	defer lists.Close()
	r.Run("robots", "update", "--from", lists.URL+"/counter_bots.json", "--from", lists.URL+"/robots.json")
	r.Run("harvest", "--repository", "partner", feed)

	server, stop := r.serve("--repository", "main", r.putLog("followed.log"))
	awaitDocument(r.t, server, lastFollowed)
	// The server stands in for its own provider.
	r.Run("fetch", "--config", r.put("fetch.toml", strings.Replace(settings, "https://provider.example", server, 1)))
	stop()
	r.Run("seal", "--yes", "2025-01")
}

// record writes a file of questions with the released binary's answers.
func (r *released) record(name, server string, questions ...string) {
	var archive txtar.Archive
	for _, question := range questions {
		answer := ask(r.t, r, server, question)
		archive.Files = append(archive.Files, txtar.File{Name: question, Data: []byte(answer)})
	}
	writeFile(r.t, fixture("want/"+name), string(txtar.Format(&archive)))
}

func (r *released) recordCounts(name, by string) {
	var questions []string
	for _, standard := range []string{"counter5", "counter3", "logec", "ifabc", "irs", "awstats"} {
		questions = append(questions, "footfall counts --format csv --by "+by+" --standard "+standard)
	}
	r.record(name, "", questions...)
}

// TestRecordStores writes the fixtures, and the released binary's answers about them.
func TestRecordStores(t *testing.T) {
	writeInputs(t)
	source := newReleased(t)
	source.put("footfall.toml", partnerSettings)
	source.Run("import", source.put("partner.log", partner.traffic(date(1, 30), 18)))
	source.Run("catalog", "import", source.put("partner.csv", "document,doi\n2,10.5555/tides\n"))
	sourceURL, stopSource := source.serve()
	defer stopSource()
	token := strings.TrimSpace(testenv.Read(t, source.path("feed-token")))
	feed := strings.Replace(sourceURL, "//", "//feed:"+token+"@", 1) + "/oai"

	// Both stores start from one key, which sealing then moves past January in each.
	for _, name := range []string{"feed-token", "admin-token"} {
		writeFile(t, fixture("data/"+name), "simulated-"+name+"-for-tests-only\n")
	}
	testenv.Must(t, os.RemoveAll(fixture("data/key")))
	sqlite := newReleased(t)
	copyData(t, sqlite.dir)
	sqlite.Run("import", "--repository", "main", sqlite.putLog("main.log"))
	storeURL := testenv.ClickHouse(t)
	clickhouse := newReleased(t, "FOOTFALL_STORE="+storeURL)
	copyData(t, clickhouse.dir)
	copyFile(t, sqlite.path("key"), clickhouse.path("key"))
	sqlite.fill(feed)
	clickhouse.fill(feed)

	copyFile(t, sqlite.path("key"), fixture("data/key"))
	writeFile(t, fixture("footfall.backup"), sqlite.Run("backup", "-"))
	copyFile(t, sqlite.path("footfall.db"), fixture("footfall.db"))
	writeFile(t, fixture("clickhouse.sql"), dumpClickHouse(t, storeURL))

	// The answers come from the original stores, so a faulty copy fails the tests.
	server, stop := clickhouse.serve()
	writeFile(t, fixture("want/feed-clickhouse.txt"), feedIdentifiers(t, server))
	stop()
	recordAnswers(t, sqlite)
	recordChanges(t)
	recordKafka(t)
}

func recordAnswers(t *testing.T, r *released) {
	server, stop := r.serve()
	defer stop()
	writeFile(t, fixture("want/feed-sqlite.txt"), feedIdentifiers(t, server))
	r.recordCounts("counts.txtar", "day")
	r.record("pages.txtar", server,
		"GET /?list=trend&by=month&format=csv",
		"GET /?list=documents&format=csv",
		"GET /?list=authors&format=csv",
		"GET /?list=collections&format=csv",
		"GET /?list=countries&format=csv",
		"GET /documents/main/1?list=files&format=csv",
		"GET /documents/main/1?list=standards&format=csv",
		"GET /documents/theses/10568/2?by=month&format=csv",
		"GET /works/10.5555/tides?list=copies&format=csv",
		"GET /documents/main/5?list=trend&by=day&from=2025-01&until=2025-01&format=csv",
		"GET /api/v1/documents",
		"GET /api/v1/works?shared=true",
		"footfall explain --json --repository main --document 1",
	)
	r.record("referrers.txtar", server,
		"GET /?list=referrers&format=csv",
		"GET /api/v1/referrers?from=2025-01&until=2025-01",
	)
	r.record("events.txtar", server, "footfall export events --format csv")

	var status struct {
		Fingerprint string `json:"key_fingerprint"`
	}
	testenv.Must(t, json.Unmarshal([]byte(r.Run("status", "--json")), &status))
	writeFile(t, fixture("want/key-fingerprint.txt"), status.Fingerprint+"\n")
}

// recordChanges takes the released binary through the steps that the tests take.
func recordChanges(t *testing.T) {
	r := releasedOnSQLite(t)
	r.Run("robots", "remove", "counter-robots", "counter-ai")
	r.recordCounts("counts-without-lists.txtar", "month")

	r = releasedOnSQLite(t)
	server, stop := r.serve("--repository", "main", grownLog(t))
	awaitDocument(t, server, lastAppended)
	stop()
	r.recordCounts("counts-followed.txtar", "month")
	if strings.Contains(r.Run("counts", "--format", "csv"), "main,71,") {
		t.Error("the release itself read the followed log again")
	}

	r = newReleased(t)
	copyData(t, r.dir)
	r.Run("import", "--repository", "main", r.putLog("appended.log"))
	r.record("pseudonyms.txtar", "", "footfall export events --format csv")
}

func recordKafka(t *testing.T) {
	topics := testenv.Kafka(t)
	shipper := newReleased(t, topics.Env()...)
	copyData(t, shipper.dir)
	shipper.Run("ship", "--once", "--repository", "main", shipper.putLog("followed.log"), shipper.put("april.log", eprints.traffic(date(4, 10), 13)))
	shipper.Run("ship", "--once", "--config", shipper.withCountries(), "--repository", "theses", shipper.put("theses.log", theses.traffic(date(4, 10), 5)))
	writeJSON(t, "kafka-events.json", dumpTopic(t, topics.Broker, topics.Events))
	copyFile(t, shipper.path(shippedFile(t, topics.Events)), fixture("shipped.json"))

	produce(t, topics.Broker, topics.Raw, "kafka-raw.json")
	worker := releasedOnSQLite(t, topics.Env()...)
	t.Log(worker.Run("work", "--once"))
	worker.recordCounts("counts-worked.txtar", "month")
}
