package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	// With Once, a worker gives up on Kafka after oncePatience. Together with the
	// longest pause and request, that stays under 30 s.
	oncePatience = 10 * time.Second
	// It gives up on the store after storePatience, which includes the write under way.
	storePatience = 20 * time.Second
	// A stage that has not got one step further for stallAfter fails /healthz. A rebalance takes less.
	stallAfter = 30 * time.Second
)

// ErrIncomplete means that a run with Once did all it could, and has logged what it refused or found lost.
var ErrIncomplete = errors.New("the counts lack messages that were refused or lost; the lines above say which, and what to do")

// Worker runs one stage or both.
type Worker struct {
	Route
	// RawTopic is empty without the stage anonymize, and Home nil without the stage count.
	RawTopic string
	Home     *Home
	// Reading holds the platform and the repository of raw lines that name none.
	Reading ingest.Options
	// Group is the count stage's consumer group. By default it is named after the store.
	Group string
	// SkipRefused lets the group move past messages that the store does not take.
	SkipRefused bool

	share atomic.Pointer[counting.Share]
}

// Home is the store that the stage count fills.
type Home struct {
	Store store.Store
	// CopyID returns a name that no other store has, not even a restored copy of this one.
	CopyID func(context.Context) (string, error)
	// Counter returns what counts the store in a time zone. An empty store gets its zone from its first events.
	Counter func(zone *time.Location) Counter
}

// Counter keeps the counts of a store.
type Counter interface {
	// Settle brings the counts up to date.
	Settle(context.Context) error
	// KeepCountingShare keeps them so, together with the other workers, until the context ends.
	KeepCountingShare(ctx context.Context, mon *monitor.Monitor, share func() counting.Share) error
}

// A fatal error ends a stage, because connecting to Kafka again would not help.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }

// Run works until ctx ends, which is no error, or with Once until the counts are current.
func (w *Worker) Run(ctx context.Context) error {
	if w.Once {
		return w.once(ctx)
	}
	group, running := errgroup.WithContext(ctx)
	if w.RawTopic != "" {
		group.Go(func() error { return w.anonymize(running, w.newStageStatus("anonymize", w.RawTopic)) })
	}
	if w.Home != nil {
		group.Go(func() error { return w.count(running, w.newStageStatus("count", w.EventsTopic)) })
		group.Go(func() error { return w.keepCounting(running) })
	}
	err := group.Wait()
	if ctx.Err() == nil {
		return err
	}
	return nil
}

func (w *Worker) once(ctx context.Context) (err error) {
	raw := w.newStageStatus("anonymize", w.RawTopic)
	events := w.newStageStatus("count", w.EventsTopic)
	if w.RawTopic != "" {
		// The shippers' events are stored even if raw lines must wait for a key.
		err = w.anonymize(ctx, raw)
		if err != nil && !errors.Is(err, errNoKey) {
			return err
		}
	}
	if w.Home != nil {
		if countErr := w.count(ctx, events); countErr != nil {
			return errors.Join(err, countErr)
		}
		in, settleErr := w.counter(ctx)
		if in != nil {
			settleErr = in.Settle(ctx)
		}
		err = errors.Join(err, settleErr)
	}
	if raw.incomplete || events.incomplete {
		err = errors.Join(err, ErrIncomplete)
	}
	return err
}

// storeIdentity returns the store's identity if it holds events, else the zero value.
func (w *Worker) storeIdentity(ctx context.Context) (store.Identity, error) {
	months, err := w.Home.Store.Months(ctx)
	if err != nil || len(months) == 0 {
		return store.Identity{}, err
	}
	return w.Home.Store.Identity(ctx)
}

// counter returns the store's counter, or nil while the store is empty, since its
// first events decide its time zone.
func (w *Worker) counter(ctx context.Context) (Counter, error) {
	held, err := w.storeIdentity(ctx)
	if err != nil || held.Key == "" {
		return nil, err
	}
	zone, err := time.LoadLocation(held.TimeZone)
	if err != nil {
		return nil, fmt.Errorf("cannot load the store's time zone: %w", err)
	}
	return w.Home.Counter(zone), nil
}

func (w *Worker) keepCounting(ctx context.Context) error {
	for {
		var in Counter
		err := w.Monitor.Retry(ctx, monitor.StorePart+" months", 0, func(ctx context.Context) (err error) {
			in, err = w.counter(ctx)
			return err
		})
		if err != nil {
			return err
		} else if in != nil {
			return in.KeepCountingShare(ctx, w.Monitor, w.Share)
		}
		if err := monitor.Pause(ctx, time.Second); err != nil {
			return err
		}
	}
}

// withStore tries again while the store is down.
func (w *Worker) withStore(ctx context.Context, try func(context.Context) error) error {
	var patience time.Duration
	if w.Once {
		patience = storePatience
	}
	if err := w.Monitor.Retry(ctx, monitor.StorePart, patience, try); err != nil {
		return fatal{err}
	}
	return nil
}

// consume tries again while Kafka is down. With Once it gives up when no round has gone well for a while.
func (w *Worker) consume(ctx context.Context, c Consumer, p *stageStatus) (result error) {
	c.bookmarks = p.bookmarks
	p.Alive()
	defer w.Monitor.Beat(p.part, 0)
	run := c.Run
	if w.Once {
		run = c.CatchUp
	}
	err := w.Monitor.Retry(ctx, p.part, 0, func(ctx context.Context) error {
		_, err := w.Cluster.Partitions(ctx, c.Topic)
		if err == nil {
			w.reviewTopic(ctx, c.Topic)
			err = run(ctx)
		}
		if _, ok := errors.AsType[fatal](err); ok {
			result = err
			return nil
		}
		if p.failing.IsZero() {
			p.failing = time.Now()
		}
		if w.Once && time.Since(p.failing) > oncePatience {
			return monitor.Permanent(err)
		}
		return err
	})
	return cmp.Or(err, result)
}

// stageStatus is the part of a Stage that both stages share.
type stageStatus struct {
	worker      *Worker
	part, topic string
	failing     time.Time // since when Kafka has failed
	incomplete  bool
	logged      map[string]bool
	bookmarks   *bookmarks
}

func (w *Worker) newStageStatus(stage, topic string) *stageStatus {
	return &stageStatus{worker: w, part: kafkaPart + " " + stage, topic: topic, logged: map[string]bool{}, bookmarks: w.bookmarks(topic)}
}

func (p *stageStatus) Alive() { p.worker.Monitor.Beat(p.part, stallAfter) }

func (p *stageStatus) Progress(lag int64) {
	p.Alive()
	p.failing = time.Time{}
	p.worker.Monitor.Clear(p.part)
	p.worker.Monitor.Lag(p.topic, lag, monitor.Messages)
}

// Gone records a loss in the store before the group moves on, so a crash cannot hide it.
func (p *stageStatus) Gone(ctx context.Context, pages []page) error {
	w := p.worker
	var messages int64
	err := w.withStore(ctx, func(ctx context.Context) (err error) {
		messages, err = p.bookmarks.unread(ctx, pages)
		return err
	})
	if err != nil || messages == 0 {
		return err
	}
	p.incomplete = true
	w.Monitor.Lost(p.part, fmt.Sprintf("the retention of %s deleted %s unread messages. Import the logs of that time, which doubles nothing",
		p.topic, humanize.Comma(messages)))
	if w.Home == nil {
		return nil
	}
	return w.withStore(ctx, func(ctx context.Context) error { return w.Monitor.ShareLosses(ctx, w.Home.Store) })
}

// unreadable logs the first message of each reason. Reasons are few, and quote nothing.
func (p *stageStatus) unreadable(m Message, reason string) {
	if !p.logged[reason] {
		p.logged[reason] = true
		slog.Warn("unreadable; more of this kind are only counted", "topic", p.topic, "partition", m.Partition, "offset", m.Offset, "reason", reason)
	}
}
