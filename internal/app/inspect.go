package app

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
)

// maxRepositories bounds how many are told apart, since URLs can name them.
const maxRepositories = 1000

// Inspect reads the logs as a first import under these settings would. A file that
// cannot be read stops nothing and shows in Report.Errors.
func Inspect(ctx context.Context, settings *config.Settings, o ingest.Options, paths []string) (*Inspection, error) {
	key := anonymize.NewKey()
	rules, err := counting.NewRules(settings, key, counting.InstalledLists{})
	if err != nil {
		return nil, err
	}
	o.Anonymize, err = settings.Anonymizing(key, "")
	if err != nil {
		return nil, err
	}
	seen := newURLObserver()
	events := &eventCounter{repositories: map[string]*InspectedRepository{}, kinds: map[string]int64{}, sample: rules.NewSample()}
	o = settings.Reading(o)
	o.Anonymize.Zone = cmp.Or(settings.TimeZone, time.UTC)
	o.Observe = seen.note
	read, err := ingest.Files(ctx, o, paths, events)
	if err != nil {
		return nil, err
	}
	if read.Assets > 0 { // a visitor's further assets of a day never reach the sink
		events.kinds[event.Asset.String()] += read.Assets
	}
	r := &Inspection{
		Lines: read.Lines, Events: read.Stored + read.Duplicate, Ignored: read.Ignored, Unreadable: read.Unreadable,
		EventKinds: events.kinds, IgnoredReasons: read.IgnoredReasons, UnreadableReasons: read.UnreadableReasons,
		Formats: read.Formats, Platforms: read.Platforms, Detected: read.Detected,
		Repositories: []InspectedRepository{}, IgnoredShapes: topShapes(seen.shapes),
		UnreadableLines: read.UnreadableLines, Errors: read.Errors, Skipped: read.Skipped,
	}
	for _, name := range slices.Sorted(maps.Keys(events.repositories)) {
		r.Repositories = append(r.Repositories, *events.repositories[name])
	}
	if events.last != 0 {
		r.First = time.Unix(events.first, 0).In(o.Anonymize.Zone)
		r.Last = time.Unix(events.last, 0).In(o.Anonymize.Zone)
	}
	a := advice{options: o, report: r, sites: seen.sites()}
	r.Warnings = slices.Concat(read.Warnings, a.warnings(), events.walls.warnings(), events.sample.Warnings())
	r.Settings = a.settings()
	return r, nil
}

// An eventCounter is a sink that only counts.
type eventCounter struct {
	repositories map[string]*InspectedRepository
	kinds        map[string]int64
	first, last  int64
	sample       *counting.Sample
	walls        wallFinder
}

func (c *eventCounter) Add(_ context.Context, events []event.Event) (event.Added, error) {
	c.walls.add(events)
	for i := range events {
		e := &events[i]
		c.kinds[e.Link.Kind.String()]++
		if e.Link.Kind != event.Asset { // an asset's time is its day's
			c.first = min(cmp.Or(c.first, e.Time), e.Time)
			c.last = max(c.last, e.Time)
		}
		if e.Link.Kind.OfDocument() {
			repository := c.repository(e.Link.Repository)
			repository.add(e.Link)
			c.sample.Add(repository.Name, e)
		}
	}
	return event.Added{Stored: len(events)}, nil
}

func (c *eventCounter) repository(name string) *InspectedRepository {
	if c.repositories[name] == nil && len(c.repositories) >= maxRepositories {
		name = "(others)"
	}
	if c.repositories[name] == nil {
		c.repositories[name] = &InspectedRepository{Name: name}
	}
	return c.repositories[name]
}
