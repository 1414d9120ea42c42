package receiver

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
)

type sink struct {
	down   atomic.Bool
	events []event.Event
}

func (s *sink) Add(_ context.Context, events []event.Event) (event.Added, error) {
	if s.down.Load() {
		return event.Added{}, errors.New("the store is down")
	}
	s.events = append(s.events, events...)
	return event.Added{Stored: len(events)}, nil
}

func recorder(t *testing.T) (*Recorder, *sink) {
	t.Helper()
	key, err := anonymize.OpenKey(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	s, settings := &sink{}, &config.Settings{Repositories: []config.Repository{{Name: "main", Pixel: true}}}
	r, err := New(settings, ingest.Options{Anonymize: anonymize.Options{Key: key, Zone: time.UTC}}, s, monitor.New("serve"))
	if err != nil {
		t.Fatal(err)
	}
	return r, s
}

func note(r *Recorder, document int, peer string, headers ...string) {
	request := httptest.NewRequest(http.MethodGet, fmt.Sprint("/pixel.gif?document=", document), nil)
	request.RemoteAddr = peer
	for i := 0; i < len(headers); i += 2 {
		request.Header.Add(headers[i], headers[i+1])
	}
	r.Note(request, 43)
}

func TestOnlyATrustedProxyNamesTheClient(t *testing.T) {
	const agent = `Bücher "7" \x22 " "`
	r, s := recorder(t)
	stop := r.Saving(t.Context())
	note(r, 1, "[2001:db8::7]:1000", "User-Agent", agent)
	note(r, 2, "[2001:db8::7]:1001", "User-Agent", agent, "X-Forwarded-For", "192.0.2.1")
	note(r, 3, "127.0.0.1:1002", "User-Agent", agent, "X-Forwarded-For", "192.0.2.1", "X-Forwarded-For", "2001:db8::7, 10.0.0.1")
	note(r, 4, "[::1]:1003", "User-Agent", agent, "X-Real-IP", "2001:db8::7")
	if err := stop(); err != nil || len(s.events) != 4 {
		t.Fatalf("%d events, %v", len(s.events), err)
	}
	for _, e := range s.events {
		if e.Requester.Visitor() != s.events[0].Requester.Visitor() || e.Requester.Agent != agent {
			t.Errorf("request %s is another visitor's, with the agent %q", e.Link.Document, e.Requester.Agent)
		}
	}
	if warnings := r.mon.Snapshot().Warnings; len(warnings) != 0 {
		t.Errorf("warnings: %v", warnings)
	}
	if note(r, 5, "127.0.0.1:1004"); len(r.mon.Snapshot().Warnings) != 1 {
		t.Error("no warning of a proxy that names no client")
	}
}

func TestWhileTheStoreIsDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, s := recorder(t)
		r.room = 3*eventOverhead + 200
		s.down.Store(true)
		stop := r.Saving(t.Context())
		for document := range 5 {
			note(r, document, "192.0.2.1:1000")
			time.Sleep(time.Minute)
		}
		state := r.mon.Snapshot()
		if state.Failures[part].Error == "" || len(state.Losses) != 1 || state.Sources[source].Lines.Total(monitor.Ignored) != 2 {
			t.Errorf("the monitor shows %+v", state)
		}
		s.down.Store(false)
		time.Sleep(time.Minute)
		note(r, 9, "192.0.2.1:1000")
		if err := stop(); err != nil || len(s.events) != 4 || len(r.mon.Snapshot().Failures) != 0 {
			t.Errorf("after it is back: %d events, want the three held and the new one; %v", len(s.events), err)
		}

		s.down.Store(true)
		stop = r.Saving(t.Context())
		note(r, 10, "192.0.2.1:1000")
		if stop() == nil {
			t.Error("a request was lost at shutdown without an error")
		}
	})
}
