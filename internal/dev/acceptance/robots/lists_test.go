package robots

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	repository = "[[repository]]\nplatform = \"eprints\"\n"
	firefox    = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
	// No built-in rule knows these two.
	quince = firefox + " Quince/2.1"
	medlar = firefox + " Medlar/1.0"

	patterns = `[{"pattern": "quince\\/\\d", "last_changed": "2024-04-22"}, {"pattern": "spider", "last_changed": "2017-08-08"}]`
	names    = `{"Medlar": {"operator": "Example"}}`
)

// traffic has the same requests in March and April 2025. Each client downloads a document of its own.
func traffic(t *testing.T) string {
	var log strings.Builder
	for _, month := range []string{"Mar", "Apr"} {
		request := func(address, agent, path string) {
			fmt.Fprintf(&log, "%s - - [10/%s/2025:10:00:00 +0000] \"GET %s HTTP/1.1\" 200 500 \"-\" %q\n", address, month, path, agent)
		}
		for i, client := range [][2]string{
			{"192.0.2.1", firefox}, {"192.0.2.2", quince}, {"192.0.2.3", medlar}, {"198.51.100.4", firefox},
			{"2001:db8:5::5", firefox}, {"203.0.113.6", "Wget/1.21.3"}, {"203.0.113.7", firefox},
		} {
			request(client[0], client[1], fmt.Sprintf("/%d/1/paper.pdf", i+1))
		}
		request("203.0.113.7", firefox, "/robots.txt")
	}
	return testenv.Write(t, "access.log", log.String())
}

// read returns the documents with counted downloads, as "1 2 5".
func read(f *testenv.Footfall, args ...string) string {
	return readIn(f.Run(append([]string{"counts", "--format", "json"}, args...)...))
}

var downloaded = regexp.MustCompile(`"document": ?"(\d+)"[^}]*"downloads": ?[1-9]`)

func readIn(counts string) string {
	var documents []string
	for _, row := range downloaded.FindAllStringSubmatch(counts, -1) {
		documents = append(documents, row[1])
	}
	return strings.Join(documents, " ")
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func fails(t *testing.T, f *testenv.Footfall, args []string, messages ...string) string {
	t.Helper()
	p := f.Start(args...)
	if code := p.Wait(); code != 1 {
		t.Errorf("%v: exit %d", args, code)
	}
	contains(t, p.Stderr(), messages...)
	return p.Stderr()
}

func publish(t *testing.T, files map[string]string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if content, ok := files[r.URL.Path]; ok {
			fmt.Fprint(w, content)
		} else {
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestAListCorrectsThePast(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		log := traffic(t)
		update := []string{"robots", "update", "--from", publish(t, map[string]string{"/a": patterns}) + "/a?token=hush", "--from", testenv.Write(t, "b", names)}
		early, late := testenv.NewFootfall(t, repository), fresh(repository)
		early.Run(update...)
		early.Run("import", log)
		late.Run("import", log)
		contains(t, late.Run(update...), "New: counter-robots, 2 entries as of 2024-04-22", "New: counter-ai", "counter5 0 5 -> 3", "main 2 0 1 -> 0", "changed in 2 of 2 months")
		contains(t, late.Run("recount"), "nothing changed")
		late.SameCounts(early.AllCounts())
		contains(t, late.Run(update...), "Unchanged: counter-robots", "nothing changed")
		if status := late.Run("status"); !strings.Contains(status, `/a"`) || strings.Contains(status, "hush") {
			t.Errorf("the status must name the source without its query:\n%s", status)
		}

		backup, restored := filepath.Join(t.TempDir(), "backup"), testenv.NewFootfall(t, "")
		late.Run("backup", backup)
		restored.Run("restore", backup)
		contains(t, restored.Run("robots", "remove", "counter-ai"), "Removed: counter-ai", "counter5 0 3 -> 4")
		if got := read(restored); got != "1 3 4 5" {
			t.Errorf("with one list left, documents %s are read", got)
		}
		fails(t, restored, []string{"robots", "remove", "counter-ai"}, "no list counter-ai is installed")
	})
}

func TestCountersOwnListsAreAccepted(t *testing.T) {
	contains(t, testenv.NewFootfall(t, "").Run("robots", "update", "--from", testenv.Shared(t, "data/robots")),
		"counter-robots, 327 entries as of 2024-04-22", "New: counter-ai")
}

func TestARefusedListLeavesTheOldOne(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(repository)
		f.Run("import", traffic(t))
		f.Run("robots", "update", "--from", testenv.Write(t, "old.json", patterns))
		url := publish(t, map[string]string{
			"/good": names, "/empty": "[]", "/text": "Not found", "/broken": `[{"pattern": "a("}]`,
			"/wide": `[{"pattern": "spider"}, {"pattern": "firefox"}]`, "/huge": strings.Repeat(" ", 9<<20),
		})
		for path, message := range map[string]string{
			"/empty": "the list is empty", "/text": "not JSON", "/broken": `entry 1, "a("`, "/gone": "404",
			"/wide": `entry 2, "firefox": it would match ordinary browsers`, "/huge": "8 MiB",
		} {
			fails(t, f, []string{"robots", "update", "--from", url + "/good", "--from", url + path}, url+path, message, "Nothing was installed")
		}
		if got := read(f); got != "1 3 4 5" {
			t.Errorf("documents %s are read", got)
		}
	})
}

func TestTheOperatorsListsCorrectThePast(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		log, late := traffic(t), fresh(repository)
		late.Run("import", log)
		for _, c := range []struct{ lists, want string }{
			{`block_agents = ["QUINCE/"]`, "1 3 4 5"},
			{`allow_agents = ["^wget/"]`, "1 2 3 4 5 6"},
			{`block_networks = ["198.51.0.0/16", "2001:db8::/32", "192.0.2.3"]`, "1 2"},
			{`allow_networks = ["203.0.113.0/24"]`, "1 2 3 4 5 7"},
		} {
			settings := "[robots]\n" + c.lists + "\n" + repository
			late.Configure(settings)
			if got := read(late); got != c.want {
				t.Errorf("%s: documents %s are read, want %s", c.lists, got, c.want)
			}
			early := testenv.NewFootfall(t, settings)
			early.Run("import", log)
			if got, want := late.Counts("counter5"), early.Counts("counter5"); got != want {
				t.Errorf("%s after the import gives\n%s\nand before it\n%s", c.lists, got, want)
			}
		}
		if got := read(late, "--standard", "logec"); got != "1 2 3 4 5" {
			t.Errorf("LogEc's own rule on robots.txt must hold in an allowed network, but documents %s are read", got)
		}
	})
}

func TestWhereTheOperatorsListsOverlap(t *testing.T) {
	f := testenv.NewFootfall(t, repository)
	f.Run("import", traffic(t))
	for lists, want := range map[string]string{
		"block_networks = '192.0.2.0/24'\nallow_networks = '192.0.2.2'":    "2 4 5",
		"block_networks = '192.0.2.2'\nallow_networks = '192.0.0.0/16'":    "1 3 4 5",
		"block_networks = '192.0.2.0/24'\nallow_networks = '192.0.2.0/24'": "4 5",
		"block_networks = '192.0.2.0/24'\nallow_agents = 'Quince'":         "4 5",
		"allow_agents = 'Firefox'":                                         "1 2 3 4 5 7",
	} {
		f.Configure("[robots]\n" + lists + "\n" + repository)
		if got := read(f); got != want {
			t.Errorf("%s: documents %s are read, want %s", lists, got, want)
		}
	}
}

func TestRefusedSettings(t *testing.T) {
	for lists, message := range map[string]string{
		`block_agents = [""]`:                  "it is empty",
		`block_agents = ["Quince", "mozilla"]`: "every ordinary browser",
		`allow_agents = ["a(?!b)"]`:            "RE2",
		`block_networks = ["2001:db8::/80"]`:   "entry 1 is a /80",
		`allow_networks = ["2001:db8::/12"]`:   "entry 1 is a /12",
		`allow_networks = ["2001:db8"]`:        "not an IP address",
	} {
		f := testenv.NewFootfall(t, "[robots]\n"+lists)
		if got := fails(t, f, []string{"recount"}, "footfall.toml:2", message); strings.Contains(got, "2001:") {
			t.Errorf("the message quotes an address: %s", got)
		}
	}
}

func TestServeFollowsTheLists(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(repository)
		f.Run("import", traffic(t))
		s := f.Serve()
		if strings.Contains(s.Get("/method").Body, "list of robots") {
			t.Error("the method page names a list that is not installed")
		}
		f.Run("robots", "update", "--from", testenv.Write(t, "list.json", patterns))
		f.Configure("[robots]\nblock_networks = ['198.51.100.0/24']\nallow_networks = ['203.0.113.7']\n" + repository)
		testenv.Eventually(t, "the server counts by both lists", func() bool {
			return readIn(s.Get("/api/v1/counts").Body) == "1 3 5 7"
		})
		method := s.Get("/method").Body
		contains(t, method, "list of robots", "2024", "Blocked networks", "allowed networks")
		contains(t, s.Get("/admin", "Authorization", "Bearer "+s.Token("admin-token")).Body, "counter-robots, 2 entries")
		feed := s.Get("/oai?verb=ListRecords&metadataPrefix=ctxo", "Authorization", "Bearer "+s.Token("feed-token")).Body
		if !strings.Contains(feed, "/1/1/paper.pdf") || strings.Contains(feed, "/2/1/paper.pdf") || strings.Contains(feed, "/4/1/paper.pdf") {
			t.Errorf("the feed must leave out listed robots:\n%s", feed)
		}
		stored, _ := filepath.Glob(filepath.Join(f.Dir, "footfall.db*"))
		for _, file := range stored {
			method += testenv.Read(t, file)
		}
		if strings.Contains(method, "198.51.100") || strings.Contains(method, "203.0.113") {
			t.Error("an address of the settings is in the store or on the method page")
		}
	})
}

func TestCheckKnowsTheListsAndMakesNoStore(t *testing.T) {
	f := testenv.NewFootfall(t, "[robots]\nblock_agents = ['Medlar']\nblock_networks = ['192.0.2.0/24']\n")
	check := func() (verdicts string) {
		cmd := exec.CommandContext(t.Context(), testenv.Binary(t), "robots", "check", "--data", f.Dir)
		cmd.Stdin = strings.NewReader(firefox + "\n" + quince + "\n" + medlar + "\n")
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(out)) {
			verdicts += strings.Fields(line)[0] + " "
		}
		return verdicts
	}
	contains(t, check(), "browser browser robot")
	if files, _ := os.ReadDir(f.Dir); len(files) != 1 {
		t.Errorf("the data directory holds %v", files)
	}
	f.Run("robots", "update", "--from", testenv.Write(t, "list.json", patterns))
	contains(t, check(), "browser robot robot")
}
