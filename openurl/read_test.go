package openurl

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

func written(agent, document, file string) (Usage, []byte) {
	u := Usage{Size: 7, Class: event.Institutional, Event: &event.Event{
		ID: event.ID{1}, Time: 1772359200, Status: 206, Bytes: 5,
		Link:      &event.Link{Kind: event.Download, Document: document, File: file, Site: "press", Path: "/a.epub", MediaType: "application/epub+zip"},
		Requester: &event.Requester{Address: event.Pseudonym{2}, Network: event.Pseudonym{3}, Login: event.Pseudonym{4}, Agent: agent, Class: event.Institutional},
	}}
	return u, AppendOAS(nil, Service{Origin: "https://example.org", URL: "https://example.org/"}, []Usage{u})
}

func FuzzWhatIsWrittenIsReadBack(f *testing.F) {
	f.Add(" A\\x41 <&>\r\n\xff\u0085\u2003", "10568/8 %41\"&", "a\tb\xfe.pdf")
	f.Add("", "", "")
	f.Fuzz(func(t *testing.T, agent, document, file string) {
		if len(agent)+len(document)+len(file) > maxField/5 {
			t.Skip()
		}
		u, text := written(agent, document, file)
		objects, err := Parse(bytes.NewReader(text))
		if err != nil || len(objects) != 1 || objects[0].Err != nil {
			t.Fatal(objects, err)
		}
		o, e := objects[0], u.Event
		if requester, ok := o.Requester.Pseudonymous(false); !ok || requester != *e.Requester {
			t.Errorf("got %+v, want %+v", requester, e.Requester)
		}
		if *o.Link != (event.Link{Document: document, File: file, Site: "press"}) || o.Kind != event.Download || o.MediaType != e.Link.MediaType ||
			o.Time != e.Time || o.Status != e.Status || o.Bytes != e.Bytes || o.Size != u.Size {
			t.Errorf("got %+v with %+v from %s", o, o.Link, text)
		}
	})
}

func FuzzParse(f *testing.F) {
	u, text := written("agent", "42", "a.pdf")
	f.Add(text)
	f.Add(AppendCTXO(nil, Service{Origin: "https://example.org"}, []Usage{u}))
	f.Fuzz(func(t *testing.T, text []byte) {
		objects, _ := Parse(bytes.NewReader(text))
		for _, o := range objects {
			o.Requester.Pseudonymous(true)
			if o.Err == nil && (len(o.Referents) == 0 || o.Bytes < 0 || o.Size < 0 || o.Status > 999) {
				t.Errorf("accepted %+v", o)
			}
		}
	})
}

func TestBadObjectsHaveTheirReasons(t *testing.T) {
	_, text := written("agent", "42", "a.pdf")
	for _, c := range []struct {
		from, to string
		want     error
	}{
		{"context-objects", "metadata", nil}, // a bare object
		{"2026-03-01T", "yesterday", ErrTime},
		{"<context-object ", "<context-object <", ErrTime},
		{"referent>", "subject>", ErrNoReferent},
		{"requester>", "someone>", ErrNoRequester},
		{">206<", ">partial<", ErrStatus},
		{"service-type>", "kind>", ErrServiceType},
		{">agent<", ">" + strings.Repeat("a", maxField+1) + "<", ErrLong},
	} {
		objects, err := Parse(strings.NewReader(strings.ReplaceAll(string(text), c.from, c.to)))
		if err != nil || len(objects) != 1 || !errors.Is(objects[0].Err, c.want) {
			t.Errorf("without %s: got %.200v, %v", c.from, objects, err)
		}
	}
}

func TestMarksMakeTheRoundTrip(t *testing.T) {
	for _, e := range []event.Event{{Redirected: true}, {Implied: true}} {
		e.Link = &event.Link{Kind: event.View, Document: "7", Path: "/7/"}
		e.Requester = &event.Requester{}
		written := AppendOAS(nil, Service{Origin: "https://example.org"}, []Usage{{Event: &e}})
		objects, err := Parse(bytes.NewReader(written))
		if err != nil || len(objects) != 1 || objects[0].Redirected != e.Redirected || objects[0].Implied != e.Implied {
			t.Errorf("got %+v from %s: %v", objects, written, err)
		}
	}
}
