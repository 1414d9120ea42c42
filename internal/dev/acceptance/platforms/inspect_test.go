package platforms

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestInspectStoresNothingAndShowsNoClient(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	log := write(t, append(logOf("/id/eprint/7/ 200", "/whois/198.51.100.2?ip=198.51.100.2&token=hush 200", "/view/year/2020 200", "/view/year/2021 200"),
		"198.51.100.9 - - [cut\n"))
	text, asJSON := f.Run("inspect", log), f.Run("inspect", "--json", log)
	for _, want := range []string{": combined", "eprints (detected)", "5 lines: 1 event, 3 ignored, 1 unreadable", "2 /view/year/{n}", "access.log:5:"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if strings.Contains(text+asJSON, "198.51") || strings.Contains(text+asJSON, "hush") {
		t.Errorf("an address or a token shows:\n%s%s", text, asJSON)
	}
	var r app.Inspection
	if err := json.Unmarshal([]byte(asJSON), &r); err != nil || r.Lines != 5 || r.Events+r.Ignored+r.Unreadable != 5 {
		t.Errorf("%v: %s", err, asJSON)
	}
	if left, err := os.ReadDir(f.Dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestInspectFails(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	log := testenv.Write(t, "notes.txt", "These are notes.\n")
	for want, args := range map[int][]string{1: {"inspect", log}, 2: {"inspect", "--platform", "nosuch", log}} {
		if p := f.Start(args...); p.Wait() != want || !strings.Contains(p.Stderr(), map[int]string{1: "notes.txt", 2: "dspace7"}[want]) {
			t.Errorf("%s: %s", args, p.Stderr())
		}
	}
}

func TestSuggestedSettingsWorkWhenPasted(t *testing.T) {
	const page = "/frontdoor/index/index/docId/7 200"
	for name, c := range map[string]struct {
		settings string
		requests []string
		want     string
	}{
		"no platform": {"", []string{"/a.pdf 200"}, "main /a.pdf 0 1"},
		"a prefix":    {"", []string{"/repo/7/ 200", "/repo/7/1/a.pdf 200"}, "main 7 1 1"},
		"an API beside the pages": {
			"", []string{"/ui/items/" + uuid + " 200", "/server/api/core/bitstreams/" + uuid + "/content 200"},
			"main unresolved:bitstream:" + uuid + " 0 1; main unresolved:item:" + uuid + " 1 0",
		},
		"two hosts": {
			"", []string{"a.example /id/eprint/7/ 200", "a.example /id/eprint/7/ 200", "b.example /id/eprint/7/ 200"}, "b 7 1 0; main 7 2 0",
		},
		"two platforms": {"", []string{"/handle/1/5 200", "/handle/1/5 200", "/ojs/j/article/view/7 200"}, "main 1/5 2 0; ojs 7 1 0"},
		"hosted":        {"", []string{"/a" + page, "/b" + page}, "a 7 1 0; b 7 1 0"},
		"one more host": {
			"[[repository]]\nbase_url = 'https://a.example'\n",
			[]string{"a.example /id/eprint/7/ 200", "b.example /handle/1/5 200", "b.example /handle/1/5 200"}, "b 1/5 2 0; main 7 1 0",
		},
	} {
		t.Run(name, func(t *testing.T) {
			f, log := testenv.NewFootfall(t, c.settings), write(t, logOf(c.requests...))
			text := f.Run("inspect", log)
			f.Configure(c.settings + text[strings.Index(text, "# Suggested settings"):])
			f.Run("import", log)
			if got := totals(f); got != c.want {
				t.Errorf("got %s, want %s, after\n%s", got, c.want, text)
			}
		})
	}
}
