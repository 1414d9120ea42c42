package openurl

import (
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"net/url"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

var service = Service{Origin: "https://example.org", URL: "https://example.org/repo/", Sender: "info:sid/example.net:footfall"}

func download() Usage {
	return Usage{
		Event: &event.Event{
			ID: event.ID{0xab}, Time: 1772359200, Bytes: 512, Status: 206, Referrer: "https://example.com",
			Link:      &event.Link{Kind: event.Download, Path: "/get?id=42&file=a%20b", MediaType: "application/epub+zip"},
			Requester: &event.Requester{Address: event.Pseudonym{1}, Network: event.Pseudonym{2}, Agent: "Reader <1>", Country: "NL"},
		},
		Class: event.Institutional, Size: 2048, Document: "oai:example.org:42", Identifiers: []string{"urn:nbn:de:1-42"},
	}
}

// fields returns the attributes and leaf texts of a document, by their last two names.
func fields(t *testing.T, document []byte) map[string][]string {
	t.Helper()
	type node struct {
		XMLName    xml.Name
		Attributes []xml.Attr `xml:",any,attr"`
		Text       string     `xml:",chardata"`
		Children   []node     `xml:",any"`
	}
	var root node
	if err := xml.Unmarshal(document, &root); err != nil {
		t.Fatalf("%v in %s", err, document)
	}
	found := map[string][]string{}
	var walk func(node)
	walk = func(parent node) {
		for _, n := range parent.Children {
			if key := parent.XMLName.Local + "/" + n.XMLName.Local; len(n.Children) == 0 && key != "metadata-by-val/format" {
				found[key] = append(found[key], n.Text)
			}
			walk(n)
		}
	}
	walk(root)
	for _, a := range root.Children[0].Attributes {
		found["@"+a.Name.Local] = []string{a.Value}
	}
	return found
}

func checked(label string, p event.Pseudonym) string {
	return fmt.Sprintf("%x%.16x", p, sha256.Sum256(append([]byte(label), p[:]...)))
}

func TestOASHoldsTheEvent(t *testing.T) {
	want := map[string][]string{
		"@timestamp": {"2026-03-01T10:00:00Z"}, "@identifier": {"ab000000000000000000000000000000"},
		"oa-statistics/status_code": {"206"}, "oa-statistics/size": {"512"}, "oa-statistics/document_size": {"2048"},
		"oa-statistics/format": {"application/epub:zip"}, "oa-statistics/service": {service.URL},
		"private-data/link":            {""},
		"referent/identifier":          {"https://example.org/get?id=42&file=a%20b", "oai:example.org:42", "urn:nbn:de:1-42"},
		"referring-entity/identifier":  {"https://example.com"},
		"requesterinfo/hashed-ip":      {checked("footfall address", event.Pseudonym{1})},
		"requesterinfo/hashed-c":       {checked("footfall network", event.Pseudonym{2})},
		"requesterinfo/classification": {"institutional"}, "requesterinfo/user-agent": {"Reader <1>"},
		"metadata/fulltext": {"yes"}, "resolver/identifier": {service.URL}, "referrer/identifier": {service.Sender},
	}
	if got := fields(t, AppendOAS(nil, service, []Usage{download()})); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestCTXOHoldsTheEvent(t *testing.T) {
	want := map[string][]string{
		"@timestamp": {"2026-03-01T10:00:00Z"}, "@identifier": {"ab000000000000000000000000000000"},
		"private-data/link":           {""},
		"referent/identifier":         {"https://example.org/get?id=42&file=a%20b", "oai:example.org:42", "urn:nbn:de:1-42"},
		"referring-entity/identifier": {"https://example.com"},
		"requester/identifier":        {"data:,01000000000000000000000000000000", "data:,02000000000000000000000000000000"},
		"metadata/spatial":            {"nl"}, "metadata/type": {"info:eu-repo/semantics/objectFile"}, "resolver/identifier": {service.URL},
	}
	if got := fields(t, AppendCTXO(nil, service, []Usage{download()})); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestRequestersStayApart(t *testing.T) {
	p := event.Pseudonym{9}
	session, login := checked("footfall session", p), checked("footfall login", p)
	for _, c := range []struct {
		requester      event.Requester
		session, agent []string
	}{
		{event.Requester{}, nil, []string{""}},
		{event.Requester{NoAgent: true}, nil, nil},
		{event.Requester{NoAgent: true, Session: p}, []string{session}, nil},
		{event.Requester{NoAgent: true, Login: p}, []string{login}, nil},
		{event.Requester{NoAgent: true, Session: p, Login: p}, []string{session + login}, nil},
	} {
		u := download()
		u.Event.Requester = &c.requester
		got := fields(t, AppendOAS(nil, service, []Usage{u}))
		if !reflect.DeepEqual(got["requesterinfo/hashed-session"], c.session) || !reflect.DeepEqual(got["requesterinfo/user-agent"], c.agent) {
			t.Errorf("%+v: %v", c.requester, got)
		}
	}
}

func TestURIs(t *testing.T) {
	for in, want := range map[string]string{
		"https://example.org:8443/a?b=c&d": "https://example.org:8443/a?b=c&amp;d",
		"http://[2001:db8::1]:80/":         "http://[2001:db8::1]:80/",
		"http://a:b@c:99999/[ä]#%41%4":     "http://a%3Ab%40c%3A99999/%5B%C3%A4%5D%23%41%254",
		"info:doi/10.1/<a>":                "info:doi/10.1/%3Ca%3E",
		"1x://a":                           "1x%3A%2F%2Fa",
		"http://":                          "http%3A%2F%2F",
	} {
		if got := string(appendURI(nil, in)); got != want {
			t.Errorf("%s: %s, want %s", in, got, want)
		}
	}
}

func TestMediaTypes(t *testing.T) {
	for link, want := range map[event.Link]string{
		{MediaType: "text/html ; charset=utf-8"}:   "text/html",
		{MediaType: "a/b/c", Kind: event.Download}: "application/octet-stream",
		{MediaType: "/", Kind: event.View}:         "text/html",
		{Kind: event.RobotsTxt}:                    "text/plain",
	} {
		if got := mediaType(&Usage{Event: &event.Event{Link: &link}}); got != want {
			t.Errorf("%+v: %s, want %s", link, got, want)
		}
	}
}

func FuzzAReaderGetsAgentAndDocumentBack(f *testing.F) {
	for _, s := range []string{"a b", "]]>&amp;", "\x00\t\r\n\x7f", "\xff\xc3", "\uFFFE\uFFFD\u0085é😀", "\xed\xa0\x80", `\x41\\x`, "\\\xff", "10568/1%20#?:"} {
		f.Add(s)
	}
	escaped := regexp.MustCompile(`\\x[0-9A-F]{2}`)
	f.Fuzz(func(t *testing.T, s string) {
		u := download()
		u.Event.Requester.Agent, u.Event.Link.Path, u.Event.Referrer, u.Document = s, s, s, OAIIdentifier("example.org", s)
		got := fields(t, AppendOAS(nil, service, []Usage{u}))
		agent := escaped.ReplaceAllStringFunc(got["requesterinfo/user-agent"][0], func(hex string) string {
			c, _ := strconv.ParseUint(hex[2:], 16, 8)
			return string([]byte{byte(c)})
		})
		document, err := url.PathUnescape(strings.TrimPrefix(got["referent/identifier"][1], "oai:example.org:"))
		if agent != s || document != s || err != nil {
			t.Errorf("%q came back as agent %q and document %q (%v)", s, agent, document, err)
		}
	})
}
