package receiver

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/monitor"
)

// gatedSink ends each write with the next result that it is given.
type gatedSink struct {
	results chan error
	sizes   []int
}

func (g *gatedSink) Add(ctx context.Context, events []event.Event) (event.Added, error) {
	select {
	case err := <-g.results:
		g.sizes = append(g.sizes, len(events))
		return event.Added{Stored: len(events)}, err
	case <-ctx.Done():
		return event.Added{}, ctx.Err()
	}
}

// gatedTracker returns a function that sends the message with a number to a repository.
func gatedTracker(t *testing.T) (func(repository string, n int) error, *gatedSink, *monitor.Monitor) {
	t.Helper()
	dir := t.TempDir()
	key, err := anonymize.OpenKey(dir)
	if err != nil {
		t.Fatal(err)
	}
	sink := &gatedSink{results: make(chan error)}
	mon := monitor.New("serve")
	same := func(name string) string { return name }
	tracker := NewTracker(Destination{
		Dir: dir, Monitor: mon, FirstName: same, CurrentName: same,
		Open: func(context.Context) (ingest.Options, ingest.Sink, error) {
			return ingest.Options{Anonymize: anonymize.Options{Key: key, Zone: time.UTC}}, sink, nil
		},
	})
	t.Cleanup(tracker.Close)
	return func(repository string, n int) error {
		secret, err := tracker.secrets.Of(repository)
		if err != nil {
			return err
		}
		return tracker.Receive(t.Context(), repository, secret, fmt.Sprint("url_tim=1999-03-10T09:00:00Z&req_id=192.0.2.7&rft.artnum=", n))
	}, sink, mon
}

func TestSendersShareACommitAndWaitForIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		send, sink, mon := gatedTracker(t)
		answers := make(chan error, 10)
		for n := range cap(answers) {
			go func() { answers <- send(fmt.Sprint("r", n%2), n) }()
			synctest.Wait()
		}
		for _, answered := range []int{0, 1} {
			if len(answers) != answered {
				t.Errorf("%d senders have an answer, but %d events are safe", len(answers), answered)
			}
			sink.results <- nil
			synctest.Wait()
		}
		if len(answers) != 10 || fmt.Sprint(sink.sizes) != "[1 9]" {
			t.Errorf("%d answers after commits of %v", len(answers), sink.sizes)
		}
		if got := mon.Snapshot().Sources["r1/tracker"].Lines[monitor.Stored][""]; got != 5 {
			t.Errorf("%d of one repository's 5 messages are accounted for", got)
		}
	})
}

func TestASenderIsToldIfTheStoreFailsOrHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		send, sink, mon := gatedTracker(t)
		full := errors.New("the disk is full")
		var store sync.WaitGroup
		for _, result := range []error{full, nil} {
			store.Go(func() { sink.results <- result })
			if err := send("main", 1); !errors.Is(err, result) {
				t.Errorf("the store says %v, and the sender is told %v", result, err)
			}
			if _, failing := mon.Snapshot().Failures[trackerPart]; failing != (result != nil) {
				t.Errorf("after %v, the tracker shows as failing: %t", result, failing)
			}
			store.Wait()
		}
		if err := send("main", 2); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the store hangs, and the sender is told %v", err)
		}
	})
}
