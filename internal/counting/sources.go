package counting

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/bits"
	"strings"
	"sync"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/store"
)

const sourceKinds = int(event.FromPlatform) + 1

// coverage holds for each kind of source the days of a month on which it has a view or
// download of one repository. The first day is the lowest bit.
type coverage [sourceKinds]uint32

// outranked returns the days on which one of the kinds before the given one has requests.
func (c coverage) outranked(order []event.Source, kind event.Source) (days uint32) {
	for _, better := range order {
		if better == kind {
			break
		}
		days |= c[better]
	}
	return days
}

// counts returns the days on which a kind is the one that counts.
func (c coverage) counts(order []event.Source, kind event.Source) uint32 {
	return c[kind] &^ c.outranked(order, kind)
}

func (c coverage) overlaps() bool {
	var all uint32
	apart := 0
	for _, days := range c {
		all |= days
		apart += bits.OnesCount32(days)
	}
	return apart > bits.OnesCount32(all)
}

// Sources says which kind of source counts for each repository and day of a month.
// Each goroutine needs its own copy.
type Sources struct {
	settings *config.Settings
	first    event.Day
	calendar event.Calendar
	covered  map[string]coverage // by repository

	// The order of the repository that was asked about last.
	orderOf string
	order   []event.Source
}

func (r *Rules) newSources(month event.Month, zone *time.Location) Sources {
	return Sources{settings: r.settings, first: month.First(), calendar: event.NewCalendar(zone), covered: map[string]coverage{}}
}

// Sources returns a month's sources as counting last saw them.
func (r *Rules) Sources(ctx context.Context, s store.Notes, month event.Month, zone *time.Location) (Sources, error) {
	sources := r.newSources(month, zone)
	prefix := store.SourceNotes + month.String() + "/"
	notes, err := s.Notes(ctx, prefix)
	if err != nil {
		return sources, fmt.Errorf("cannot read the sources of %s: %w", month, err)
	}
	for name, note := range notes {
		var c coverage
		if err := json.Unmarshal(note, &c); err != nil {
			return sources, fmt.Errorf("the store's note %s is damaged: %w", name, err)
		}
		sources.covered[strings.TrimPrefix(name, prefix)] = c
	}
	return sources, nil
}

// save writes the notes in which the sources differ from the stored ones. The feed goes by
// the notes, so they must be written before a verdict tells harvesters to come again.
func (s *Sources) save(ctx context.Context, to store.Notes, stored map[string]coverage) error {
	prefix := store.SourceNotes + s.first.Month().String() + "/"
	notes := map[string][]byte{}
	for repository := range stored {
		if _, stays := s.covered[repository]; !stays {
			notes[prefix+repository] = nil
		}
	}
	for repository, c := range s.covered {
		if c != stored[repository] {
			notes[prefix+repository], _ = json.Marshal(c) // Numbers can always be encoded.
		}
	}
	if len(notes) == 0 {
		return nil
	}
	if err := to.SetNotes(ctx, notes); err != nil {
		return fmt.Errorf("cannot note the sources: %w", err)
	}
	return nil
}

// competes reports whether another kind of source could hold the same request. No other
// holds the pixel, or what only the robot rules look at.
func competes(e *event.Event) bool {
	return (e.Link.Kind == event.View || e.Link.Kind == event.Download) && int(e.Source) < sourceKinds
}

func (s *Sources) dayOf(e *event.Event) int { return int(s.calendar.Day(e.Time) - s.first) }

func (s *Sources) dayBit(e *event.Event) uint32 { return 1 << uint(s.dayOf(e)) }

func (s *Sources) orderFor(repository string) []event.Source {
	if s.order == nil || s.orderOf != repository {
		s.orderOf = repository
		s.order = s.settings.Repository(repository).SourceOrder()
	}
	return s.order
}

// isFallback reports whether a request counts only on days that a preferred kind of source lacks.
func (s *Sources) isFallback(e *event.Event) bool {
	return competes(e) && s.orderFor(e.Link.Repository)[0] != e.Source
}

// Outranked reports whether another kind of source counts on a request's day.
func (s *Sources) Outranked(e *event.Event) bool {
	if !s.isFallback(e) {
		return false
	}
	repository := e.Link.Repository
	return s.covered[repository].outranked(s.orderFor(repository), e.Source)&s.dayBit(e) != 0
}

// grown returns the coverage of the repositories to which some events add a day.
func (s *Sources) grown(events []event.Event) map[string]coverage {
	grown := map[string]coverage{}
	var repository string
	var c coverage
	for i := range events {
		e := &events[i]
		if !competes(e) {
			continue
		}
		if e.Link.Repository != repository {
			repository = e.Link.Repository
			c = s.covered[repository]
			if newer, ok := grown[repository]; ok {
				c = newer
			}
		}
		if day := s.dayBit(e); c[e.Source]&day == 0 {
			c[e.Source] |= day
			grown[strings.Clone(repository)] = c
		}
	}
	return grown
}

func (s *Sources) overlap() bool {
	for _, c := range s.covered {
		if c.overlaps() {
			return true
		}
	}
	return false
}

// liveSources follows the sources through a pass over the stale shards, whose events no survey has seen.
type liveSources struct {
	mu      sync.Mutex
	sources Sources
	// displaced is set once a kind of source has lost a day, which bears on all shards.
	displaced bool
	failed    error
}

// with takes in a shard's events, and returns the sources to judge them by.
// Those are always the ones in the store's notes.
func (l *liveSources) with(ctx context.Context, notes store.Notes, events []event.Event) Sources {
	l.mu.Lock()
	defer l.mu.Unlock()
	grown := l.sources.grown(events)
	if len(grown) == 0 || l.failed != nil {
		return l.sources
	}
	next := l.sources
	next.covered = maps.Clone(next.covered) // Other judges are reading the old map.
	maps.Copy(next.covered, grown)
	l.failed = next.save(ctx, notes, l.sources.covered)
	if l.failed != nil {
		return l.sources
	}
	for repository, after := range grown {
		order := next.orderFor(repository)
		for _, kind := range order {
			lost := l.sources.covered[repository].counts(order, kind) &^ after.counts(order, kind)
			l.displaced = l.displaced || lost != 0
		}
	}
	l.sources = next
	return next
}
