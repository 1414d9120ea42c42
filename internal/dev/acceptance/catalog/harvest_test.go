package catalog

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	itemUUID   = "11111111-2222-4333-8444-555555555555"
	bundleUUID = "22222222-2222-4333-8444-555555555555"
	paperUUID  = "aaaaaaaa-2222-4333-8444-555555555555"
	coverUUID  = "bbbbbbbb-2222-4333-8444-555555555555"
	goneUUID   = "cccccccc-2222-4333-8444-555555555555"
	password   = "open-sesame"
)

// repository answers by the path, or by the values of the arguments. Each has a list of
// answers, whose last one stays. A path is a redirect, and 204 or 503 a status.
type repository struct {
	url string

	mu      sync.Mutex
	answers map[string][]string
	asked   []string
}

func newRepository(t *testing.T) *repository {
	r := &repository{answers: map[string][]string{}}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	r.url = strings.Replace(server.URL, "//", "//anna:"+password+"@", 1) + "/server/oai/request"
	r.on("Identify", response("<Identify><granularity>YYYY-MM-DDThh:mm:ssZ</granularity></Identify>"))
	r.on("ListMetadataFormats", formats("oai_dc"))
	r.on("ListSets", sets("Theses"))
	return r
}

func (r *repository) on(request string, answers ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answers[request] = answers
}

// lists returns the requests for records since the last call.
func (r *repository) lists() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	asked := strings.Join(r.asked, ", ")
	r.asked = nil
	return asked
}

func (r *repository) ServeHTTP(w http.ResponseWriter, q *http.Request) {
	r.mu.Lock()
	defer r.mu.Unlock()
	request := cmp.Or(q.FormValue("resumptionToken"), q.FormValue("from"), q.FormValue("metadataPrefix"), q.FormValue("verb"), q.FormValue("id"), q.FormValue("q"), q.URL.Path)
	if q.FormValue("verb") == "ListRecords" {
		r.asked = append(r.asked, request)
	}
	answers := r.answers[strings.TrimPrefix(request, "/server/api/core/")]
	if len(answers) > 1 {
		r.answers[request] = answers[1:]
	}
	switch _, given, _ := q.BasicAuth(); {
	case given != password:
		w.WriteHeader(http.StatusUnauthorized)
	case len(answers) == 0, q.FormValue("verb") != "" && q.URL.Path != "/server/oai/request":
		http.NotFound(w, q)
	case strings.HasPrefix(answers[0], "/"):
		http.Redirect(w, q, answers[0], http.StatusFound)
	case answers[0] == "204":
		w.WriteHeader(http.StatusNoContent)
	case answers[0] == "503":
		w.Header().Set("Retry-After", "1")
		w.WriteHeader(http.StatusServiceUnavailable)
	default:
		fmt.Fprint(w, answers[0])
	}
}

const responseDate = "2026-03-05T10:00:00Z"

func response(body string) string {
	return `<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>` + responseDate + "</responseDate>" + body + "</OAI-PMH>"
}

func refusal(code string) string { return response(`<error code="` + code + `"/>`) }

func formats(prefixes ...string) string {
	const between = "</metadataPrefix></metadataFormat><metadataFormat><metadataPrefix>"
	return response("<ListMetadataFormats><metadataFormat><metadataPrefix>" + strings.Join(prefixes, between) + "</metadataPrefix></metadataFormat></ListMetadataFormats>")
}

func sets(name string) string {
	return response("<ListSets><set><setSpec>col_1</setSpec><setName>" + name + "</setName></set></ListSets>")
}

func page(token string, records ...string) string {
	return response("<ListRecords>" + strings.Join(records, "") + "<resumptionToken>" + token + "</resumptionToken></ListRecords>")
}

func record(id, title string) string {
	return fmt.Sprintf(`<record><header><identifier>oai:repo.example:%s</identifier><setSpec>col_1</setSpec></header><metadata>
		<dc xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>%s</dc:title><dc:creator>Doe, Jo</dc:creator>
		<dc:identifier>https://doi.org/10.5555/%[1]s</dc:identifier></dc></metadata></record>`, id, title)
}

func deleted(id string) string {
	return `<record><header status="deleted"><identifier>oai:repo.example:` + id + `</identifier></header></record>`
}

func logOf(t *testing.T, paths ...string) string {
	var log strings.Builder
	for i, path := range paths {
		fmt.Fprintf(&log, `192.0.2.1 - - [02/Mar/2026:10:%02d:00 +0000] "GET %s HTTP/1.1" 200 1000 "-" "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"`+"\n", i, path)
	}
	return testenv.Write(t, "access.log", log.String())
}

func has(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, w := range want {
		if !strings.Contains(got, w) {
			t.Errorf("%q is missing from:\n%s", w, got)
		}
	}
}

func same(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// fails runs a command that must end with a code, and returns all that it printed.
func fails(t *testing.T, f *testenv.Footfall, code int, args ...string) string {
	t.Helper()
	p := f.Start(args...)
	got, output := p.Wait(), p.Stdout()+p.Stderr()
	if got != code || strings.Contains(output, password) {
		t.Errorf("%q gave exit %d:\n%s", args, got, output)
	}
	return output
}

func TestHarvestOfATroublesomeServer(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		r, f := newRepository(t), fresh("")
		r.on("oai_dc", page("two", record("1", "One")))
		r.on("two", "503", refusal("badResumptionToken"), page("three", record("2", "T\x01w&#x2;o"), deleted("9")))
		r.on("three", page("", record("3", "Three")))
		has(t, f.Run("catalog", "harvest", r.url), "4 documents read, 3 changed")
		same(t, r.lists(), "oai_dc, two, two, oai_dc, two, three")
		same(t, listing(t, f), "main/1 One in Theses; main/2 Two in Theses; main/3 Three in Theses")

		r.on("ListSets", sets("Dissertations"))
		r.on(responseDate, page("", deleted("1"), record("2", "Second")))
		has(t, f.Run("catalog", "harvest", r.url), "2 documents read, 3 changed (1 withdrawn). The catalog holds 2 documents")
		same(t, r.lists(), responseDate)
		same(t, listing(t, f), "main/1 One in Dissertations (withdrawn); main/2 Second in Dissertations; main/3 Three in Dissertations")

		r.on(responseDate, refusal("noRecordsMatch"))
		has(t, f.Run("catalog", "harvest", r.url), "0 documents read, 0 changed")
		has(t, f.Run("catalog", "harvest", "--full", r.url), "2 changed. The catalog holds 3 documents")
	})
}

func TestAFailedHarvestKeepsWhatItHadAndResumes(t *testing.T) {
	t.Parallel()
	r, f := newRepository(t), testenv.NewFootfall(t, "")
	r.on("oai_dc", page("two", record("1", "One")))
	has(t, fails(t, f, 1, "catalog", "harvest", r.url), "1 document read", "404 Not Found", "resumes")
	same(t, listing(t, f), "main/1 One in Theses")
	has(t, fails(t, f, 1, "status"), "404 Not Found")
	files, _ := filepath.Glob(filepath.Join(f.Dir, "*"))
	for _, file := range files {
		if content, _ := os.ReadFile(file); strings.Contains(string(content), password) {
			t.Errorf("%s holds the password", file)
		}
	}

	r.lists()
	r.on("two", page("", record("2", "Two")))
	has(t, f.Run("catalog", "harvest", r.url), "1 document read, 1 changed. The catalog holds 2")
	same(t, r.lists(), "two")
	f.Run("status")
}

func TestWhatCannotBeHarvested(t *testing.T) {
	t.Parallel()
	r, f := newRepository(t), testenv.NewFootfall(t, "")
	r.on("oai_dc", page("again", record("1", "One")))
	r.on("again", page("again", record("2", "Two")))
	has(t, fails(t, f, 1, "catalog", "harvest", r.url), `repeats the resumption token "again"`, "2 documents read")
	r.on("Identify", "<!doctype html><html><body>Welcome")
	has(t, fails(t, f, 1, "catalog", "harvest", r.url), "an HTML page", "/cgi/oai2")
	has(t, fails(t, f, 1, "catalog", "harvest", strings.Replace(r.url, password, "wrong", 1)), "401", "login")
	has(t, fails(t, f, 2, "catalog", "harvest"), "oai_url")
	has(t, fails(t, f, 2, "catalog", "harvest", "anna:"+password+"@repo.example"), "not an http or https URL")
	has(t, fails(t, f, 2, "catalog", "import", r.url), "catalog harvest")
}

func TestTheRichestFormatThatWorksIsTaken(t *testing.T) {
	t.Parallel()
	r, f := newRepository(t), testenv.NewFootfall(t, "")
	r.on("ListMetadataFormats", formats("oai_dc", "marc", "mods", "oai_openaire", "xoai"))
	r.on("xoai", refusal("cannotDisseminateFormat"))
	r.on("oai_openaire", page("", `<record><header><identifier>oai:repo.example:1</identifier></header><metadata>
		<resource xmlns="http://namespace.openaire.eu/schema/oaire/"><titles><title>Rich</title></titles></resource></metadata></record>`))
	f.Run("catalog", "harvest", r.url)
	same(t, r.lists(), "xoai, oai_openaire")
	f.Run("catalog", "import", testenv.Write(t, "plain.xml", record("1", "Plain")))
	same(t, listing(t, f), "main/1 Rich in Theses")
}

// dspace has one item with a paper and a thumbnail, and returns a log of them.
func dspace(t *testing.T) (r *repository, log string) {
	r = newRepository(t)
	r.on("oai_dc", page("", record("10999/7", "A paper")))
	r.on(responseDate, refusal("noRecordsMatch"))
	item := `{"uuid":"` + itemUUID + `","name":"Its name","handle":"10999/7"}`
	r.on("items/"+itemUUID, item)
	r.on("bundles/"+bundleUUID+"/item", item)
	for uuid, bundle := range map[string]string{paperUUID: "ORIGINAL", coverUUID: "THUMBNAIL"} {
		r.on("bitstreams/"+uuid, `{"name":"`+bundle+`.pdf","handle":null,"sizeBytes":1000}`)
		r.on("bitstreams/"+uuid+"/bundle", `{"uuid":"`+bundleUUID+`","name":"`+bundle+`"}`)
	}
	return r, logOf(t, "/items/"+itemUUID, "/items/"+goneUUID,
		"/server/api/core/bitstreams/"+paperUUID+"/content", "/server/api/core/bitstreams/"+coverUUID+"/content")
}

func TestUUIDsAreLookedUp(t *testing.T) {
	t.Parallel()
	r, log := dspace(t)
	f := testenv.NewFootfall(t, "")
	f.Run("import", "--repository", "papers", log)
	has(t, f.Run("catalog", "harvest", r.url), "1 document read, 1 changed", "Still unresolved: 1 item,", goneUUID)
	counts := f.Counts("counter5")
	if has(t, counts, "papers,10999/7,2026-03-02,1,1,", goneUUID); strings.Count(counts, "papers,") != 2 {
		t.Error(counts)
	}
	same(t, listing(t, f), "papers/10999/7 A paper in Theses")

	s := f.Serve()
	feed := s.Get("/oai?verb=ListRecords&metadataPrefix=oas", "Authorization", "Bearer "+s.Token("feed-token"))
	has(t, feed.Body, ">oai:repo.example:10999/7<", ">https://doi.org/10.5555/10999/7<")
}

func TestAHarvestMayComeBeforeTheLog(t *testing.T) {
	t.Parallel()
	r, _ := dspace(t)
	r.on("10999/7", "/server/api/core/items/"+itemUUID)
	f := testenv.NewFootfall(t, "")
	f.Run("catalog", "harvest", r.url)
	f.Run("import", logOf(t, "/items/"+itemUUID))
	has(t, f.Counts("counter5"), "main,10999/7,2026-03-02,1,0,")
}

func TestServeHarvestsAndShowsFailures(t *testing.T) {
	t.Parallel()
	r, log := dspace(t)
	f := testenv.NewFootfall(t, fmt.Sprintf("[[repository]]\noai_url = %q\noai_interval = \"200ms\"\n", r.url))
	s := f.Serve(log)
	testenv.Eventually(t, "resolved counts", func() bool { return strings.Contains(s.Get("/api/v1/counts").Body, "10999/7") })

	r.on(responseDate)
	testenv.Eventually(t, "the failure", func() bool { return strings.Contains(s.Get("/healthz").Body, "catalog: failing") })
	r.on(responseDate, page("", record("10999/8", "Another")))
	testenv.Eventually(t, "health", func() bool { return s.Get("/healthz").Status == http.StatusOK })
	has(t, listing(t, f), "main/10999/8 Another")
	if strings.Contains(s.Stderr(), password) {
		t.Error(s.Stderr())
	}
	has(t, f.Run("catalog", "harvest"), "1 document read, 0 changed")
}
