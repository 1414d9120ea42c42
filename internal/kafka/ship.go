package kafka

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/store"
)

// Route is what shippers and workers have in common.
type Route struct {
	Cluster     *Cluster
	EventsTopic string
	Dir         string
	Settings    *config.Settings
	Monitor     *monitor.Monitor
	// Once ends the work when what is there is done, or when a server stays down.
	Once bool
}

const (
	eventsRetention = 14 * 24 * time.Hour
	// rawRetention is short because that topic holds addresses.
	rawRetention = 24 * time.Hour
	kafkaPart    = "kafka"
	maxSenders   = 4
)

func (r Route) events() Topic {
	return Topic{Name: r.EventsTopic, Retention: eventsRetention}
}

// anonymizing returns how to make events and where to send them. Each event carries
// its class, since the counting side may not know this host's address ranges.
func (r Route) anonymizing(key *anonymize.Key, zone *time.Location) (anonymize.Options, sender, error) {
	o, err := r.Settings.Anonymizing(key, r.Dir)
	o.Zone = cmp.Or(zone, time.UTC)
	o.StampClasses = true
	o.FirstName = r.Settings.FirstName
	return o, sender{r.Cluster, r.events(), store.Identity{Key: key.Fingerprint(), TimeZone: o.Zone.String()}, o.FirstName}, err
}

// Ship follows logs into the events topic. The report is nil if reading never began.
func (r Route) Ship(ctx context.Context, o ingest.Options, patterns []string) (*ingest.Report, error) {
	o, out, err := r.shipping(o)
	if err != nil {
		return nil, err
	}
	defer r.Monitor.Publishing(ctx, monitor.ShipperBoard(r.Dir))()
	following := ingest.Following{
		Patterns: patterns, Positions: r.positions(out), Once: r.Once, Monitor: r.Monitor.Follower(r.Once),
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if r.Once {
		// A run with nothing to send must not hide a broker that is down.
		if err := r.Monitor.Retry(ctx, kafkaPart, oncePatience, out.probe); err != nil {
			return nil, err
		}
		r.reviewTopic(ctx, out.topic)
	} else {
		go r.watch(ctx, out)
	}
	if len(patterns) == 0 { // Only the tracker has events to send.
		<-ctx.Done()
		return nil, ctx.Err()
	}
	return ingest.Follow(ctx, o, following, shipper{out, following.Positions})
}

// shipping completes the options for reading, and returns where the events go.
func (r Route) shipping(o ingest.Options) (_ ingest.Options, out sender, _ error) {
	key, err := anonymize.OpenKey(r.Dir)
	if err != nil {
		return o, out, err
	}
	o.Anonymize, out, err = r.anonymizing(key, r.Settings.TimeZone)
	return r.Settings.Reading(o), out, err
}

// positions returns the notes of what has been sent.
func (r Route) positions(out sender) store.Notes {
	// What was sent under another key, or elsewhere, has not been sent.
	name := fmt.Sprintf("shipped-%.6x.json", sha256.Sum256([]byte(out.origin.Key+" "+r.EventsTopic)))
	return store.NotesFile(filepath.Join(r.Dir, name))
}

// watch shows a broker that is down while the logs are quiet, and settings that wait for a restart.
func (r Route) watch(ctx context.Context, out sender) {
	const probeEvery = 3 * time.Second
	const reviewEvery = 5 * time.Minute
	var reviewed time.Time
	settings := config.NewInForce(r.Settings)
	for ctx.Err() == nil {
		r.Monitor.Warn("restart", settings.Restart(monitor.Ship))
		// Both fail only when ctx ends. Until then the monitor shows a failing probe.
		_ = r.Monitor.Retry(ctx, kafkaPart+" connection", 0, out.probe)
		if time.Since(reviewed) > reviewEvery {
			r.reviewTopic(ctx, out.topic)
			reviewed = time.Now()
		}
		_ = monitor.Pause(ctx, probeEvery)
	}
}

// A sender is the events topic as an ingest.Sink.
type sender struct {
	cluster *Cluster
	topic   Topic
	origin  store.Identity
	// firstName gives the name under which events are sent: the one that their IDs are made from.
	firstName func(repository string) string
}

func (s sender) probe(ctx context.Context) error {
	if _, err := s.cluster.Partitions(ctx, s.topic); err != nil {
		return err
	}
	return s.cluster.Ping(ctx)
}

// Add sends events.
func (s sender) Add(ctx context.Context, events []event.Event) (event.Added, error) {
	network := func(e *event.Event) event.Pseudonym { return e.Requester.Network }
	if err := send(ctx, s, store.RenameEvents(events, s.firstName), network, (*messageWriter).add); err != nil {
		return event.Added{}, err
	}
	return event.Added{Stored: len(events)}, nil
}

// Withdraw sends withdrawals. It returns 0, since only the store knows which of the events it holds.
func (s sender) Withdraw(ctx context.Context, names []event.Name) (int, error) {
	network := func(n *event.Name) event.Pseudonym { return n.Network }
	return 0, send(ctx, s, store.RenameNames(names, s.firstName), network, (*messageWriter).withdraw)
}

// send keeps each shard, and so each network, in one partition.
func send[T event.Event | event.Name](ctx context.Context, s sender, items []T, network func(*T) event.Pseudonym, write func(*messageWriter, *T)) error {
	partitions, err := s.cluster.Partitions(ctx, s.topic)
	if err != nil {
		return err
	}
	shares := make([][]*T, partitions)
	for i := range items {
		partition := int(store.ShardOf(network(&items[i]))) % partitions
		shares[partition] = append(shares[partition], &items[i])
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(maxSenders)
	for partition, share := range shares {
		if len(share) == 0 {
			continue
		}
		group.Go(func() error {
			for len(share) > 0 {
				d := newMessageWriter(s.origin)
				for ; len(share) > 0 && len(d.bytes) < messageBytes; share = share[1:] {
					write(d, share[0])
				}
				if err := s.cluster.Send(ctx, s.topic.Name, partition, d.bytes); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// A shipper is a sender that knows from its notes whether it has read lines before.
type shipper struct {
	sender
	notes ingest.Notes
}

// Spans implements ingest.Withdrawer.
func (s shipper) Spans(ctx context.Context) ([]event.Span, error) {
	platforms, err := s.notes.Notes(ctx, ingest.PlatformNotes)
	if err != nil || len(platforms) == 0 {
		return nil, err
	}
	return untilNow(), nil
}

// untilNow is what may have been sent before, for a process that cannot look into the store.
func untilNow() []event.Span { return []event.Span{{Until: time.Now().Unix()}} }
