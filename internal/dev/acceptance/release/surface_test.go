package release

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestCommandsFlagsRoutesAndColumnsStay(t *testing.T) {
	f := oldSQLite(t)
	got := surface(t, f, f.Serve().URL)
	for _, line := range lacking(got, lines(testenv.Read(t, fixture("surface.txt")))) {
		t.Error("gone or changed: ", line)
	}
}

func TestSettingsStay(t *testing.T) {
	settings := testenv.Read(t, fixture("every-setting.toml"))
	f := testenv.NewFootfall(t, settings)
	f.Run(readSettings...)

	// Acceptance proves something only as long as a key that is gone is refused.
	f.Configure("no_such_key = true\n" + settings)
	refused := f.Start(readSettings...)
	code := refused.Wait()
	if code == 0 || !strings.Contains(refused.Stderr(), "no_such_key") {
		t.Errorf("an unknown key gives exit %d: %s", code, refused.Stderr())
	}
}

// readSettings is a command that reads the settings, and contacts no server that they name.
var readSettings = []string{"inspect", "--repository", "main", fixture("logs/appended.log")}

const (
	customer = "customer_id=0000000000000000"
	period   = customer + "&begin_date=2025-01&end_date=2025-02"
)

// routes has a request for each route of the release.
var routes = []string{
	"/", "/method", "/static/style.css", "/static/icon.svg", "/admin", "/healthz", "/metrics",
	"/?q=tides", "/?format=csv", "/?format=json",
	"/documents/main/1", "/documents/main/-?id=1", "/documents/10.5555%2Febbe",
	"/embed/main/1", "/embed/main?id=1", "/works/10.5555/tides", "/works?id=10.5555/tides",
	"/authors/0000-0002-1825-0097", "/authors?id=0000-0002-1825-0097",
	"/collections/main/oceans", "/collections/main/-?id=oceans",
	"/badge/main/1.svg", "/pixel.gif?repository=main&document=1",
	"/oai?verb=Identify", "/oai?verb=ListRecords&metadataPrefix=ctxo", "/oai?verb=ListRecords&metadataPrefix=oai_dc",
	"/api/v1", "/api/v1/", "/api/v1/openapi.json", "/api/v1/counts", "/api/v1/top",
	"/api/v1/documents", "/api/v1/documents/main/1", "/api/v1/documents/10.5555%2Febbe",
	"/api/v1/works", "/api/v1/works/10.5555/tides", "/api/v1/authors", "/api/v1/authors/0000-0002-1825-0097",
	"/api/v1/collections", "/api/v1/collections/main/oceans", "/api/v1/countries", "/api/v1/referrers",
	"/api/v1/reports/basic.json", "/api/v1/reports/basic.csv", "/api/v1/counts?from=never",
	"/r51/status", "/r51/status/", "/r51/members?" + customer, "/r51/reports?" + customer,
	"/r51/reports/ir?" + period, "/r51/reports/ir_a1?" + period, "/r51/reports/pr?" + period, "/r51/reports/pr_p1?" + period,
}

// tables are the pages' lists, each of which comes as CSV and as JSON.
var tables = []string{
	"/?list=trend", "/?list=documents", "/?list=authors", "/?list=collections", "/?list=countries", "/?list=referrers",
	"/documents/main/1?list=files", "/documents/main/1?list=standards", "/works/10.5555/tides?list=copies",
}

// outputs are the commands that write for other programs. Those that change the store come last.
var outputs = []string{
	"status --json",
	"counts --format csv", "counts --format json", "export counts --format csv", "export events --format csv",
	"explain --json --repository main --document 1",
	"report IR --format tsv --from 2025-01 --until 2025-02", "report IR_A1 --format tsv --from 2025-01 --until 2025-02",
	"report PR --format tsv --from 2025-01 --until 2025-02", "report PR_P1 --format tsv --from 2025-01 --until 2025-02",
	"report IR --format json --from 2025-01 --until 2025-02",
	"inspect --json --repository main LOG",
	"import --json --repository main LOG",
	"harvest --json --repository copy FEED",
	"recount --json",
	"robots remove --json counter-ai",
}

// surface lists what a program on the old SQLite store offers to scripts and other programs.
func surface(t *testing.T, p program, server string) []string {
	t.Helper()
	all := commandsAndFlags(p, nil)
	paths := slices.Clone(routes)
	for _, table := range tables {
		paths = append(paths, table+"&format=csv", table+"&format=json")
	}
	for _, path := range paths {
		response := get(t, server, path)
		mediaType, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		all = append(all, fmt.Sprintf("GET %s: status %d, %s", path, response.Status, mediaType))
		switch {
		case path == "/metrics":
			all = append(all, prefixed("GET /metrics: metric ", submatches(metricName, response.Body))...)
		case path == "/api/v1/openapi.json":
			all = append(all, prefixed("OpenAPI: ", described(decode(t, response.Body), ""))...)
		case mediaType == "application/json" || mediaType == "text/csv":
			all = append(all, prefixed("GET "+path+": ", fields(t, response.Body))...)
		}
	}
	token := strings.TrimSpace(testenv.Read(t, fixture("data/feed-token")))
	arguments := map[string]string{
		"LOG":  testenv.Write(t, "access.log", testenv.Read(t, fixture("logs/appended.log"))),
		"FEED": strings.Replace(server, "//", "//feed:"+token+"@", 1) + "/oai?set=theses",
	}
	for _, command := range outputs {
		args := strings.Fields(command)
		last := len(args) - 1
		argument, ok := arguments[args[last]]
		if ok {
			args[last] = argument
		}
		all = append(all, prefixed("footfall "+command+": ", fields(t, p.Run(args...)))...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

var (
	metricName   = regexp.MustCompile(`(?m)^# TYPE (footfall_\w+)`)
	commandLine  = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*) +[A-Z]`)
	longFlag     = regexp.MustCompile(`(?m)^  (?:-\w,|   ) (--[a-z][a-z-]*)`)
	shortFlag    = regexp.MustCompile(`(?m)^  (-\w), --`)
	helpPreamble = regexp.MustCompile(`(?s)^.*\nUsage:\n.*?\n\n(Examples:\n.*?\n\n)?`)
)

// commandsAndFlags reads the help of a command, and of all commands below it.
func commandsAndFlags(p program, command []string) []string {
	name := strings.Join(slices.Concat([]string{"footfall"}, command), " ")
	help := helpPreamble.ReplaceAllString(p.Run(slices.Concat(command, []string{"--help"})...), "")
	flags := slices.Concat(submatches(longFlag, help), submatches(shortFlag, help))
	all := append(prefixed(name+": flag ", flags), name+": command")
	for _, below := range submatches(commandLine, help) {
		all = append(all, commandsAndFlags(p, slices.Concat(command, []string{below}))...)
	}
	return all
}

// fields returns the keys of a JSON answer, or the columns of a table with their places.
func fields(t *testing.T, answer string) []string {
	t.Helper()
	if json.Valid([]byte(answer)) {
		return prefixed("key ", keys(decode(t, answer), ""))
	}
	// In a COUNTER report, the columns' names follow a header and an empty row.
	rows := lines(answer)
	empty := slices.IndexFunc(rows, func(row string) bool { return strings.TrimSpace(row) == "" })
	header := strings.TrimSpace(rows[empty+1])
	var columns []string
	for i, name := range strings.FieldsFunc(header, func(r rune) bool { return strings.ContainsRune(",;\t", r) }) {
		columns = append(columns, fmt.Sprintf("column %02d %s", i+1, name))
	}
	return columns
}

// keyName fits the names of fields, but not keys that are data, such as paths and messages.
var keyName = regexp.MustCompile(`^[A-Za-z]\w*$`)

// keys returns the path of each key in a JSON value.
func keys(value any, path string) []string {
	var all []string
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			if keyName.MatchString(key) {
				all = append(all, path+"."+key)
				all = append(all, keys(inner, path+"."+key)...)
			}
		}
	case []any:
		for _, inner := range value {
			all = append(all, keys(inner, path+"[]")...)
		}
	}
	return all
}

// described returns the parameters and properties of an OpenAPI description.
// They include the optional keys that the fixture's answers happen to lack.
func described(value any, path string) []string {
	var all []string
	switch value := value.(type) {
	case map[string]any:
		if value["in"] == "query" {
			all = append(all, fmt.Sprint("parameter ", value["name"]))
		}
		for key, inner := range value {
			if strings.HasSuffix(path, ".properties") {
				all = append(all, "key "+strings.TrimPrefix(path, ".components.schemas.")+"."+key)
			}
			all = append(all, described(inner, path+"."+key)...)
		}
	case []any:
		for _, inner := range value {
			all = append(all, described(inner, path)...)
		}
	}
	return all
}

func submatches(pattern *regexp.Regexp, text string) []string {
	var all []string
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		all = append(all, match[1])
	}
	return all
}

func prefixed(prefix string, texts []string) []string {
	var all []string
	for _, text := range texts {
		all = append(all, prefix+text)
	}
	return all
}
