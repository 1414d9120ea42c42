package kafka

import (
	"reflect"
	"testing"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func TestMessageKeepsEveryFieldAndNoticesACut(t *testing.T) {
	origin := store.Identity{Key: "0123456789abcdef", TimeZone: "Europe/Berlin"}
	link := &event.Link{Repository: "main", Site: "main", Kind: event.Download, Document: "42", File: "1", Path: "/42/1/a.pdf", MediaType: "application/pdf"}
	reader := &event.Requester{
		Address: event.Pseudonym{1}, Network: event.Pseudonym{2}, Session: event.Pseudonym{3}, Login: event.Pseudonym{4},
		Agent: "Mozilla/5.0", Country: "DE", Class: event.Institutional, NetworkKind: event.HostingNetwork, Operator: "Example Cloud",
	}
	want := []event.Event{
		{ID: event.ID{1}, Time: 1772323200, Link: link, Requester: reader, Referrer: "https://example.org", Bytes: 1 << 40, Status: 206, Redirected: true, HTTP: event.HTTP3},
		{ID: event.ID{2}, Time: earliest, Link: &event.Link{Repository: "b", Kind: event.Asset}, Requester: &event.Requester{NoAgent: true}},
		{ID: event.ID{3}, Time: 1772323201, Link: link, Requester: reader, Referrer: "Mozilla/5.0", Status: 200, Implied: true, Source: event.FromPlatform},
		{ID: event.ID{4}, Time: 1772323202, Link: &event.Link{Repository: "b", Kind: event.Challenge}, Requester: reader},
	}
	d := newMessageWriter(origin)
	whole := map[int]int{len(d.bytes): 0} // from a length to the number of events that end there
	for i := range want {
		d.add(&want[i])
		whole[len(d.bytes)] = i + 1
	}
	for length := range len(d.bytes) + 1 {
		got := []event.Event{}
		made, body, err := readHead(d.bytes[:length])
		if err == nil {
			got, _, err = readBody(got, body)
		}
		if n, ok := whole[length]; ok != (err == nil) || ok && made != origin || !reflect.DeepEqual(got, want[:n]) {
			t.Errorf("%d bytes give %v, %v, %v", length, made, got, err)
		}
	}
}
