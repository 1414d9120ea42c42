package provider

import (
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// foreign is other software's feed, with one page of records.
type foreign struct {
	url  string
	list atomic.Pointer[string]
}

func envelope(content string) string {
	return `<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2026-03-02T04:00:00Z</responseDate>` + content + `</OAI-PMH>`
}

func serve(t *testing.T, format string, list http.HandlerFunc) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.FormValue("verb") {
		case "Identify":
			fmt.Fprint(w, envelope("<Identify><granularity>YYYY-MM-DD</granularity></Identify>"))
		case "ListMetadataFormats":
			fmt.Fprint(w, envelope("<ListMetadataFormats><metadataFormat><metadataPrefix>"+format+"</metadataPrefix></metadataFormat></ListMetadataFormats>"))
		default:
			list(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func newForeign(t *testing.T, records ...string) *foreign {
	f := &foreign{}
	f.offer(records...)
	f.url = serve(t, "ctxo", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, *f.list.Load()) })
	return f
}

func (f *foreign) offer(records ...string) {
	page := envelope("<ListRecords>" + strings.Join(records, "") + "</ListRecords>")
	f.list.Store(&page)
}

func record(id string, objects ...string) string {
	return `<record><header><identifier>oai:repo.example.org:` + id + `</identifier><datestamp>2026-03-02</datestamp></header><metadata>` +
		`<c:context-objects xmlns:c="info:ofi/fmt:xml:xsd:ctx" xmlns:t="http://dublincore.org/documents/2008/01/14/dcmi-terms/">` +
		strings.Join(objects, "") + `</c:context-objects></metadata></record>`
}

func deleted(id, day string) string {
	return `<record><header status="deleted"><identifier>oai:repo.example.org:` + id + `</identifier><datestamp>` + day + `</datestamp></header></record>`
}

func download(document int, clock string) string {
	return fmt.Sprintf(`<c:context-object timestamp="2026-03-01T%s"><c:referent><c:identifier>https://repo.example.org/files/%d/a.pdf?token=QUERYSECRET</c:identifier>`+
		`<c:identifier>oai:repo.example.org:%[2]d</c:identifier></c:referent>`+
		`<c:referring-entity><c:identifier>http://198.51.100.77/list?token=QUERYSECRET</c:identifier></c:referring-entity>`+
		`<c:requester><c:identifier>data:,198.51.100.77</c:identifier></c:requester><c:service-type><c:metadata-by-val><c:metadata>`+
		`<t:type>info:eu-repo/semantics/objectFile</t:type></c:metadata></c:metadata-by-val></c:service-type></c:context-object>`, clock, document)
}

func TestChangedAndDeletedRecords(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		one := download(1, "10:00:00Z")
		feed := newForeign(t, record("a", one, one, download(2, "10:00:00Z")), record("b", download(3, "10:00:00Z")),
			record("c", download(4, "10:00:00Z")), record("d", download(5, "10:00:00Z"), download(5, "noon")),
			`<record><header><identifier>e</identifier></header><metadata><dc/></metadata></record>`)
		provider := fresh("")
		if got, want := harvest(t, provider, "--repository", "r", feed.url), (report{Records: 5, Events: 7, Stored: 6, Unreadable: 1, Bad: 1}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		feed.offer(record("a", one, one, download(1, "12:00:00+01:00")), deleted("b", "2026-03-03"), deleted("c", "2026-06-01"), record("d", download(5, "?"), download(5, "noon")))
		if got, want := harvest(t, provider, feed.url), (report{Records: 4, Events: 5, Stored: 1, Duplicate: 2, Unreadable: 2, Withdrawn: 2, Expired: 1}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		wantTotals(t, provider, "r,1,0,2", "r,4,0,1", "r,5,0,1")
		provider.Configure(fmt.Sprintf("[[source]]\nurl = %q\ndeletions = \"always\"\n", feed.url))
		harvest(t, provider)
		wantTotals(t, provider, "r,1,0,2", "r,5,0,1")
	})
}

func TestAnEventThatMovesToAnotherRecordCountsOnce(t *testing.T) {
	t.Parallel()
	named := strings.Replace(download(1, "10:00:00Z"), " timestamp", ` identifier="0123456789abcdef" timestamp`, 1)
	feed, provider := newForeign(t, record("a", named)), testenv.NewFootfall(t, "")
	for _, next := range []string{record("b", named), deleted("a", "2026-03-02"), deleted("b", "2026-03-02")} {
		harvest(t, provider, feed.url)
		wantTotals(t, provider, "repo.example.org,1,0,1")
		feed.offer(next)
	}
	harvest(t, provider, feed.url)
	wantTotals(t, provider)
}

func TestNothingPersonalIsStored(t *testing.T) {
	t.Parallel()
	info := `<c:metadata-by-val><c:metadata><requesterinfo><hashed-ip>%s</hashed-ip><hashed-c>198.51.100.0</hashed-c><hostname>desk7.example.net</hostname>` +
		`<hashed-session>CLEARSESSION</hashed-session><user-agent>` + firefox + ` (for 198.51.100.77, Desk7.example.net)</user-agent></requesterinfo></c:metadata></c:metadata-by-val></c:requester>`
	const unsalted = "5f4dcc3b5aa765d61d8327deb882cf99"
	var objects []string
	for i, address := range []string{"198.51.100.77", "2001:db8::77", "desk7.example.net", unsalted} {
		objects = append(objects, strings.Replace(download(i, "10:00:00Z"), "</c:requester>", fmt.Sprintf(info, address), 1))
	}
	feed, provider := newForeign(t, record("a", objects...)), testenv.NewFootfall(t, "")
	run := provider.Start("harvest", strings.Replace(feed.url, "//", "//feed:LOGINSECRET@", 1)+"/oai?key=URLKEYSECRET")
	if run.Wait() != 0 || !strings.Contains(run.Stdout(), "4 stored") {
		t.Fatal(run.Stdout(), run.Stderr())
	}
	server := provider.Serve()
	all := run.Stdout() + run.Stderr() + provider.Run("status") +
		server.Get("/oai?verb=ListRecords&metadataPrefix=oas", "Authorization", "Bearer "+server.Token("feed-token")).Body
	_ = filepath.WalkDir(provider.Dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			all += testenv.Read(t, path)
		}
		return err
	})
	for _, secret := range []string{"198.51.100.", "2001:db8", "esk7.example", "SECRET", "CLEARSESSION", unsalted} {
		if strings.Contains(all, secret) {
			t.Errorf("%s is stored or shown", secret)
		}
	}
}

func TestATokenDoesNotFollowARedirect(t *testing.T) {
	t.Parallel()
	var seen atomic.Value
	other := serve(t, "oas", func(w http.ResponseWriter, r *http.Request) {
		seen.Store(r.URL.RawQuery + r.Header.Get("Authorization"))
		fmt.Fprint(w, envelope(`<error code="noRecordsMatch"/>`))
	})
	moved := serve(t, "oas", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, other+"?"+r.URL.RawQuery, http.StatusFound)
	})
	harvest(t, testenv.NewFootfall(t, ""), strings.Replace(moved, "//", "//feed:LOGINSECRET@", 1)+"/oai?key=URLKEYSECRET")
	if got := seen.Load(); got != "metadataPrefix=oas&verb=ListRecords" {
		t.Errorf("the other host got %q", got)
	}
}

func TestThePublishedExamples(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{"oas": "repo.example.org,1/42,1,1", "ke": "repo.example.org,1/42,0,1"} {
		page := testenv.Read(t, testenv.Shared(t, "data/feed-examples/"+name+"-ListRecords-CONSTRUCTED.xml"))
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, page) }))
		provider := testenv.NewFootfall(t, "")
		harvest(t, provider, server.URL)
		server.Close()
		wantTotals(t, provider, want)
	}
}

func TestBadSourcesHoldUpNoOther(t *testing.T) {
	t.Parallel()
	good, broken := newForeign(t, record("a", download(1, "10:00:00Z"))), newForeign(t)
	html := "<html>Maintenance</html>"
	broken.list.Store(&html)
	silent := serve(t, "oas", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	var pages atomic.Int32
	endless := serve(t, "oas", func(w http.ResponseWriter, _ *http.Request) {
		n := fmt.Sprint(pages.Add(1))
		fmt.Fprint(w, envelope("<ListRecords>"+deleted(n, "2026-03-02")+"<resumptionToken>"+n+"</resumptionToken></ListRecords>"))
	})
	sources := ""
	for _, s := range [][3]string{{"silent", silent, "1h"}, {"endless", endless, "300ms"}, {"broken", broken.url, "1h"}, {"good", good.url, "1h"}} {
		sources += fmt.Sprintf("[[source]]\nname = %q\nurl = %q\ntimeout = %q\ninterval = \"500ms\"\n", s[0], s[1], s[2])
	}
	provider := testenv.NewFootfall(t, sources)
	server := provider.Serve()
	status := func() string {
		p := provider.Start("status")
		p.Wait()
		return p.Stdout()
	}
	testenv.Eventually(t, "the good source's counts", func() bool { return strings.Contains(server.Get("/api/v1/counts").Body, `"good"`) })
	testenv.Eventually(t, "the failures in status", func() bool {
		shown := status()
		return strings.Contains(shown, "Problem: harvest broken") && strings.Contains(shown, "Problem: harvest endless")
	})
	if health := server.Get("/healthz"); health.Status == http.StatusOK || !strings.Contains(health.Body, "harvest") {
		t.Errorf("/healthz answers %d %s", health.Status, health.Body)
	}
	broken.offer(record("a", download(2, "10:00:00Z")))
	testenv.Eventually(t, "the mended source's counts", func() bool { return strings.Contains(server.Get("/api/v1/counts").Body, `"broken"`) })
}

func TestAFailureOutlastsTheHarvestOfAnotherSource(t *testing.T) {
	t.Parallel()
	first, second, provider := newForeign(t, record("a", download(1, "10:00:00Z"))), newForeign(t), testenv.NewFootfall(t, "")
	harvest(t, provider, first.url)
	html := "<html/>"
	page := first.list.Swap(&html)
	if code := provider.Start("harvest", first.url).Wait(); code != 1 {
		t.Errorf("exit %d", code)
	}
	harvest(t, provider, second.url)
	if status := provider.Start("status"); status.Wait() == 0 || !strings.Contains(status.Stdout(), "Problem: harvest "+first.url) {
		t.Errorf("status hides the failure:\n%s", status.Stdout())
	}
	first.list.Store(page)
	harvest(t, provider, first.url)
	provider.Run("status")
}
