package oai

import (
	"compress/gzip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

var noon = time.Date(2020, 3, 1, 12, 0, 0, 0, time.UTC)

// shelf is a Source in memory. Record n is stamped n seconds after noon and is
// in the set odd or even. Record 7 is deleted.
type shelf struct {
	headers []Header
	counts  int
	broken  string // the method that fails
	onList  func()
}

func (s *shelf) fault(method string) error {
	if s.broken == method {
		return errors.New("secret-dsn is down")
	}
	return nil
}

func (s *shelf) Sets(context.Context) ([]Set, error) {
	if len(s.headers) == 0 {
		return nil, nil
	}
	return []Set{{"even", "Even <\x00>"}, {"odd", "Odd"}}, s.fault("Sets")
}

func (s *shelf) matching(q Query) []Header {
	return slices.DeleteFunc(slices.Clone(s.headers), func(h Header) bool {
		early := !h.Datestamp.IsZero() && h.Datestamp.Before(q.From)
		late := !q.Until.IsZero() && h.Datestamp.After(q.Until)
		return early || late || h.Position <= q.After || q.Set != "" && q.Set != h.Set
	})
}

func (s *shelf) List(_ context.Context, q Query, limit int) ([]Header, error) {
	if s.onList != nil {
		s.onList()
	}
	all := s.matching(q)
	return all[:min(limit, len(all))], s.fault("List")
}

func (s *shelf) Count(_ context.Context, q Query) (int, error) {
	s.counts++
	return len(s.matching(q)), s.fault("Count")
}

func (s *shelf) Find(_ context.Context, id string) (Header, bool, error) {
	for _, h := range s.headers {
		if h.ID == id {
			return h, true, s.fault("Find")
		}
	}
	return Header{}, false, nil
}

func (s *shelf) Load(_ context.Context, _ string, headers []Header) ([]Metadata, error) {
	metadata := make([]Metadata, len(headers))
	for i, h := range headers {
		if h.ID != "7" {
			metadata[i] = DublinCore{Title: "Record " + h.ID}.Append
		}
	}
	return metadata, s.fault("Load")
}

// change moves the record at an index to the end, a year on.
func (s *shelf) change(i int) {
	h := s.headers[i]
	h.Position, h.Datestamp = s.headers[len(s.headers)-1].Position+1, noon.AddDate(1, 0, 0)
	s.headers = append(slices.Delete(s.headers, i, i+1), h)
}

type replyHeader struct {
	Status     string `xml:"status,attr"`
	Identifier string `xml:"identifier"`
	Datestamp  string `xml:"datestamp"`
}

type reply struct {
	Date    string `xml:"responseDate"`
	Request struct {
		Attributes []xml.Attr `xml:",any,attr"`
		URL        string     `xml:",chardata"`
	} `xml:"request"`
	Error struct {
		Code string `xml:"code,attr"`
	} `xml:"error"`
	Body struct {
		BaseURL  string        `xml:"baseURL"`
		Earliest string        `xml:"earliestDatestamp"`
		Prefixes []string      `xml:"metadataFormat>metadataPrefix"`
		Sets     []string      `xml:"set>setSpec"`
		Headers  []replyHeader `xml:"header"`
		Records  []struct {
			Header replyHeader `xml:"header"`
			Title  string      `xml:"metadata>dc>title"`
		} `xml:"record"`
		Token *struct {
			Text    string `xml:",chardata"`
			Expires string `xml:"expirationDate,attr"`
			Size    int    `xml:"completeListSize,attr"`
			Cursor  int    `xml:"cursor,attr"`
		} `xml:"resumptionToken"`
	} `xml:",any"`
}

// client keeps every response for validation.
type client struct {
	t *testing.T
	*shelf
	repository Repository
	dir        string
	files      []string
}

func newClient(t *testing.T, records int) *client {
	c := &client{t: t, shelf: &shelf{}, dir: t.TempDir(), repository: Repository{
		Name: "A & B \xff", AdminEmail: "admin@example.org", Domain: "example.org", SampleID: "1", Formats: []Format{DublinCoreFormat()},
	}}
	for n := 1; n <= records; n++ {
		c.headers = append(c.headers, Header{strconv.Itoa(n), [...]string{"even", "odd"}[n%2], int64(n), noon.Add(time.Duration(n) * time.Second), nil})
	}
	t.Cleanup(func() {
		if len(c.files) == 0 {
			return
		}
		xsd := testenv.Shared(t, "data/xsd")
		lint := exec.Command(testenv.Tool(t, "xmllint"), append([]string{"--nonet", "--noout", "--schema", "all.xsd"}, c.files...)...)
		lint.Dir, lint.Env = xsd, append(os.Environ(), "XML_CATALOG_FILES=catalog.xml")
		if out, err := lint.CombinedOutput(); err != nil {
			t.Errorf("a response is not valid: %v\n%s", err, out)
		}
	})
	return c
}

// serve uses a new handler each time, as after a restart.
func (c *client) serve(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	Handler(c.repository, c.shelf).ServeHTTP(w, r)
	return w
}

func (c *client) read(body []byte) (r reply) {
	c.t.Helper()
	if err := xml.Unmarshal(body, &r); err != nil {
		c.t.Fatalf("%v in %s", err, body)
	}
	file := filepath.Join(c.dir, fmt.Sprint(len(c.files), ".xml"))
	if err := os.WriteFile(file, body, 0o600); err != nil {
		c.t.Fatal(err)
	}
	c.files = append(c.files, file)
	return r
}

func get(query string) *http.Request { return httptest.NewRequest(http.MethodGet, "/oai?"+query, nil) }

func post(query string) *http.Request {
	return httptest.NewRequest(http.MethodPost, "/oai", strings.NewReader(query))
}

func (c *client) ask(query string) reply {
	c.t.Helper()
	return c.read(c.serve(get(query)).Body.Bytes())
}

const (
	listHeaders = "verb=ListIdentifiers&metadataPrefix=oai_dc"
	resume      = "verb=ListIdentifiers&resumptionToken="
	getRecord   = "verb=GetRecord&metadataPrefix=oai_dc&identifier="
)

func TestEveryErrorCodeByGetAndPost(t *testing.T) {
	c := newClient(t, 150)
	token := c.ask(listHeaders).Body.Token.Text
	cases := map[string][]string{
		"": {"verb=Identify&harvesterIdentifier=x", "verb=ListSets", resume + token + "&harvesterIdentifier=x",
			listHeaders + "&from=0001-01-01&until=9999-12-31", getRecord + "oai%3Aexample.org%3A1"},
		"badVerb": {"", "verb=", "verb=identify", "verb=Identify&verb=Identify", "Verb=Identify", "verb=%00%ff<"},
		"badArgument": {
			"verb=Identify&set=odd", "verb=Identify&resumptionToken=x", "verb=Identify&%zz", "verb=ListSets&%ff<=1",
			"verb=ListRecords", "verb=ListRecords&metadataPrefix=", "verb=ListRecords&metadataPrefix=a+b",
			"verb=GetRecord&metadataPrefix=oai_dc", "verb=GetRecord&identifier=oai:example.org:1",
			listHeaders + "&metadataPrefix=oai_dc", listHeaders + "&set=a::b", listHeaders + "&resumptionToken=" + token,
			listHeaders + "&from=junk", listHeaders + "&until=2020-02-30", listHeaders + "&from=2020", listHeaders + "&from=0000-01-01",
			listHeaders + "&from=2020-03-01T12:00:00", listHeaders + "&from=2020-03-01T12:00:00.5Z", listHeaders + "&from=2020-03-01T1:00:00Z",
			listHeaders + "&from=2020-03-01T12:00:00%2B01:00", listHeaders + "&from=2020-03-01&until=2020-03-02T00:00:00Z",
			listHeaders + "&from=2020-03-02&until=2020-03-01",
		},
		"badResumptionToken": {resume + "junk", resume + "%00%ff%22<", resume + token[:len(token)-2], resume + token[:40] + "_" + token[41:],
			"verb=ListRecords&resumptionToken=" + token, "verb=ListSets&resumptionToken=" + token},
		"cannotDisseminateFormat": {"verb=ListRecords&metadataPrefix=marc", "verb=GetRecord&metadataPrefix=marc&identifier=oai:example.org:1"},
		"idDoesNotExist": {getRecord + "oai:example.org:999", getRecord + "oai:example.com:1", getRecord + "1", getRecord + "invalid%22id",
			getRecord + "%25zz%00[", getRecord + url.QueryEscape("x://a:b:c/"), "verb=ListMetadataFormats&identifier=::"},
		"noMetadataFormats": {"verb=ListMetadataFormats&identifier=oai:example.org:7"},
		"noRecordsMatch":    {listHeaders + "&set=other", listHeaders + "&from=2020-03-02", listHeaders + "&until=0001-01-01T00:00:00Z"},
	}
	for code, queries := range cases {
		for _, query := range queries {
			for _, r := range []*http.Request{get(query), post(query)} {
				w := c.serve(r)
				got := c.read(w.Body.Bytes())
				bare := code == "badVerb" || code == "badArgument"
				if w.Code != http.StatusOK || got.Error.Code != code || bare != (len(got.Request.Attributes) == 0) {
					t.Errorf("%s %s: status %d, error %q, attributes %v; want %q", r.Method, query, w.Code, got.Error.Code, got.Request.Attributes, code)
				}
			}
		}
	}
	c.repository.Domain = "example.net"
	if got := c.ask(resume + token).Error.Code; got != "badResumptionToken" {
		t.Errorf("another server's token: %q", got)
	}
}

func TestAnEmptyRepository(t *testing.T) {
	c := newClient(t, 0)
	for query, want := range map[string]string{
		"verb=Identify": "", "verb=ListMetadataFormats": "", "verb=ListSets": "noSetHierarchy",
		listHeaders: "noRecordsMatch", listHeaders + "&set=odd": "noSetHierarchy",
	} {
		if got := c.ask(query).Error.Code; got != want {
			t.Errorf("%s: %q, want %q", query, got, want)
		}
	}
}

func TestSelectionAndDeletion(t *testing.T) {
	c := newClient(t, 10)
	for args, want := range map[string]int{
		"&set=odd": 5, "&from=2020-03-01&until=2020-03-01": 10, "&from=2020-03-01T12:00:03Z&until=2020-03-01T12:00:05Z": 3,
	} {
		if got := c.ask(listHeaders + args).Body; len(got.Headers) != want || got.Token != nil {
			t.Errorf("%s: %+v, want %d headers and no token", args, got, want)
		}
	}
	headers, records := c.ask(listHeaders).Body.Headers, c.ask("verb=ListRecords&metadataPrefix=oai_dc").Body.Records
	for i, h := range headers {
		deleted := h.Identifier == "oai:example.org:7"
		one := c.ask(getRecord + h.Identifier).Body.Records[0]
		if one != records[i] || one.Header != h || deleted != (h.Status == "deleted") || deleted != (one.Title == "") {
			t.Errorf("header %+v, listed %+v, alone %+v", h, records[i], one)
		}
	}
	if got := c.ask("verb=Identify").Body.Earliest; got != "2020-03-01T12:00:01Z" {
		t.Errorf("earliest datestamp %s", got)
	}
}

func TestPages(t *testing.T) {
	for _, size := range []int{101, 200, 250} {
		c := newClient(t, 2*size)
		seen := 0
		for page := c.ask(listHeaders + "&set=even"); ; {
			token := page.Body.Token
			if token.Cursor != seen || token.Size != size || len(page.Body.Headers) != min(100, size-seen) {
				t.Fatalf("after %d of %d: %d headers, token %+v", seen, size, len(page.Body.Headers), token)
			}
			for _, h := range page.Body.Headers {
				if seen++; h.Identifier != fmt.Sprint("oai:example.org:", 2*seen) {
					t.Fatalf("header %d is %s", seen, h.Identifier)
				}
			}
			if token.Text == "" {
				break
			}
			if token.Expires < datestamp(time.Now().Add(24*time.Hour)) {
				t.Errorf("the token expires at %q", token.Expires)
			}
			page = c.ask(resume + token.Text)
			if again := c.ask(resume + token.Text); !slices.Equal(again.Body.Headers, page.Body.Headers) || again.Body.Token.Text != page.Body.Token.Text {
				t.Fatal("a repeated token gave another page")
			}
		}
		if seen != size || c.counts != 1 {
			t.Errorf("%d of %d headers, counted %d times", seen, size, c.counts)
		}
	}
}

func TestARecordThatChangesInMidHarvestComesAgain(t *testing.T) {
	c := newClient(t, 101)
	token := c.ask(listHeaders).Body.Token.Text
	c.change(0)
	last := c.ask(resume + token).Body
	if len(last.Headers) != 2 || last.Headers[1].Identifier != "oai:example.org:1" || last.Token.Size != 102 {
		t.Errorf("%+v, token %+v", last.Headers, last.Token)
	}
}

func TestAListWhoseRestLeftTheRangeEndsWithoutError(t *testing.T) {
	c := newClient(t, 101)
	token := c.ask(listHeaders + "&until=2020-03-01").Body.Token.Text
	c.change(100)
	last := c.ask(resume + token)
	if last.Error.Code != "" || len(last.Body.Headers) != 1 || last.Body.Token.Text != "" {
		t.Errorf("%+v", last)
	}
}

func TestTheResponseDateIsTakenBeforeReading(t *testing.T) {
	c := newClient(t, 1)
	c.headers[0].Datestamp = time.Time{}
	if got := c.ask(listHeaders + "&from=9999-01-01").Error.Code; got != "noRecordsMatch" {
		t.Errorf("a record without a datestamp is in the future: %q", got)
	}
	var began time.Time
	c.onList = func() {
		began = time.Now()
		time.Sleep(time.Until(began.Truncate(time.Second).Add(time.Second)))
	}
	if got := c.ask(listHeaders); got.Date > datestamp(began) || got.Body.Headers[0].Datestamp != got.Date {
		t.Errorf("reading began at %s: %+v", datestamp(began), got)
	}
}

func TestAFailingSourceGives503(t *testing.T) {
	c := newClient(t, 101)
	for method, query := range map[string]string{
		"Sets": "verb=ListSets", "List": "verb=Identify", "Count": listHeaders, "Load": listHeaders, "Find": getRecord + "oai:example.org:1",
	} {
		c.broken = method
		w := c.serve(get(query))
		if w.Code != http.StatusServiceUnavailable || w.Header().Get("Retry-After") == "" || strings.Contains(w.Body.String(), "secret") {
			t.Errorf("%s: %d %v %s", method, w.Code, w.Header(), w.Body)
		}
	}
}

func TestHTTPRefusals(t *testing.T) {
	c := newClient(t, 1)
	if w := c.serve(httptest.NewRequest(http.MethodPut, "/oai", nil)); w.Code != http.StatusMethodNotAllowed {
		t.Errorf("PUT: %d", w.Code)
	}
	if w := c.serve(post(resume + strings.Repeat("a", maxRequest))); w.Code != http.StatusRequestEntityTooLarge {
		t.Errorf("a long request: %d", w.Code)
	}
}

func TestGzip(t *testing.T) {
	c := newClient(t, 50)
	r := get(listHeaders)
	r.Header.Set("Accept-Encoding", "gzip, identity")
	unzipped, err := gzip.NewReader(c.serve(r).Body)
	if err != nil {
		t.Fatal(err)
	}
	body, err := io.ReadAll(unzipped)
	if err != nil || len(c.read(body).Body.Headers) != 50 {
		t.Errorf("%v in %s", err, body)
	}
}

func TestBaseURL(t *testing.T) {
	c := newClient(t, 1)
	check := func(r *http.Request, want string) {
		t.Helper()
		w := httptest.NewRecorder()
		http.StripPrefix("/stats", Handler(c.repository, c.shelf)).ServeHTTP(w, r)
		if got := c.read(w.Body.Bytes()); got.Body.BaseURL != want || got.Request.URL != want || strings.Contains(w.Body.String(), "secret") {
			t.Errorf("want %s in %s", want, w.Body)
		}
	}
	r := httptest.NewRequest(http.MethodGet, "http://feed:secret@example.net:8080/stats/oai?verb=Identify", nil)
	check(r, "http://example.net:8080/stats/oai")
	r.Host = `"><x:y`
	r.Header.Set("X-Forwarded-Proto", "https")
	r.Header.Set("X-Forwarded-Prefix", "/a [b]/")
	check(r, "https://example.org/a%20%5Bb%5D/stats/oai")
	c.repository.BaseURL = "https://example.edu/oai"
	check(r, "https://example.edu/oai")
}
