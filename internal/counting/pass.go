package counting

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/progress"
	"github.com/footfall-stats/footfall/internal/store"
)

// settingsNote holds the digest of the settings that counting last began with.
const settingsNote = "count/settings"

// Backlog says why counts are not up to date.
type Backlog struct {
	Uncounted  []event.Month // months with events that no whole pass has seen
	OtherRules []event.Month // months last counted under other rules
	// OtherSettings is set if the store was last counted under other settings,
	// as against other lists or another release.
	OtherSettings bool
}

// Backlog compares a store with the rules.
func (r *Rules) Backlog(ctx context.Context, s store.Store) (b Backlog, err error) {
	months, err := s.Months(ctx)
	if err != nil {
		return b, err
	}
	for _, m := range months {
		if m.Sealed() {
			continue
		}
		if m.Progress() != store.Exact {
			b.Uncounted = append(b.Uncounted, m.Month)
		}
		if m.Rules != r.digest && m.Rules != "" {
			b.OtherRules = append(b.OtherRules, m.Month)
		}
	}
	notes, err := s.Notes(ctx, settingsNote)
	last, counted := notes[settingsNote]
	b.OtherSettings = counted && string(last) != r.settingsDigest
	return b, err
}

// Adopt makes these the settings that the store is counted by.
func (r *Rules) Adopt(ctx context.Context, s store.Notes) error {
	notes, err := s.Notes(ctx, settingsNote)
	if err != nil || string(notes[settingsNote]) == r.settingsDigest {
		return err
	}
	return s.SetNotes(ctx, map[string][]byte{settingsNote: []byte(r.settingsDigest)})
}

func (r *Rules) settled(m store.MonthState) bool {
	return m.Sealed() || m.Progress() == store.Exact && m.Rules == r.digest
}

// settleLocked brings every month's counts up to date with its events and these
// rules. The caller holds the counting lock.
func (r *Rules) settleLocked(ctx context.Context, s store.Store) error {
	if err := r.Adopt(ctx, s); err != nil {
		return err
	}
	months, err := s.Months(ctx)
	if err != nil {
		return err
	}
	ctx, task := showCounting(ctx, months, func(m store.MonthState) bool { return !r.settled(m) })
	defer task.End()
	for _, m := range months {
		if !r.settled(m) {
			if err := r.countMonth(ctx, s, m); err != nil {
				return err
			}
		}
	}
	return nil
}

// countMonth makes a whole pass.
func (r *Rules) countMonth(ctx context.Context, s store.Store, m store.MonthState) error {
	progress.Running(ctx).Next(m.Month.String())
	whole, err := r.newWholePass(ctx, s, m)
	if err != nil {
		return err
	}
	if err := whole.run(ctx); err != nil {
		return fmt.Errorf("cannot count %s: %w", m.Month, err)
	}
	return nil
}

func (r *Rules) newWholePass(ctx context.Context, s store.Store, m store.MonthState) (*wholePass, error) {
	reader, zone, err := r.readerOf(ctx, s, m.Month)
	return &wholePass{rules: r, store: s, state: m, reader: reader, zone: zone}, err
}

// errDisplaced means that stale shards were judged, but that only a whole pass can make the month right.
var errDisplaced = errors.New("one kind of source has taken a day from another")

// judgeNews judges the new events in the stale shards of a pass's State, by an earlier survey.
func (r *Rules) judgeNews(ctx context.Context, s store.Store, pass store.Pass, known *survey) error {
	month := pass.State.Month
	reader, zone, err := r.readerOf(ctx, s, month)
	if err != nil {
		return err
	}
	live := &liveSources{}
	live.sources, err = r.Sources(ctx, s, month, zone)
	pass.OnlyNews = true
	pass.Rules = r.digest
	pass.NewJudge = func() store.Judge {
		j := newJudge(reader, known, zone)
		return showJudged(ctx, func(events []event.Event, judged []store.Judged) {
			j.sources = live.with(ctx, s, events)
			j.shard(events, judged)
		})
	}
	pass.BeforeSettling = func() error { return live.failed }
	if err == nil {
		err = reader.recount(ctx, s, pass)
	}
	if err != nil {
		return fmt.Errorf("cannot count %s: %w", month, err)
	}
	if live.displaced {
		return errDisplaced
	}
	return nil
}

// readerOf returns the reader for a month, and the store's time zone.
func (r *Rules) readerOf(ctx context.Context, s store.Store, month event.Month) (Reader, *time.Location, error) {
	reader, err := r.Reader(ctx, month)
	if err != nil {
		return Reader{}, nil, err
	}
	id, err := s.Identity(ctx)
	if err != nil {
		return Reader{}, nil, err
	}
	zone, err := time.LoadLocation(id.TimeZone)
	if err != nil {
		return Reader{}, nil, fmt.Errorf("cannot load the store's time zone: %w", err)
	}
	return reader, zone, nil
}
