package works

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	orcid  = "0000-0002-1825-0097"
	header = "document,title,authors,orcids,doi,urn,oai_identifier\n"
)

type repository struct {
	name, catalog string
	clicks        []string // a day of 2026, a time, a reader, view or download, a document
}

// Three repositories hold "On tides". North and south share its DOI, south and
// west its URN. Only north knows the author's ORCID iD, and west not even her name.
//
// Anna's downloads and Cara's views are double clicks across servers. Ben's are a second too far apart.
var network = []repository{
	{"north", header + `1,On <b>tides</b>,"Doe, Jo",` + orcid + ",10.1234/Tides,,\n" + `2,On waves,"Doe, Jo",` + orcid + ",10.1234/waves,,\n3,Unread,,,,,=1+1\n", []string{
		"02/Mar 10:00:00 anna download 1", "02/Mar 10:00:00 cara view 1", "02/Mar 10:05:00 cara download 1",
		"01/Apr 09:00:00 dora download 1", "01/Apr 09:10:00 dora download 2", "01/Apr 09:20:00 dora view 9",
	}},
	{"south", header + "7,On tides,Jo Doe,,https://doi.org/10.1234/TIDES,urn:nbn:de:0000-11,oai:archive.south.example:7\n", []string{
		"02/Mar 10:00:30 anna download 7", "08/Mar 10:00:00 ben download 7",
	}},
	{"west", header + "42,,\"Roe, Al\",,,https://nbn-resolving.org/URN:NBN:de:0000-11,\n", []string{
		"08/Mar 10:00:31 ben download 42", "02/Mar 10:00:10 cara view 42", "09/Mar 11:00:00 robot download 42",
	}},
}

func (r repository) settings() string {
	return fmt.Sprintf("[[repository]]\nname = %q\nplatform = \"eprints\"\nbase_url = \"https://%[1]s.example\"\nstock = 1000\n", r.name)
}

func (r repository) fill(t *testing.T, f *testenv.Footfall) {
	t.Helper()
	var log strings.Builder
	for _, click := range r.clicks {
		c := strings.Fields(click)
		path, agent := "/"+c[4]+"/", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
		if c[3] == "download" {
			path += "1/paper.pdf"
		}
		if c[2] == "robot" {
			agent = "Googlebot/2.1"
		}
		fmt.Fprintf(&log, "198.51.100.%d - - [%s/2026:%s +0000] \"GET %s HTTP/1.1\" 200 9000 \"-\" %q\n", c[2][0], c[0], c[1], path, agent)
	}
	f.Run("import", "--repository", r.name, testenv.Write(t, "access.log", log.String()))
	f.Run("catalog", "import", "--repository", r.name, testenv.Write(t, "catalog.csv", r.catalog))
}

type figures struct{ Downloads, Views int }

type row struct {
	ID, Repository string
	figures
	Own figures
}

type answer struct {
	ID                   string
	Total                figures
	DoubleClicks         figures `json:"double_clicks"`
	Copies, Works, Trend []row
	Work                 *row
	AllCopies            *struct {
		Provider, Fetched, From, Until string
		Joined                         bool
		figures
	} `json:"all_copies"`
}

func body(t *testing.T, s *testenv.Server, path string) string {
	t.Helper()
	r := s.Get(path)
	if r.Status != 200 {
		t.Fatalf("%s: %d %.300s", path, r.Status, r.Body)
	}
	return r.Body
}

func ask[T any](t *testing.T, s *testenv.Server, path string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(body(t, s, path)), &value); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return value
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

var tags = regexp.MustCompile(`(<[^>]*>|\s)+`)

// reads fails unless a page's text has all the passages.
func reads(t *testing.T, s *testenv.Server, path string, passages ...string) {
	t.Helper()
	text := tags.ReplaceAllString(body(t, s, path), " ")
	for _, passage := range passages {
		if !strings.Contains(text, passage) {
			t.Errorf("%s lacks %q:\n%.1500s", path, passage, text)
		}
	}
}

// shares spells each copy's share and its own count, as downloads and views.
func shares(a answer) string {
	var text []string
	for _, c := range a.Copies {
		text = append(text, fmt.Sprint(c.Repository, c.figures, c.Own))
	}
	return strings.Join(text, ", ")
}

const (
	sharesWithKey    = "north{2 0} {3 1}, south{2 0} {2 0}, west{1 1} {1 1}"
	sharesWithoutKey = "north{3 1} {3 1}, south{2 0} {2 0}, west{1 1} {1 1}"
)
