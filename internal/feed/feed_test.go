package feed

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

// fixture is a feed over a real store. It validates every response that ask got.
type fixture struct {
	Options
	t     testing.TB
	db    store.Store
	dir   string
	files []string
}

func newFixture(t testing.TB) *fixture {
	f := &fixture{t: t, dir: t.TempDir()}
	db, err := sqlite.Open(t.Context(), filepath.Join(f.dir, "footfall.db"))
	f.must(err)
	f.db, f.Options = db, Options{Store: db, Settings: config.Defaults(), Identifier: "stats.example.org"}
	t.Cleanup(f.validate)
	t.Cleanup(func() { _ = db.Close() })
	f.must(db.Bind(t.Context(), store.Identity{Key: "test", TimeZone: "UTC"}))
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) validate() {
	if len(f.files) == 0 {
		return
	}
	lint := exec.Command(testenv.Tool(f.t, "xmllint"), slices.Concat([]string{"--nonet", "--noout", "--schema", "all.xsd"}, f.files)...)
	lint.Dir = testenv.Shared(f.t, "data/xsd")
	lint.Env = append(os.Environ(), "XML_CATALOG_FILES=catalog.xml")
	if out, err := lint.CombinedOutput(); err != nil {
		f.t.Errorf("xmllint: %v\n%.3000s", err, out)
	}
}

func (f *fixture) keep(document []byte) {
	f.files = append(f.files, filepath.Join(f.dir, fmt.Sprint(len(f.files), ".xml")))
	f.must(os.WriteFile(f.files[len(f.files)-1], document, 0o600))
}

func (f *fixture) add(events ...event.Event) {
	f.t.Helper()
	_, err := f.db.Add(f.t.Context(), events)
	f.must(err)
}

// download returns the nth simulated event, in the given month counted from January 2000.
func download(n, month int) event.Event {
	e := event.Event{
		Time: time.Date(2000, time.Month(1+month), 2, 0, 0, n%86400, 0, time.UTC).Unix(), Status: 200, Bytes: 1000,
		Link: &event.Link{Repository: "main", Kind: event.Download, Document: "42", File: "a.pdf", Path: "/42/1/a.pdf", MediaType: "application/pdf"},
		Requester: &event.Requester{
			Address: event.Pseudonym{1, byte(n)}, Network: event.Pseudonym{byte(n), 1}, Country: "DE",
			Agent: "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
		},
	}
	binary.BigEndian.PutUint64(e.ID[:], uint64(n+1)*0x9E3779B97F4A7C15)
	return e
}

// downloads returns the events numbered from first, spread over some months.
func downloads(first, count, months int) []event.Event {
	events := make([]event.Event, count)
	for i := range events {
		events[i] = download(first+i, i%months)
	}
	return events
}

func idOf(e event.Event) string { return hex.EncodeToString(e.ID[:]) }

type contextObject struct {
	ID       string   `xml:"identifier,attr"`
	Referent []string `xml:"referent>identifier"`
	Size     int64    `xml:"administration>oa-statistics>document_size"`
	Class    string   `xml:"requester>metadata-by-val>metadata>requesterinfo>classification"`
	Resolver string   `xml:"resolver>identifier"`
}

type header struct {
	Status     string `xml:"status,attr"`
	Identifier string `xml:"identifier"`
}

type reply struct {
	Date    string `xml:"responseDate"`
	BaseURL string `xml:"request"`
	Error   string `xml:"error"`
	Body    struct {
		Email    string   `xml:"adminEmail"`
		Prefixes []string `xml:"metadataFormat>metadataPrefix"`
		Sets     []string `xml:"set>setSpec"`
		Headers  []header `xml:"header"`
		Records  []struct {
			Header  header          `xml:"header"`
			Objects []contextObject `xml:"metadata>context-objects>context-object"`
		} `xml:"record"`
		Token string `xml:"resumptionToken"`
	} `xml:",any"`
}

func (f *fixture) serve(query string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	Handler(f.Options).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/oai?"+query, nil))
	return w
}

func (f *fixture) ask(query string) (r reply) {
	f.t.Helper()
	body := f.serve(query).Body.Bytes()
	f.must(xml.Unmarshal(body, &r))
	f.keep(body)
	return r
}

// harvest adds a whole list's events to seen, and returns the last responseDate.
func (f *fixture) harvest(args string, seen map[string]contextObject) string {
	f.t.Helper()
	for {
		page := f.ask("verb=ListRecords&" + args)
		for _, record := range page.Body.Records {
			for _, object := range record.Objects {
				seen[object.ID] = object
			}
		}
		if page.Body.Token == "" {
			return page.Date
		}
		args = "resumptionToken=" + page.Body.Token
	}
}

func (f *fixture) all(args string) map[string]contextObject {
	f.t.Helper()
	seen := map[string]contextObject{}
	f.harvest(args, seen)
	return seen
}

func TestWhatEachFormatHolds(t *testing.T) {
	f := newFixture(t)
	cases := []struct {
		name      string
		change    func(*event.Event)
		oas, ctxo bool
	}{
		{"a download", func(*event.Event) {}, true, true},
		{"a view from the cache", func(e *event.Event) { e.Link.Kind, e.Status = event.View, 304 }, true, true},
		{"a listed robot", func(e *event.Event) { e.Requester.Agent = "robot" }, true, false},
		{"staff", func(e *event.Event) { e.Requester.Class = event.Administrative }, true, false},
		{"a failure", func(e *event.Event) { e.Status = 404 }, true, false},
		{"a part", func(e *event.Event) { e.Status = 206 }, true, false},
		{"robots.txt", func(e *event.Event) {
			e.Link = &event.Link{Repository: "main", Kind: event.RobotsTxt, Path: "/robots.txt"}
		}, true, false},
		{"a thumbnail", func(e *event.Event) { e.Link.Path = "/thumbnail" }, false, false},
	}
	f.Describe = func(_ context.Context, month event.Month, events []event.Event) ([]Description, error) {
		var all []Description
		for _, e := range events {
			if event.Day(e.Time/86400).Month() != month {
				t.Errorf("an event of another month than %s", month)
			}
			all = append(all, Description{Hidden: e.Link.Path == "/thumbnail", ListedRobot: e.Requester.Agent == "robot"})
		}
		return all, nil
	}
	for i, c := range cases {
		e := download(i, i) // a month, and so a record, each
		c.change(&e)
		f.add(e)
	}
	for _, prefix := range []string{"oas", "ctxo", "oai_dc"} {
		headers := f.ask("verb=ListIdentifiers&metadataPrefix=" + prefix).Body.Headers
		for i, c := range cases {
			want := c.ctxo || c.oas && prefix != "ctxo"
			record := f.ask("verb=GetRecord&metadataPrefix=" + prefix + "&identifier=" + headers[i].Identifier).Body.Records[0]
			if record.Header != headers[i] || want != (headers[i].Status == "") || prefix != "oai_dc" && want != (len(record.Objects) == 1) {
				t.Errorf("%s in %s: %+v, %+v", c.name, prefix, headers[i], record)
			}
		}
	}
	if got := f.ask("verb=ListMetadataFormats").Body.Prefixes; !slices.Equal(got, []string{"oas", "ctxo", "oai_dc"}) {
		t.Errorf("formats %v", got)
	}
}

func TestNames(t *testing.T) {
	f := newFixture(t)
	e := download(1, 0)
	f.add(e)
	check := func(record, referent, resolver string) contextObject {
		t.Helper()
		got := f.ask("verb=GetRecord&metadataPrefix=oas&identifier=" + record)
		if got.Error != "" {
			t.Fatalf("%s: %s", record, got.Error)
		}
		object := got.Body.Records[0].Objects[0]
		if strings.Join(object.Referent, " ") != referent || object.Resolver != resolver {
			t.Errorf("%+v, want %s at %s", object, referent, resolver)
		}
		return object
	}
	check("oai:stats.example.org:usage:main:2000-01.0", "https://main.stats.example.org/42/1/a.pdf oai:main.stats.example.org:42", "https://main.stats.example.org/")
	for _, other := range []string{"main:2000-01.00", "main:2000-01.1", "~6Dain:2000-01.0", "main:2000-13.0"} {
		if f.ask("verb=GetRecord&metadataPrefix=oas&identifier=oai:stats.example.org:usage:"+other).Error == "" {
			t.Errorf("%s names a record", other)
		}
	}

	f.Settings.Feed = config.Feed{Identifier: "example.net", AdminEmail: "stats@example.net"}
	f.Settings.PublicURL = "https://user:secret@example.net/stats"
	f.Settings.Repositories = []config.Repository{{Name: "main", BaseURL: &url.URL{Scheme: "http", Host: "example.edu:81", Path: "/repo"}}}
	f.Describe = func(context.Context, event.Month, []event.Event) ([]Description, error) {
		return []Description{{Document: "1/ä", Size: 7, Class: event.Institutional, Identifiers: []string{"urn:nbn:de:1"}}}, nil
	}
	object := check("oai:example.net:usage:main:2000-01.0", "http://example.edu:81/42/1/a.pdf oai:example.edu:1/%C3%A4 urn:nbn:de:1", "http://example.edu:81/repo/")
	if object.Size != 7 || object.Class != "institutional" {
		t.Errorf("%+v", object)
	}
	if got := f.ask("verb=Identify"); got.BaseURL != "https://example.net/stats/oai" || got.Body.Email != "stats@example.net" {
		t.Errorf("%+v", got)
	}
}

func TestHostileBytesGiveValidXML(t *testing.T) {
	f := newFixture(t)
	f.Identifier = "127.0.0.1"
	pieces := strings.Split("http://|x:|//|/|:|:80|99999999999|@|[|]|[::1]|%|%4|%41|#|?|&|<|]]>|\"|'| |\t|\n|\x00|\x1b|\xff|\xed\xa0\x80|\uFFFF|é|\\|+|;|a|{^`", "|")
	random := rand.New(rand.NewPCG(1, 2))
	noise := func() (s string) {
		for range random.IntN(6) {
			s += pieces[random.IntN(len(pieces))]
		}
		return s
	}
	names := []string{"main", "Uni Köln: <A&B>", "a~20b", "a b", "7"}
	events := downloads(0, 600, 2)
	for i := range events {
		e := &events[i]
		e.Link = &event.Link{Repository: names[i%len(names)], Kind: event.Download, Document: noise(), Path: noise(), MediaType: noise()}
		e.Requester.Agent, e.Requester.Country, e.Requester.Login[0] = noise(), noise(), byte(i%2)
		e.Referrer, e.Status = pieces[i%3]+noise(), []uint16{200, 200, 0, 65535}[i%4]
	}
	f.add(events...)
	f.Describe = func(_ context.Context, _ event.Month, events []event.Event) ([]Description, error) {
		all := make([]Description, len(events))
		for i := range all {
			all[i] = Description{Size: -1, OAIIdentifier: noise(), Identifiers: []string{noise(), "http://" + noise()}}
		}
		return all, nil
	}
	sets := f.ask("verb=ListSets").Body.Sets
	for _, set := range sets {
		if got := len(f.all("metadataPrefix=oas&set=" + set)); got != 120 || len(sets) != len(names) {
			t.Errorf("set %s of %v has %d events", set, sets, got)
		}
	}
	if got := len(f.all("metadataPrefix=ctxo")); got != 300 {
		t.Errorf("ctxo has %d events", got)
	}
	f.ask("verb=Identify")
	for _, prefix := range []string{"oas", "ctxo", "oai_dc"} {
		// A record is valid when cut out of its response, too.
		body := f.serve("verb=ListRecords&metadataPrefix=" + prefix).Body.Bytes()
		f.keep(body)
		f.keep(regexp.MustCompile(`(?s)<metadata>(<context-objects.*?</context-objects>|<oai_dc:dc.*?</oai_dc:dc>)`).FindSubmatch(body)[1])
	}
}

func TestFailuresGive503(t *testing.T) {
	f := newFixture(t)
	f.add(download(1, 0))
	f.Describe = func(context.Context, event.Month, []event.Event) ([]Description, error) {
		return nil, errors.New("no lists")
	}
	if got := f.serve("verb=ListRecords&metadataPrefix=oas").Code; got != http.StatusServiceUnavailable {
		t.Errorf("without descriptions: %d", got)
	}
	f.must(f.db.Close())
	if got := f.serve("verb=ListSets").Code; got != http.StatusServiceUnavailable {
		t.Errorf("with a closed store: %d", got)
	}
}

type discard struct{ *httptest.ResponseRecorder }

func (discard) Write(p []byte) (int, error) { return io.Discard.Write(p) }

func BenchmarkPage(b *testing.B) {
	f := newFixture(b)
	const events = 100 * store.RecordSize
	f.add(downloads(0, 4*events, 1)...)
	handler := Handler(f.Options)
	for b.Loop() {
		handler.ServeHTTP(discard{httptest.NewRecorder()}, httptest.NewRequest(http.MethodGet, "/oai?verb=ListRecords&metadataPrefix=oas", nil))
	}
	b.ReportMetric(float64(b.N*events)/b.Elapsed().Seconds(), "events/s")
}
