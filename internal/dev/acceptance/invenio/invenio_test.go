//go:build invenio

package invenio

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// figures are those of one record.
type figures struct{ Views, Downloads int }

// deposits is what "manage.py deposit" printed.
type deposits struct {
	Release string
	IDs     map[string]string // by title
}

// visit sends the readers, and returns by title what they have done.
func visit(s *site, ids map[string]string) map[string]figures {
	tides, soils, chart, interviews := ids["Tides"], ids["Soils"], ids["Map"], ids["Interviews"]

	// One reader only looks at the page, whose preview fetches the whole PDF.
	s.newReader().open(tides)

	// One presses the download button.
	r := s.newReader()
	landing := r.open(tides)
	r.follow(landing, downloadButton)

	// Two follow the link that the page gives to search engines, one of them without a referrer.
	direct := r.links(landing, citationPDF)[0]
	s.newReader().get(direct, searchEngine)
	s.newReader().get(direct, "")

	// One presses the buttons of both files of a record, and one takes them as an archive.
	r = s.newReader()
	r.follow(r.open(soils), downloadButton)
	r = s.newReader()
	r.follow(r.open(soils), archiveButton)

	// One uses the API, where the metadata is no view and the file's content is a download.
	r = s.newReader()
	r.get("/api/records/"+soils, "")
	r.get("/api/records/"+soils+"/files", "")
	r.get("/api/records/"+soils+"/files/samples.csv", "")
	r.get("/api/records/"+soils+"/files/samples.csv/content", "")

	// One looks at an image in the preview, exports its metadata, and mistypes a file's name.
	r = s.newReader()
	landing = r.open(chart)
	r.get("/records/"+chart+"/export/json", landing.url.String())
	r.isRefused("/records/"+chart+"/files/mop.png", http.StatusNotFound)

	// Nobody gets the restricted file, whichever way they try.
	file := "/records/" + interviews + "/files/interviews.pdf"
	r = s.newReader()
	landing = r.open(interviews)
	r.meetsLogin(file+"?download=1", landing.url.String())
	s.newReader().meetsLogin(file, searchEngine)
	s.newReader().isRefused("/api"+file+"/content", http.StatusForbidden)

	return map[string]figures{"Tides": {2, 3}, "Soils": {2, 4}, "Map": {1, 0}, "Interviews": {1, 0}}
}

// An invenioEvent is a view or a download as Invenio's statistics queue it.
type invenioEvent struct {
	Record   string `json:"recid"`
	Address  string `json:"ip_address"`
	Referrer string `json:"referrer"`
	ViaAPI   bool   `json:"via_api"`
}

// ownFigures returns Invenio's own events by record, less previews, and with an archive as one download.
func ownFigures(t *testing.T) map[string]figures {
	t.Helper()
	command := exec.CommandContext(t.Context(), os.Getenv("FOOTFALL_TEST_INVENIO_PYTHON"),
		filepath.Join(testenv.Root(), "scripts", "invenio", "manage.py"), "events")
	var messages strings.Builder
	command.Stderr = &messages
	output, err := command.Output()
	if err != nil {
		t.Fatalf("reading Invenio's events: %v\n%s", err, &messages)
	}
	var queued struct{ Views, Downloads []invenioEvent }
	testenv.Must(t, json.Unmarshal(output, &queued))

	own := map[string]figures{}
	for _, e := range queued.Views {
		record := own[e.Record]
		record.Views++
		own[e.Record] = record
	}
	var previews, furtherFiles int
	archives := map[invenioEvent]bool{}
	for _, e := range queued.Downloads {
		switch {
		case strings.Contains(e.Referrer, "/preview/"):
			previews++
			continue
		case archives[e]:
			furtherFiles++
			continue
		}
		// Invenio queues an event for each file in an archive, which is the landing page's only link to the API's files.
		archives[e] = e.ViaAPI && strings.HasSuffix(e.Referrer, "/records/"+e.Record)
		record := own[e.Record]
		record.Downloads++
		own[e.Record] = record
	}
	t.Logf("Invenio queued %d views and %d downloads. Left out: previews %d, further files of an archive %d.",
		len(queued.Views), len(queued.Downloads), previews, furtherFiles)
	return own
}

// counted returns Footfall's figures by document.
func counted(t *testing.T, f *testenv.Footfall) map[string]figures {
	t.Helper()
	var rows []struct {
		Document string
		figures
	}
	testenv.Must(t, json.Unmarshal([]byte(f.Run("counts", "--standard", "counter5", "--format", "json")), &rows))
	counts := map[string]figures{}
	for _, row := range rows {
		counts[row.Document] = row.figures
	}
	return counts
}

// harvested returns the catalog's titles by document.
func harvested(t *testing.T, f *testenv.Footfall) map[string]string {
	t.Helper()
	instance, err := app.Open(t.Context(), f.Dir, "", config.Defaults())
	testenv.Must(t, err)
	defer instance.Close()
	catalog, err := instance.Catalog(t.Context())
	testenv.Must(t, err)
	titles := map[string]string{}
	for _, repository := range catalog.Repositories() {
		for document := range catalog.Documents(repository) {
			titles[document.ID] = document.Title
		}
	}
	return titles
}

func TestFiguresEqualInveniosOwnEvents(t *testing.T) {
	address, dir := os.Getenv("FOOTFALL_TEST_INVENIO"), os.Getenv("FOOTFALL_TEST_INVENIO_DIR")
	if address == "" {
		t.Fatal(`no InvenioRDM is running; "make test-invenio" starts one and runs this test`)
	}
	siteURL, err := url.Parse(address)
	testenv.Must(t, err)
	var deposited deposits
	testenv.Must(t, json.Unmarshal([]byte(testenv.Read(t, filepath.Join(dir, "deposits.json"))), &deposited))
	t.Log("InvenioRDM", deposited.Release)

	done := visit(&site{t: t, url: siteURL}, deposited.IDs)
	own := ownFigures(t)

	// Footfall has no settings, so it finds the OAI-PMH path, the log's format and the platform by itself.
	f := testenv.NewFootfall(t, "")
	log := filepath.Join(dir, "access.log")
	t.Log(f.Run("catalog", "harvest", address))
	t.Log(f.Run("import", log))
	counts, titles := counted(t, f), harvested(t, f)

	if !maps.Equal(counts, own) {
		t.Errorf("Footfall counts %v, and Invenio %v. The log:\n%s", counts, own, testenv.Read(t, log))
	}
	for _, title := range slices.Sorted(maps.Keys(deposited.IDs)) {
		id := deposited.IDs[title]
		t.Logf("%-10s  Footfall %+v  Invenio %+v", title, counts[id], own[id])
		if own[id] != done[title] {
			t.Errorf("%s: Invenio has %+v, but the readers made %+v", title, own[id], done[title])
		}
		if titles[id] != title {
			t.Errorf("the catalog calls %s %q, want %q", id, titles[id], title)
		}
	}
}
