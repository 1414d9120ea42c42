package acceptance

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func decode(t *testing.T, text string) (rows []map[string]any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &rows); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	return rows
}

func TestServe(t *testing.T) {
	f := testenv.NewFootfall(t, "public_url = \"https://library.example/usage\"\n")
	s := f.Serve(filepath.Join(testenv.Root(), "examples", "access.log"))
	token := s.Token("feed-token")
	if out := s.Stdout() + s.Stderr(); !strings.Contains(out, "https://library.example/usage/oai") || strings.Contains(out, token) {
		t.Errorf("serve printed:\n%s", out)
	}

	want := decode(t, f.Run("counts", "--format", "json", "--by", "month", "--standard", "logec"))
	var got []map[string]any
	for query := "?by=month&standard=logec&limit=7"; query != ""; {
		page := s.Get("/usage/api/v1/counts" + query)
		got = append(got, decode(t, page.Body)...)
		query, _, _ = strings.Cut(strings.TrimPrefix(page.Header.Get("Link"), "<"), ">")
	}
	if len(want) < 20 || !reflect.DeepEqual(got, want) {
		t.Errorf("the API gives %d rows, the command %d, or they differ", len(got), len(want))
	}

	for _, c := range []struct {
		path, authorization string
		status              int
		body                string
	}{
		{"/", "", 200, "downloads"},
		{"/usage", "", 200, "downloads"},
		{"/healthz", "", 200, "ok"},
		{"/api/v1/counts?from=yesterday", "", 400, "from"},
		{"/api/v1/counts?limit=10001", "", 400, "10000"},
		{"/?q=" + strings.Repeat("x", 70_000), "", 414, "64 KiB"},
		{"/oai?verb=Identify", "", 401, "feed-token"},
		{"/oai?verb=Identify", "Bearer ", 401, "feed-token"},
		{"/oai?verb=Identify", "Bearer x" + token, 401, "feed-token"},
		{"/oai?verb=Identify", "Bearer " + token, 200, "<baseURL>https://library.example/usage/oai<"},
	} {
		if r := s.Get(c.path, "Authorization", c.authorization); r.Status != c.status || !strings.Contains(r.Body, c.body) {
			t.Errorf("%.40s: got %d %.200q", c.path, r.Status, r.Body)
		}
	}

	_ = s.Cmd.Process.Signal(syscall.SIGTERM)
	if code := s.Wait(); code != 0 {
		t.Errorf("exit %d after SIGTERM", code)
	}
}

func TestHarvesterWithTheTokenInItsURL(t *testing.T) {
	harvester := testenv.Tool(t, "oai_pmh")
	f := testenv.NewFootfall(t, berlin)
	lines := simulated(t, 4, 1000)
	f.Run("import", logOf(t, lines[:500]))
	s := f.Serve()
	identifiers := regexp.MustCompile(`(?m)^identifier: .*`)
	harvested := func() (records []string, events int) {
		url := strings.Replace(s.URL, "//", "//provider:"+s.Token("feed-token")+"@", 1) + "/oai"
		out, err := exec.Command(harvester, "-X", "ListRecords", "--metadataPrefix", "oas", url).Output()
		if err != nil {
			t.Fatal(err)
		}
		return identifiers.FindAllString(string(out), -1), strings.Count(string(out), "<status_code>")
	}
	before, few := harvested()
	f.Run("import", logOf(t, lines))
	s.Kill()
	s = f.Serve()
	after, all := harvested()
	if few == 0 || all <= few || all != strings.Count(strings.Join(harvest(t, s, "oas"), ""), "<status_code>") {
		t.Errorf("harvested %d events, then %d", few, all)
	}
	for _, record := range before {
		if !strings.Contains(strings.Join(after, "\n")+"\n", record+"\n") {
			t.Errorf("%s is gone after a restart", record)
		}
	}
}
