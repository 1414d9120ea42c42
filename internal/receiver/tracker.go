package receiver

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	trackerPart = "tracker"
	// anyRepository is the source of the messages that are not put down to one repository,
	// such as those with a wrong secret, whose address may hold any name.
	anyRepository = "(tracker)"

	// answerWithin is short because DSpace and EPrints send while the reader waits.
	answerWithin = 5 * time.Second

	reasonSecret  = "wrong secret"
	reasonRefused = "not saved, so the sender was told to try again"

	foreignAdvice = `The tracker ignores messages for %s that name the site %s. If that is another name of the repository, ` +
		`add it to hosts = ["NAME"] under its [[repository]], and restart. If not, give that site its own address from "footfall tracker".`
)

// ErrSecret means that a message came to an address that is no repository's.
var ErrSecret = errors.New(reasonSecret)

// Destination says where the tracker's events go.
type Destination struct {
	Dir string // the data directory
	// FirstName returns what a repository was called before any renaming, and CurrentName what it is called now.
	FirstName, CurrentName func(repository string) string
	// Open is called for the first message with a right secret, so that a server
	// which gets none needs no key. It is called again until it succeeds.
	Open    func(context.Context) (ingest.Options, ingest.Sink, error)
	Monitor *monitor.Monitor
}

// Tracker receives views and downloads from the repositories' platforms. A nil one knows no secret.
type Tracker struct {
	destination Destination
	secrets     Secrets
	ctx         context.Context
	stop        context.CancelFunc

	mu        sync.Mutex
	reader    *messageReader
	committer *committer
}

// NewTracker returns a tracker that works until it is closed.
func NewTracker(d Destination) *Tracker {
	ctx, stop := context.WithCancel(context.Background())
	return &Tracker{destination: d, secrets: Secrets{Dir: d.Dir}, ctx: ctx, stop: stop}
}

// Close ends the writing, so that the sink can be closed. All that was acknowledged is safe already.
func (t *Tracker) Close() {
	t.stop()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.committer != nil {
		t.committer.close()
	}
}

// Receive takes a message's query. It returns nil once the sender may forget the message: the
// event is safe, or can never be stored and is accounted for. After any error but ErrSecret
// the sender should try again.
func (t *Tracker) Receive(ctx context.Context, repository, secret, query string) error {
	if t == nil {
		return ErrSecret
	}
	mon := t.destination.Monitor
	name := t.destination.FirstName(repository)
	err := t.admit(name, secret)
	if errors.Is(err, ErrSecret) {
		mon.Lines(anyRepository, monitor.Ignored, reasonSecret, 1)
		return err
	}
	if err != nil {
		return t.refuse(anyRepository, err)
	}
	ctx, cancel := context.WithTimeout(ctx, answerWithin)
	defer cancel()
	return t.save(ctx, name, query)
}

func (t *Tracker) admit(firstName, given string) error {
	if config.CheckRepositoryName(firstName) != nil {
		return ErrSecret
	}
	secret, err := t.secrets.Of(firstName)
	if errors.Is(err, fs.ErrNotExist) {
		return ErrSecret
	}
	if err != nil {
		return err
	}
	if subtle.ConstantTimeCompare([]byte(secret), []byte(given)) != 1 {
		return ErrSecret
	}
	return nil
}

func (t *Tracker) save(ctx context.Context, firstName, query string) error {
	mon := t.destination.Monitor
	name := t.destination.CurrentName(firstName)
	source := name + monitor.TrackerSuffix
	reader, committer, err := t.open(ctx)
	if err != nil {
		return t.refuse(source, err)
	}
	site, err := reader.site(firstName)
	if err != nil {
		return t.refuse(source, err)
	}
	e, outcome, foreign := reader.event(site, query)
	if foreign != "" {
		mon.Warn(trackerPart+" "+firstName, fmt.Sprintf(foreignAdvice, name, foreign))
	}
	switch {
	case outcome.Unreadable:
		mon.Lines(source, monitor.Unreadable, outcome.Reason, 1)
		return nil
	case outcome.Reason != "":
		mon.Lines(source, monitor.Ignored, outcome.Reason, 1)
		return nil
	}
	b, err := committer.join(source, e)
	if err != nil {
		return t.refuse(source, err)
	}
	select {
	case <-b.done:
		return b.err
	case <-ctx.Done():
		// The event may yet be stored. The sender's next try is then a duplicate.
		return ctx.Err()
	}
}

// refuse accounts for a message that did not get as far as the sink.
func (t *Tracker) refuse(source string, cause error) error {
	if t.ctx.Err() == nil {
		t.destination.Monitor.Fail(trackerPart, cause)
	}
	t.destination.Monitor.Lines(source, monitor.Ignored, reasonRefused, 1)
	return cause
}

func (t *Tracker) open(ctx context.Context) (*messageReader, *committer, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.reader == nil {
		o, sink, err := t.destination.Open(ctx)
		if err != nil {
			return nil, nil, err
		}
		t.reader = newMessageReader(o, t.destination.FirstName)
		t.committer = &committer{ctx: t.ctx, sink: sink, mon: t.destination.Monitor.Follower(false), room: maxHeld}
	}
	return t.reader, t.committer, nil
}
