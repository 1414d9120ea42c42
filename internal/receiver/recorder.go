package receiver

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	part = "pixel"
	// source is not the repository's name, or pixels would hide that its log has stalled.
	source = "pixel.gif"

	saveEvery     = time.Second
	lastPatience  = 10 * time.Second // for the store, at shutdown
	maxHeld       = 32 << 20         // bytes of events that wait for the store
	eventOverhead = 400
	maxDocument   = 512

	reasonNoDocument = "no document named"
	reasonLongID     = "document id over 512 bytes"
	reasonOff        = "repository without pixel = true"
	reasonFull       = "no room while the store fails"

	unforwarded = "A request for /pixel.gif came from a trusted proxy's address without X-Forwarded-For. If it was passed on, its readers " +
		"cannot be told apart. Have the proxy set that header."
)

// Recorder holds pseudonymous events until they are stored. A nil one records nothing.
type Recorder struct {
	settings *config.Settings
	sink     ingest.Sink
	mon      *monitor.Monitor
	room     int

	mu       sync.Mutex
	lines    *ingest.Lines
	waiting  []event.Event
	held     int // bytes of the events that wait or are being saved
	dropping bool
}

// New returns a recorder that saves to sink. The options must hold a key.
func New(settings *config.Settings, o ingest.Options, sink ingest.Sink, mon *monitor.Monitor) (*Recorder, error) {
	o = settings.Reading(o)
	o.LogFormat = lineFormat
	lines, err := ingest.NewLines(o)
	return &Recorder{settings: settings, sink: sink, mon: mon, room: maxHeld, lines: lines}, err
}

// Note takes a request that was answered with size bytes. It never waits for the store.
func (r *Recorder) Note(request *http.Request, size int) {
	if r == nil {
		return
	}
	line := appendLine(nil, request, time.Now(), size)
	r.mu.Lock()
	defer r.mu.Unlock()
	e, outcome := r.lines.Event(line)
	if outcome.Reason == "" {
		outcome.Reason = r.keep(e)
	}
	switch {
	case outcome.Unreadable:
		r.mon.Lines(source, monitor.Unreadable, outcome.Reason, 1)
	case outcome.Reason != "":
		r.mon.Lines(source, monitor.Ignored, outcome.Reason, 1)
	case forwarded(request.Header) == "":
		peer, _ := netip.ParseAddrPort(request.RemoteAddr)
		if logformat.Proxies(r.settings.Repository(e.Link.Repository).TrustedProxies).Trusts(peer.Addr().Unmap()) {
			r.mon.Warn(part+" proxy", unforwarded)
		}
	}
}

// keep queues an event for the store, or returns the reason why it is left out.
func (r *Recorder) keep(e event.Event) string {
	switch {
	case e.Link.Kind != event.Pixel:
		return reasonNoDocument
	case !r.settings.Repository(e.Link.Repository).Pixel:
		return reasonOff
	case len(e.Link.Document) > maxDocument:
		return reasonLongID
	case r.held+eventBytes(&e) > r.room:
		if !r.dropping {
			r.mon.Lost(part, "requests for the pixel came faster than the store took them, and some were dropped. If a proxy logged them, import its log")
		}
		r.dropping = true
		return reasonFull
	}
	r.waiting = append(r.waiting, e)
	r.held += eventBytes(&e)
	return ""
}

func eventBytes(e *event.Event) int {
	return eventOverhead + len(e.Requester.Agent) + len(e.Referrer) + len(e.Link.Path) + len(e.Link.Document)
}

// Saving stores what is noted, also after ctx has ended, until stop is called.
// That saves the rest, so call it once no request is under way.
func (r *Recorder) Saving(ctx context.Context) (stop func() error) {
	if r == nil {
		return func() error { return nil }
	}
	ctx = context.WithoutCancel(ctx)
	running, cancel := context.WithCancel(ctx)
	var saver sync.WaitGroup
	saver.Go(func() {
		for {
			if err := monitor.Pause(running, saveEvery); err != nil {
				return
			}
			_ = r.save(running, 0) // It tries again for ever, so it fails only by being stopped.
		}
	})
	return func() error {
		cancel()
		saver.Wait()
		if err := r.save(ctx, lastPatience); err != nil {
			return fmt.Errorf("the last requests for the pixel are not stored. If a proxy logged them, import its log: %w", err)
		}
		return nil
	}
}

// save stores the waiting events. If it fails, they stay waiting.
func (r *Recorder) save(ctx context.Context, patience time.Duration) error {
	r.mu.Lock()
	batch, batchBytes := r.waiting, r.held
	r.waiting = nil
	r.mu.Unlock()
	if len(batch) == 0 {
		return nil
	}
	err := r.mon.Retry(ctx, part, patience, func(ctx context.Context) error {
		added, err := r.sink.Add(ctx, batch)
		if err == nil {
			r.mon.Lines(source, monitor.Stored, "", int64(added.Stored))
			r.mon.Lines(source, monitor.Duplicate, "", int64(added.Duplicate))
		}
		return err
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	if err != nil {
		r.waiting = append(batch, r.waiting...)
		return err
	}
	r.held -= batchBytes
	r.dropping = false
	return nil
}
