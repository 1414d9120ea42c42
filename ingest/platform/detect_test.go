package platform

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func detected(paths []string) *Detector {
	d := NewDetector([]Repository{{Name: "r"}})
	for _, path := range paths {
		d.See(nil, []byte(path), 200)
	}
	return d
}

func TestDetectionInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // repeatable
	for paths, want := range map[string]string{
		"/xmlui/handle/1/5": "dspace",
		"/xmlui/handle/1/5 /xmlui/bitstream/handle/1/5/a.pdf":                "dspace-xmlui",
		"/handle/1/5 /bitstream/1/5/1/a.pdf":                                 "dspace-jspui",
		"/server/api/core/bitstreams/" + uuid + "/content":                   "dspace7",
		"/items/" + uuid + " /bitstream/handle/1/5/a.pdf":                    "dspace",
		"/repo/7/ /repo/7/1/a.pdf /repo/id/eprint/7/":                        "eprints under /repo",
		"/a/frontdoor/index/index/docId/7":                                   "opus4",
		"/mir/receive/a_mods_00000001":                                       "mycore",
		"/j/article/view/7":                                                  "ojs3",
		"/s/preprint/view/7":                                                 "ops",
		"/p/catalog/book/7":                                                  "omp",
		"/catalog/book/7 /catalog/view/7 /preprint/view/news":                "",
		"/records/abcde-12345":                                               "inveniordm",
		"/records/7 /records/7/files/a.pdf?download=1":                       "inveniordm",
		"/dataset.xhtml?persistentId=doi:1/A":                                "dataverse",
		"/concern/articles/ab12cd34e":                                        "hyrax",
		"/islandora/object/ir%3A1":                                           "islandora7",
		"/j/article/view/7 /handle/1/5 /handle/1/6 /bitstream/1/5/1/a.pdf":   "dspace-jspui",
		"/j/article/view/7 /handle/1/5":                                      "dspace",
		"/items/7 /records/7 /downloads/a.pdf /article/view/news /receive/x": "",
	} {
		order := strings.Fields(paths)
		for range 10 {
			random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
			cut := random.IntN(len(order) + 1)
			d := detected(order[:cut])
			d.Join(detected(order[cut:]))
			if got := d.Platform("r"); got != want || d.Done() != (want != "") {
				t.Fatalf("%s: got %q, want %q", order, got, want)
			}
		}
	}
}

func TestFindingsTellInstallationsApart(t *testing.T) {
	got := detected([]string{
		"/ojs/index.php/a/article/view/1", "/ojs/index.php/b/article/view/2", "/ojs/index.php/b/article/view/3",
		"/ir/server/api/core/bitstreams/" + uuid + "/content", "/ir/items/" + uuid, "/e/id/eprint/7/",
	}).Findings("r")
	for i := range got {
		got[i].Requests = 0
	}
	want := []Finding{{Platform: "ojs3", Prefix: "/ojs"}, {Platform: "dspace7", Prefix: "/ir"}, {Platform: "eprints", Prefix: "/e", Rooted: true}}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
