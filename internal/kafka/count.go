package kafka

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// A batch is full at this many events, or at this many bytes of the messages that they came in.
const (
	batchEvents = 200_000
	batchBytes  = 32 << 20
)

const refusedPart = "refused messages"

// countStage is the stage from the events topic to the store.
type countStage struct {
	*stageStatus
	// admitted is the store's identity, or the one that an empty store is about to get.
	admitted store.Identity
	names    store.Names // as they were when the batch began
	events   []event.Event
	// withdrawn holds the events that go once the batch's are stored. An event that comes after its
	// withdrawal is taken off this list, so the later message wins.
	withdrawn map[event.ID]event.Name
	bytes     int
	refused   map[string]bool // the causes that were logged
}

func (w *Worker) count(ctx context.Context, p *stageStatus) error {
	group := w.Group
	if group == "" {
		err := w.withStore(ctx, func(ctx context.Context) error {
			id, err := w.Home.CopyID(ctx)
			group = "footfall-count-" + id
			return err
		})
		if err != nil {
			return err
		}
	}
	return w.consume(ctx, Consumer{Cluster: w.Cluster, Topic: w.events(), Group: group, Stage: &countStage{stageStatus: p}, share: &w.share}, p)
}

// Begin forgets the refusals too: their messages come again, here or to another worker.
func (c *countStage) Begin() {
	c.events = nil
	c.withdrawn = map[event.ID]event.Name{}
	c.bytes = 0
	c.admitted = store.Identity{}
	c.refused = map[string]bool{}
	c.worker.Monitor.Clear(refusedPart)
}

func (c *countStage) Full() bool {
	return len(c.events)+len(c.withdrawn) >= batchEvents || c.bytes >= batchBytes
}

func (c *countStage) Take(ctx context.Context, messages []Message) (keep int, err error) {
	keep = -1
	if len(c.events) == 0 {
		err = c.worker.withStore(ctx, func(ctx context.Context) (err error) {
			c.names, err = store.ReadNames(ctx, c.worker.Home.Store)
			return err
		})
		if err != nil {
			return keep, err
		}
	}
	for i, m := range messages {
		problem, err := c.take(ctx, m.Value)
		switch {
		case err != nil:
			return keep, err
		case problem == nil:
		case errors.Is(problem, errForeign) || errors.Is(problem, errDamaged):
			c.unreadable(m, problem.Error())
			c.worker.Monitor.Lines(c.topic, monitor.Unreadable, problem.Error(), 1)
		case c.worker.SkipRefused:
			c.worker.Monitor.Lines(c.topic, monitor.Ignored, "refused message, skipped", 1)
		default:
			c.refuse(problem)
			if keep < 0 {
				keep = i
			}
		}
	}
	return keep, nil
}

// take adds a message's events to the batch, or says what is wrong with the message.
func (c *countStage) take(ctx context.Context, message []byte) (problem, err error) {
	origin, body, problem := readHead(message)
	if problem != nil {
		return problem, nil
	}
	events, withdrawn, problem := readBody(c.events, body)
	if problem != nil || len(events) == len(c.events) && len(withdrawn) == 0 {
		return problem, nil
	}
	admitted := c.admitted
	if admitted.Key == "" {
		admitted, err = c.expected(ctx, origin)
		if err != nil {
			return nil, err
		}
	}
	switch {
	case origin.Key != admitted.Key:
		return fmt.Errorf(`they were made under another key (%s; the store's is %s). Copy the store's file "key" to their shipper and restart it; it then sends its logs again`,
			origin.Key, admitted.Key), nil
	case origin.TimeZone != admitted.TimeZone:
		return fmt.Errorf("they were made in another time zone (%s; the store's is %s). Set time_zone = %q on their shipper and restart it; it then sends its logs again",
			origin.TimeZone, admitted.TimeZone, admitted.TimeZone), nil
	case c.admitted.Key == "":
		if _, unknown := time.LoadLocation(origin.TimeZone); unknown != nil {
			return fmt.Errorf("their time zone %s is unknown here. Upgrade this worker", origin.TimeZone), nil
		}
	}
	if problem := c.checkNames(events[len(c.events):]); problem != nil {
		return problem, nil
	}
	c.admitted = admitted
	for i := len(c.events); i < len(events); i++ {
		delete(c.withdrawn, events[i].ID)
	}
	for _, name := range withdrawn {
		c.withdrawn[name.ID] = name
	}
	c.events = events
	c.bytes += len(message)
	return nil, nil
}

// checkNames refuses events whose IDs were made from a renamed repository's later name.
// The store could not tell them from lines that it holds already.
func (c *countStage) checkNames(events []event.Event) error {
	for i := range events {
		name := events[i].Link.Repository
		if first := c.names.First(name); first != name {
			return fmt.Errorf("their repository %s was renamed, and its lines would count twice. Set first_name = %q under its [[repository]] "+
				"on their shipper and restart it; it then sends its logs again", name, first)
		}
	}
	return nil
}

// expected returns the store's identity. An empty store gets this worker's key and
// time zone, and the first message's where the worker has none.
func (c *countStage) expected(ctx context.Context, first store.Identity) (held store.Identity, err error) {
	w := c.worker
	err = w.withStore(ctx, func(ctx context.Context) (err error) {
		held, err = w.storeIdentity(ctx)
		return err
	})
	if err != nil || held.Key != "" {
		return held, err
	}
	if key, err := anonymize.ReadKey(w.Dir); err == nil {
		first.Key = key.Fingerprint()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return held, fatal{err}
	}
	if w.Settings.TimeZone != nil {
		first.TimeZone = w.Settings.TimeZone.String()
	}
	return first, nil
}

func (c *countStage) refuse(cause error) {
	const maxLogged = 20
	c.incomplete = true
	if c.refused[cause.Error()] || len(c.refused) >= maxLogged {
		return
	}
	c.refused[cause.Error()] = true
	err := fmt.Errorf(`messages in %s are refused and stay there: %w. To pass over them, stop the workers and run "footfall work --once --skip-refused"`, c.topic, cause)
	slog.Error(err.Error())
	c.worker.Monitor.Failed(refusedPart, err)
}

func (c *countStage) Flush(ctx context.Context) error {
	w := c.worker
	if len(c.events)+len(c.withdrawn) == 0 {
		return nil
	}
	var added event.Added
	var withdrawn int
	var mismatch error
	err := w.withStore(ctx, func(ctx context.Context) (err error) {
		err = w.Home.Store.Bind(ctx, c.admitted)
		if errors.Is(err, store.ErrOtherKey) || errors.Is(err, store.ErrOtherZone) {
			mismatch = err // another worker filled the empty store first; the next try refuses these messages
			return nil
		}
		if err == nil {
			added, err = w.Home.Store.Add(ctx, c.events)
		}
		if err == nil {
			withdrawn, err = w.Home.Store.Withdraw(ctx, slices.Collect(maps.Values(c.withdrawn)))
		}
		return err
	})
	if err != nil || mismatch != nil {
		return errors.Join(err, mismatch)
	}
	w.Monitor.Lines(c.topic, monitor.Stored, "", int64(added.Stored))
	w.Monitor.Lines(c.topic, monitor.Duplicate, "", int64(added.Duplicate))
	w.Monitor.Lines(c.topic, monitor.Ignored, ingest.ReasonSealed, int64(added.Sealed))
	if withdrawn > 0 {
		slog.Info("Withdrew lines that an earlier reading had stored.", "lines", withdrawn)
	}
	newest := map[string]int64{}
	for i := range c.events {
		if e := &c.events[i]; e.Time > newest[e.Link.Repository] {
			newest[e.Link.Repository] = e.Time
		}
	}
	for repository, t := range newest {
		w.Monitor.Newest(repository, time.Unix(t, 0))
	}
	clear(c.withdrawn)
	clear(c.events)
	c.events = c.events[:0]
	c.bytes = 0
	return nil
}
