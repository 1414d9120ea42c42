package backup

import (
	"reflect"
	"testing"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

func TestAFrameKeepsEveryFieldOfAnEvent(t *testing.T) {
	want := event.Event{
		ID: event.ID{1}, Time: 1772323200, Referrer: "https://example.org", Bytes: 1 << 40, Status: 200,
		Redirected: true, Implied: true, Source: event.FromTracker, HTTP: event.HTTP2,
		Link: &event.Link{Repository: "main", Site: "site", Kind: event.LoginPage, Document: "42", File: "1", Path: "/login", MediaType: "text/html"},
		Requester: &event.Requester{
			Address: event.Pseudonym{1}, Network: event.Pseudonym{2}, Session: event.Pseudonym{3}, Login: event.Pseudonym{4},
			Agent: "w3m", NoAgent: true, Country: "DE", Class: event.Institutional, NetworkKind: event.HostingNetwork, Operator: "Example Cloud",
		},
	}
	r := store.NewDecoder(appendEvent(nil, &want, 7))
	got, place := readEvent(eventsFrame, &r)
	if !reflect.DeepEqual(got, want) || place != 7 || r.More() || r.Err() != nil {
		t.Errorf("got %+v at place %d: %v", got, place, r.Err())
	}
}
