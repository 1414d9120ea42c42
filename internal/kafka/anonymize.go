package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	reasonName      = "repository name is not valid"
	reasonAmbiguous = "no header or field names the repository"
	// Each reader has caches of its own, so many readers are dropped after this many lines.
	fewReaders, maxReaders, readerLife = 2, 1000, 200_000
)

var errNoKey = errors.New("raw lines wait for the key")

// anonymizing is the stage from the raw topic to the events topic.
type anonymizing struct {
	*progress
	raw     Topic
	options ingest.Options // complete once the first line has come
	out     sender
	scout   *scout
	readers map[string]*ingest.Lines // by the repository that a message names
	read    int

	events   []event.Event
	bytes    int
	outcomes map[ingest.Outcome]int64
}

func (w *Worker) anonymize(ctx context.Context, p *progress) error {
	a := &anonymizing{progress: p, raw: Topic{Name: w.RawTopic, Retention: rawRetention}, readers: map[string]*ingest.Lines{}}
	if w.Cluster.KeepsLonger(ctx, a.raw) {
		text := fmt.Sprintf("The topic %s holds addresses and keeps them for over a day. Lower its retention.ms and segment.ms.", w.RawTopic)
		slog.Warn(text)
		w.Monitor.Warn(text, text)
	}
	return w.consume(ctx, Consumer{Cluster: w.Cluster, Topic: a.raw, Group: "footfall-anonymize-" + w.EventsTopic, Stage: a}, p)
}

func (a *anonymizing) Begin() {
	clear(a.events)
	a.events = a.events[:0]
	a.bytes = 0
	a.outcomes = map[ingest.Outcome]int64{}
}

func (a *anonymizing) Full() bool { return len(a.events) >= batchEvents/2 || a.bytes >= batchBytes }

func (a *anonymizing) Take(ctx context.Context, messages []Message) (int, error) {
	if a.scout == nil {
		if err := a.prepare(ctx); err != nil {
			return -1, err
		}
	}
	sought := map[string]bool{}
	for _, m := range messages {
		for repository, line := range rawLines(m) {
			if !sought[repository] {
				sought[repository] = true
				if err := a.seek(ctx, repository); err != nil {
					return -1, err
				}
			}
			outcome := a.line(repository, line)
			a.outcomes[outcome]++
			if outcome.Unreadable {
				a.unreadable(m, outcome.Reason)
			}
		}
	}
	return -1, nil
}

func (a *anonymizing) optionsFor(repository string) ingest.Options {
	o := a.options
	o.Repository = cmp.Or(repository, o.Repository)
	return o
}

func validName(repository string) bool {
	return repository == "" || config.CheckRepositoryName(repository) == nil
}

// line adds a line's event, if it makes one, to the batch.
func (a *anonymizing) line(repository string, line []byte) ingest.Outcome {
	a.read++
	if a.read >= readerLife && len(a.readers) > fewReaders || len(a.readers) > maxReaders {
		clear(a.readers)
		a.read = 0
	}
	if a.readers[repository] == nil {
		reader, err := ingest.NewLines(a.optionsFor(repository))
		if err != nil || !validName(repository) { // seek has met any error of the options
			return ingest.Outcome{Reason: reasonName, Unreadable: true}
		}
		a.readers[repository] = reader
	}
	e, outcome := a.readers[repository].Event(line)
	switch outcome.Reason {
	case "":
		a.events, a.bytes = append(a.events, e), a.bytes+len(line)
	case string(platform.Ambiguous):
		return ingest.Outcome{Reason: reasonAmbiguous, Unreadable: true}
	}
	return outcome
}

func (a *anonymizing) send(ctx context.Context) error {
	if len(a.events) == 0 {
		return nil
	}
	if _, err := a.out.Add(ctx, a.events); err != nil {
		return err
	}
	newest := map[string]int64{}
	for _, e := range a.events {
		newest[e.Link.Repository] = max(newest[e.Link.Repository], e.Time)
	}
	for repository, t := range newest {
		a.worker.Monitor.Newest(repository, time.Unix(t, 0))
	}
	clear(a.events)
	a.events, a.bytes = a.events[:0], 0
	return nil
}

func (a *anonymizing) Flush(ctx context.Context) error {
	if err := a.send(ctx); err != nil {
		return err
	}
	for outcome, n := range a.outcomes {
		kind := monitor.Ignored
		if outcome.Unreadable {
			kind = monitor.Unreadable
		} else if outcome.Reason == "" {
			kind = monitor.Sent
		}
		a.worker.Monitor.Lines(a.topic, kind, outcome.Reason, n)
	}
	clear(a.outcomes)
	return nil
}

// prepare finds the key and the time zone. Without Once it waits for a missing key.
func (a *anonymizing) prepare(ctx context.Context) error {
	w := a.worker
	used, err := a.inUse(ctx)
	if err != nil {
		return err
	}
	var key *anonymize.Key
	err = w.Monitor.Retry(ctx, "key", 0, func(context.Context) (err error) {
		key, err = a.key(used)
		if err != nil && w.Once {
			return monitor.Permanent(err)
		}
		return err
	})
	if err != nil {
		return fatal{fmt.Errorf("%w: %w", errNoKey, err)}
	}
	zone := w.Settings.TimeZone
	if zone == nil {
		zone, err = time.LoadLocation(used.TimeZone)
		if err != nil { // none is UTC
			return fatal{err}
		}
	}
	a.options = w.Settings.Reading(w.Reading)
	a.options.Anonymize, a.out, err = w.anonymizing(key, zone)
	if err != nil {
		return fatal{err}
	}
	return a.startScout(ctx)
}

// key makes a key only if no events exist that it would not match.
func (a *anonymizing) key(used store.Identity) (*anonymize.Key, error) {
	w := a.worker
	if used.Key == "" {
		return anonymize.OpenKey(w.Dir)
	}
	key, err := anonymize.ReadKey(w.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf(`%s has no file "key", and there are events made under the key %s. Copy that key's file here`, w.Dir, used.Key)
	}
	return key, err
}

// inUse returns the identity of the store's events, else of the events topic's, else the zero value.
func (a *anonymizing) inUse(ctx context.Context) (used store.Identity, err error) {
	w := a.worker
	if w.Home != nil {
		err = w.withStore(ctx, func(ctx context.Context) (err error) {
			used, err = w.held(ctx)
			return err
		})
		if err != nil {
			return used, err
		}
		if key, keyErr := anonymize.ReadKey(w.Dir); keyErr == nil && used.Key != "" {
			if err := used.Admit(store.Identity{Key: key.Fingerprint(), TimeZone: used.TimeZone}); err != nil {
				return used, fatal{fmt.Errorf("%w: %s: %w", errNoKey, w.Dir, err)}
			}
		}
		if used.Key != "" {
			return used, nil
		}
	}
	err = w.Cluster.Scan(w.events()).Advance(ctx, func(messages []Message) (bool, error) {
		for _, m := range messages {
			if origin, _, err := readHead(m.Value); err == nil {
				used = origin
				break
			}
		}
		return used.Key == "", nil
	})
	return used, err
}
