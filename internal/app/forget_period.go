package app

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/store"
)

// Period is some days of one repository.
type Period struct {
	Repository  string
	From, Until event.Day // inclusive; 0 for no limit
}

func (p Period) overlaps(first, last event.Day) bool {
	return last >= p.From && (p.Until == 0 || first <= p.Until)
}

func (p Period) covers(first, last event.Day) bool {
	return first >= p.From && (p.Until == 0 || last <= p.Until)
}

func (p Period) earlierFigures(names store.Names) history.Removal {
	return history.Removal{Key: history.Key{Repository: names.Current(p.Repository)}, From: p.From, Until: p.Until}
}

// PeriodContent is what the store holds of a period.
type PeriodContent struct {
	Events       int64
	Open, Sealed []event.Month
	EarlierRows  int64
}

// CheckAsked is CheckRepository for a question, which may name no repository, use an
// earlier name, or be put to a store that is still empty.
func (in *Instance) CheckAsked(ctx context.Context, name string) error {
	months, err := in.Store.Months(ctx)
	if err != nil || len(months) == 0 || name == "" {
		return err
	}
	return in.CheckRepository(ctx, store.NamesOf(in.Store).Current(name))
}

// CheckRepository refuses a name that neither the store nor the settings know, and names the nearest.
// It also refuses an earlier name, since whoever gives that may not mean today's repository.
func (in *Instance) CheckRepository(ctx context.Context, name string) error {
	if current := store.NamesOf(in.Store).Current(name); current != name {
		return fmt.Errorf("%s is called %s now. If you mean that repository, pass --repository %[2]s", name, current)
	}
	names, err := in.Store.Repositories(ctx)
	if err != nil || slices.Contains(names, name) {
		return err
	}
	forgotten, err := in.Store.Notes(ctx, store.ForgottenNotes)
	if err != nil || forgotten[store.ForgottenNotes+name] != nil {
		return err
	}
	spans, err := in.Store.Spans(ctx) // These also name the repositories that the feed does not offer.
	if err != nil {
		return err
	}
	for _, span := range spans {
		if forgotten[store.ForgottenNotes+span.Repository] == nil {
			names = append(names, span.Repository)
		}
	}
	sizes, err := in.CatalogSizes(ctx)
	if err != nil {
		return err
	}
	earlier, err := history.Repositories(ctx, in.Store)
	if err != nil {
		return err
	}
	names = slices.AppendSeq(append(names, earlier...), maps.Keys(sizes))
	for _, r := range in.Settings.Current().Repositories {
		names = append(names, r.Name)
	}
	slices.Sort(names)
	switch {
	case slices.Contains(names, name):
		return nil
	case len(names) == 0:
		return fmt.Errorf("no repository is named %q: the store is empty (data directory: %s)", name, in.Dir)
	}
	return fmt.Errorf("no repository is named %q. The nearest is %q", name, config.Nearest(name, names))
}

// PeriodContent says what ForgetPeriod would take out. It refuses a part of a sealed month.
func (in *Instance) PeriodContent(ctx context.Context, p Period) (content PeriodContent, err error) {
	months, err := in.Store.Months(ctx)
	if err != nil {
		return content, err
	}
	closed, err := in.SealedThrough(ctx)
	if err != nil {
		return content, err
	}
	for _, m := range months {
		switch {
		case !p.overlaps(m.Month.First(), m.Month.Last()):
		case m.Sealed():
			err = in.addSealedContent(ctx, p, m.Month, &content)
		case m.Month <= closed:
			err = fmt.Errorf(`the sealing of %s is not finished. Run "footfall seal %s" first`, m.Month, closed)
		default:
			before := content.Events
			err = in.scanPeriod(ctx, p, m.Month, func(*event.Event) { content.Events++ })
			if content.Events > before {
				content.Open = append(content.Open, m.Month)
			}
		}
		if err != nil {
			return content, err
		}
	}
	content.EarlierRows, err = p.earlierFigures(store.NamesOf(in.Store)).Count(ctx, in.Store)
	return content, err
}

func (in *Instance) addSealedContent(ctx context.Context, p Period, month event.Month, content *PeriodContent) error {
	held := false
	err := in.Store.Cells(ctx, store.Query{Repository: p.Repository, From: month.First(), Until: month.Last()}, func(store.Cell) error {
		held = true
		return nil
	})
	if err != nil || !held {
		return err
	}
	if !p.covers(month.First(), month.Last()) {
		return fmt.Errorf("%s is sealed, so it can only be forgotten as a whole. Choose days that cover all of it, as --from %s --until %s does, or none of it",
			month, month.First(), month.Last())
	}
	content.Sealed = append(content.Sealed, month)
	return nil
}

func (in *Instance) scanPeriod(ctx context.Context, p Period, month event.Month, visit func(*event.Event)) error {
	calendar := event.NewCalendar(in.Zone)
	return in.Store.Scan(ctx, month, func(events []event.Event) error {
		for i := range events {
			e := &events[i]
			if day := calendar.Day(e.Time); e.Link.Repository == p.Repository && p.covers(day, day) {
				visit(e)
			}
		}
		return nil
	})
}

// ForgetPeriod takes a period's events, sealed months and earlier figures out, and returns what they were.
func (in *Instance) ForgetPeriod(ctx context.Context, p Period) (content PeriodContent, err error) {
	err = in.forget(ctx, func() error {
		content, err = in.PeriodContent(ctx, p)
		if err != nil {
			return err
		}
		if _, err := p.earlierFigures(store.NamesOf(in.Store)).Do(ctx, in.Store); err != nil {
			return err
		}
		for _, month := range content.Open {
			if err := in.forgetDays(ctx, p, month); err != nil {
				return err
			}
		}
		for _, month := range content.Sealed {
			notes := map[string][]byte{}
			monthNotes(notes, month, p.Repository)
			notes[forgottenMonthNote(month, p.Repository)] = noteIsSet
			notes[store.SourceNotes+month.String()+"/"+p.Repository] = nil
			notes[store.PairNotes+month.String()+"/"+p.Repository] = nil
			if err := in.Store.SetNotes(ctx, notes); err != nil {
				return err
			}
		}
		return nil
	})
	return content, err
}

// forgetDays withdraws a period's events of one open month, a batch at a time.
func (in *Instance) forgetDays(ctx context.Context, p Period, month event.Month) error {
	for {
		var names []event.Name
		err := in.scanPeriod(ctx, p, month, func(e *event.Event) {
			if len(names) < forgetBatch {
				names = append(names, event.Name{Repository: p.Repository, ID: e.ID, Time: e.Time})
			}
		})
		if err == nil {
			err = in.withdraw(ctx, month, names)
		}
		if err != nil || len(names) < forgetBatch {
			return err
		}
	}
}
