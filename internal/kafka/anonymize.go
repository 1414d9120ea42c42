package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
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

	// Each repository has a reader with caches of its own. To bound their memory, more than
	// fewReaders are dropped after readerLines lines, and more than maxReaders at once.
	fewReaders  = 2
	maxReaders  = 1000
	readerLines = 200_000
)

var errNoKey = errors.New("raw lines wait for the key")

// anonymizeStage is the stage from the raw topic to the events topic.
type anonymizeStage struct {
	*stageStatus
	raw       Topic
	options   ingest.Options // complete once the first line has come
	out       sender
	lookahead *lookahead
	readers   map[string]*ingest.Lines // by the repository that a message names
	read      int

	events    []event.Event
	withdrawn []event.Name
	bytes     int
	outcomes  map[ingest.Outcome]int64
}

func (w *Worker) anonymize(ctx context.Context, p *stageStatus) error {
	a := &anonymizeStage{stageStatus: p, raw: Topic{Name: w.RawTopic, Retention: rawRetention}, readers: map[string]*ingest.Lines{}}
	return w.consume(ctx, Consumer{Cluster: w.Cluster, Topic: a.raw, Group: "footfall-anonymize-" + w.EventsTopic, Stage: a}, p)
}

func (a *anonymizeStage) Begin() {
	clear(a.events)
	a.events = a.events[:0]
	a.withdrawn = a.withdrawn[:0]
	a.bytes = 0
	a.outcomes = map[ingest.Outcome]int64{}
}

func (a *anonymizeStage) Full() bool {
	return len(a.events)+len(a.withdrawn) >= batchEvents/2 || a.bytes >= batchBytes
}

func (a *anonymizeStage) Take(ctx context.Context, messages []Message) (int, error) {
	if a.lookahead == nil {
		if err := a.prepare(ctx); err != nil {
			return -1, err
		}
	}
	sought := map[string]bool{}
	for _, m := range messages {
		for repository, line := range rawLines(m) {
			if !sought[repository] {
				sought[repository] = true
				if err := a.detectPlatforms(ctx, repository); err != nil {
					return -1, err
				}
			}
			outcome := a.addLine(repository, line)
			a.outcomes[outcome]++
			if outcome.Unreadable {
				a.unreadable(m, outcome.Reason)
			}
		}
	}
	return -1, nil
}

func (a *anonymizeStage) optionsFor(repository string) ingest.Options {
	o := a.options
	o.Repository = cmp.Or(repository, o.Repository)
	return o
}

func validName(repository string) bool {
	return repository == "" || config.CheckRepositoryName(repository) == nil
}

// addLine adds a line's event, if it makes one, to the batch.
func (a *anonymizeStage) addLine(repository string, line []byte) ingest.Outcome {
	a.read++
	if a.read >= readerLines && len(a.readers) > fewReaders || len(a.readers) > maxReaders {
		clear(a.readers)
		a.read = 0
	}
	if a.readers[repository] == nil {
		reader, err := ingest.NewLines(a.optionsFor(repository))
		if err != nil || !validName(repository) {
			// Only the name can be at fault, since detectPlatforms has checked the other options.
			return ingest.Outcome{Reason: reasonName, Unreadable: true}
		}
		a.readers[repository] = reader
	}
	e, outcome := a.readers[repository].Event(line)
	a.withdrawn = a.readers[repository].AppendWithdrawn(a.withdrawn, &e, outcome)
	switch outcome.Reason {
	case "":
		a.events = append(a.events, e)
		a.bytes += len(line)
	case string(platform.Ambiguous):
		return ingest.Outcome{Reason: reasonAmbiguous, Unreadable: true}
	}
	return outcome
}

func (a *anonymizeStage) send(ctx context.Context) error {
	if len(a.events)+len(a.withdrawn) == 0 {
		return nil
	}
	if _, err := a.out.Withdraw(ctx, a.withdrawn); err != nil {
		return err
	}
	a.withdrawn = a.withdrawn[:0]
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
	a.events = a.events[:0]
	a.bytes = 0
	return nil
}

func (a *anonymizeStage) Flush(ctx context.Context) error {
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
func (a *anonymizeStage) prepare(ctx context.Context) error {
	w := a.worker
	used, err := a.identityInUse(ctx)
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
		// Without earlier events the name is empty, which stands for UTC.
		zone, err = time.LoadLocation(used.TimeZone)
		if err != nil {
			return fatal{fmt.Errorf("cannot load the time zone of the stored events: %w", err)}
		}
	}
	a.options = w.Settings.Reading(w.Reading)
	if used.Key != "" {
		a.options.Held = untilNow()
	}
	a.options.Anonymize, a.out, err = w.anonymizing(key, zone)
	if err != nil {
		return fatal{err}
	}
	return a.startLookahead(ctx)
}

// key reads the key file. It makes a new one only if there are no events yet.
func (a *anonymizeStage) key(used store.Identity) (*anonymize.Key, error) {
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

// identityInUse returns the identity of the store's events, else of the events topic's, else the zero value.
func (a *anonymizeStage) identityInUse(ctx context.Context) (used store.Identity, err error) {
	w := a.worker
	if w.Home != nil {
		err = w.withStore(ctx, func(ctx context.Context) (err error) {
			used, err = w.storeIdentity(ctx)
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
