package tracker

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestASimulatedMonthCountsAsItsLogDoes(t *testing.T) {
	log, reported := month(8000, nil)
	f := testenv.NewFootfall(t, eprints)
	server := f.Serve()
	address := server.URL + trackerPath(f)
	inParallel(len(reported), func(i int) { deliver(t, http.MethodHead, address+"?"+message(reported[i]).Encode()) })
	told := server.Get("/metrics", "Authorization", "Bearer "+server.Token("admin-token")).Body
	server.Kill()
	sameCounts(t, f.Counts("counter5"), countsOfLog(t, eprints, log))

	told += server.Stdout() + server.Stderr() + f.Run("export", "events")
	files, _ := filepath.Glob(filepath.Join(f.Dir, "footfall.db*"))
	for _, file := range files {
		content, err := os.ReadFile(file)
		testenv.Must(t, err)
		told += string(content)
	}
	noAddress(t, told, reported)
}

func noAddress(t *testing.T, text string, requests []simulate.Request) {
	t.Helper()
	checked := map[string]bool{}
	for _, r := range requests {
		address := r.Address.String()
		if checked[address] {
			continue
		}
		checked[address] = true
		raw := r.Address.As16()
		if strings.Contains(text, address) || strings.Contains(text, url.QueryEscape(address)) || strings.Contains(text, string(raw[:])) {
			t.Fatalf("the address %s was kept", address)
		}
	}
}

const (
	item      = "0b5c2d1e-1111-4222-8333-444455556666"
	bitstream = "9f8e7d6c-1111-4222-8333-444455556666"
)

func TestDocumentsHaveTheIDsOfTheLog(t *testing.T) {
	for _, c := range []struct {
		name, platform, id string
		document           string // as it is counted, if that is not the id
		// The paths of the landing page, as it is logged and as it is sent, and of the file.
		page, sentPage, file, catalog string
	}{
		{name: "EPrints", platform: "eprints", id: "7", page: "/id/eprint/7/", sentPage: "/id/eprint/7/", file: "/7/1/K%C3%BCste.pdf"},
		{
			name: "EPrints with a catalog", platform: "eprints", id: "7", page: "/7/", sentPage: "/7/", file: "/7/1/a.pdf",
			catalog: "document,title,file\n7,Tides,a.pdf\n",
		},
		{name: "XMLUI", platform: "xmlui", id: "123/45", page: "/handle/123/45", sentPage: "/handle/123/45", file: "/bitstream/handle/123/45/a.pdf?sequence=1"},
		{name: "JSPUI", platform: "dspace-jspui", id: "123/45", page: "/handle/123/45", sentPage: "/handle/123/45", file: "/bitstream/123/45/1/a.pdf"},
		{
			name: "DSpace 7 with a catalog", platform: "dspace7", id: "123/45",
			page: "/items/" + item, sentPage: "/handle/123/45", file: "/server/api/core/bitstreams/" + bitstream + "/content",
			catalog: "document,title,item_uuid,file,bitstream_uuid\n123/45,Tides," + item + ",a.pdf," + bitstream + "\n",
		},
		{
			name: "DSpace 7 with a catalog whose ids are no handles", platform: "dspace7", id: "123/45", document: "tides",
			page: "/items/" + item, sentPage: "/handle/123/45", file: "/server/api/core/bitstreams/" + bitstream + "/content",
			catalog: "document,handle,item_uuid,file,bitstream_uuid\ntides,hdl:123/45," + item + ",a.pdf," + bitstream + "\n",
		},
		{
			name: "Hyrax with a catalog", platform: "hyrax", id: "x346d4165",
			page: "/concern/articles/x346d4165", sentPage: "/concern/articles/x346d4165?locale=en", file: "/downloads/9880vq97k",
			catalog: "document,title,file,fileset\nx346d4165,Tides,a.pdf,9880vq97k\n",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			logged := testenv.NewFootfall(t, "")
			tracked := testenv.NewFootfall(t, "")
			if c.catalog != "" {
				table := testenv.Write(t, "catalog.csv", c.catalog)
				logged.Run("catalog", "import", table)
				tracked.Run("catalog", "import", table)
			}
			var log string
			for _, path := range []string{c.page, c.file} {
				log += fmt.Sprintf("192.0.2.7 - - [10/Mar/2025:09:00:00 +0000] \"GET %s HTTP/1.1\" 200 900000 \"-\" %q\n", path, firefox)
			}
			logged.Run("import", "--platform", c.platform, testenv.Write(t, "access.log", log))
			address := tracked.Serve().URL + trackerPath(tracked)
			for kind, path := range map[string]string{"Investigation": c.sentPage, "Request": c.file} {
				deliver(t, http.MethodGet, address+"?"+changed("rft_dat", kind, "rft.artnum", "oai:eprints.example.org:"+c.id, "svc_dat", simulate.BaseURL+path))
			}
			want := logged.Counts("counter5")
			contains(t, want, "main,"+cmp.Or(c.document, c.id)+",2025-03-10,1,1,")
			sameCounts(t, tracked.Counts("counter5"), want)
		})
	}
}

// Without a catalog, the log of DSpace 7 names no document at all. The tracker knows the handle.
func TestDSpaceNeedsNoCatalog(t *testing.T) {
	f := testenv.NewFootfall(t, "")
	address := f.Serve().URL + trackerPath(f) + "?"
	const identifier = "oai:eprints.example.org:123/45"
	deliver(t, http.MethodGet, address+changed("rft_dat", "Investigation", "rft.artnum", identifier, "svc_dat", simulate.BaseURL+"/handle/123/45"))
	for stamp, file := range map[string]string{"2025-03-10T09:00:01Z": bitstream, "2025-03-10T09:00:02Z": item} {
		deliver(t, http.MethodGet, address+changed("url_tim", stamp, "rft.artnum", identifier, "svc_dat", "https://api.example.org/server/api/core/bitstreams/"+file+"/content"))
	}
	contains(t, f.Counts("counter5"), "main,123/45,2025-03-10,1,2,")
}

func TestAReplayWithoutTheURL(t *testing.T) {
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		address := f.Serve().URL + trackerPath(f) + "?"
		for _, m := range [][2]string{
			// Two files within 30 seconds stay two downloads, whether the replay comes last or first.
			{"09:00:00", "/7/1/a.pdf"}, {"09:00:05", "/7/2/b.pdf"}, {"09:00:00", ""}, {"09:00:05", ""},
			{"10:00:00", ""}, {"10:00:05", ""}, {"10:00:00", "/7/1/a.pdf"}, {"10:00:05", "/7/2/b.pdf"},
			// A double click is one download, although half of it came only as a replay.
			{"11:00:00", "/7/1/a.pdf"}, {"11:00:05", ""},
			{"12:00:00", ""}, {"12:00:25", ""}, {"12:00:50", "/7/1/a.pdf"},
		} {
			deliver(t, http.MethodHead, address+changed("url_tim", "2025-03-10T"+m[0]+"Z", "svc_dat", m[1]))
		}
		contains(t, f.Counts("counter5"), "main,7,2025-03-10,0,6,")
	})
}

// changed returns the query of one download. The changes are keys and values in turn.
func changed(changes ...string) string {
	query := url.Values{
		"url_ver": {"Z39.88-2004"}, "url_tim": {"2025-03-10T09:00:00Z"}, "rft_dat": {"Request"}, "req_id": {"192.0.2.7"}, "req_dat": {firefox},
		"rft.artnum": {"oai:eprints.example.org:7"}, "svc_dat": {simulate.BaseURL + "/7/1/a.pdf"}, "rfr_id": {"eprints.example.org"},
	}
	for i := 0; i < len(changes); i += 2 {
		query.Set(changes[i], changes[i+1])
	}
	return query.Encode()
}
