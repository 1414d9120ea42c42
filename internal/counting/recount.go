package counting

import (
	"cmp"
	"context"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/store"
)

// mostChanged is how many documents a change names.
const mostChanged = 10

// Scope says what a recount does and reports.
type Scope struct {
	From, Until event.Day // in the first and the last month; 0 for no limit
	// Standard limits the report, not the counting. Nil means all.
	Standard *counter.Standard
	// Always counts also the months that are up to date.
	Always bool
}

func (s Scope) holds(m event.Month) bool {
	return m.Last() >= s.From && (s.Until == 0 || m.First() <= s.Until)
}

// Changes is what a recount did. No list is nil.
type Changes struct {
	Recounted []string `json:"recounted"` // the months of the span that were counted
	Sealed    []string `json:"sealed"`    // those that were left alone
	// Outside holds the months beyond the span that were out of date, and so counted too.
	Outside []string `json:"counted_outside_span"`
	Changes []Change `json:"changes"`
}

// Change is what became of one month's figures under one standard.
type Change struct {
	Month    string `json:"month"`
	Standard string `json:"standard"`
	Difference
	Documents int              `json:"documents_changed"`
	Most      []DocumentChange `json:"changed_most"`
}

// Difference holds figures before and after a recount.
type Difference struct {
	Before export.Figures `json:"before"`
	After  export.Figures `json:"after"`
}

// DocumentChange is one document's part in a change.
type DocumentChange struct {
	Repository string `json:"repository"`
	Document   string `json:"document"`
	Difference
}

// recountLocked is SettleLocked that tells what changed.
func (r *Rules) recountLocked(ctx context.Context, s store.Store, scope Scope) (*Changes, error) {
	if err := r.Adopt(ctx, s); err != nil {
		return nil, err
	}
	months, err := s.Months(ctx)
	if err != nil {
		return nil, err
	}
	standards := counter.Standards()
	if scope.Standard != nil {
		standards = []*counter.Standard{scope.Standard}
	}
	c := &Changes{[]string{}, []string{}, []string{}, []Change{}}
	ctx, task := showCounting(ctx, months, func(m store.MonthState) bool {
		return !r.settled(m) || scope.Always && scope.holds(m.Month) && !m.Sealed()
	})
	defer task.End()
	for _, m := range months {
		inside := scope.holds(m.Month)
		switch {
		case inside && m.Sealed():
			c.Sealed = append(c.Sealed, m.Month.String())
		case inside && (scope.Always || !r.settled(m)):
			if scope.Always {
				m.Rules = "" // No shard may be passed over.
			}
			var changes []Change
			changes, err = r.compareMonth(ctx, s, m, standards)
			c.Recounted, c.Changes = append(c.Recounted, m.Month.String()), append(c.Changes, changes...)
		case !r.settled(m):
			err = r.countMonth(ctx, s, m)
			c.Outside = append(c.Outside, m.Month.String())
		}
		if err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (r *Rules) compareMonth(ctx context.Context, s store.Store, m store.MonthState, standards []*counter.Standard) (changes []Change, err error) {
	before := make([]sums, len(standards))
	for i, standard := range standards {
		before[i], err = sumsOf(ctx, s, m.Month, standard)
		if err != nil {
			return nil, err
		}
	}
	if err := r.countMonth(ctx, s, m); err != nil {
		return nil, err
	}
	for i, standard := range standards {
		after, err := sumsOf(ctx, s, m.Month, standard)
		if err != nil {
			return nil, err
		}
		if change := compare(standard, before[i], after); change.Documents > 0 {
			change.Month = m.Month.String()
			changes = append(changes, change)
		}
	}
	return changes, nil
}

// sums are a month's figures under one standard.
type sums map[store.Document]counter.Figures

func sumsOf(ctx context.Context, s store.Store, month event.Month, standard *counter.Standard) (sums, error) {
	all := sums{}
	return all, s.Sums(ctx, store.Query{Standard: standard, From: month.First(), Until: month.Last()}, func(sum store.Sum) error {
		all[sum.Document] = sum.Figures
		return nil
	})
}

func (s sums) total() (total counter.Figures) {
	for _, f := range s {
		total.Add(f)
	}
	return total
}

func compare(standard *counter.Standard, before, after sums) Change {
	var changed []store.Document
	for d, f := range before {
		if after[d] != f {
			changed = append(changed, d)
		}
	}
	for d := range after {
		if _, known := before[d]; !known {
			changed = append(changed, d)
		}
	}
	distance := func(d store.Document) int64 {
		views := before[d].Views - after[d].Views
		downloads := before[d].Downloads - after[d].Downloads
		return max(views, -views) + max(downloads, -downloads)
	}
	slices.SortFunc(changed, func(a, b store.Document) int { return cmp.Or(cmp.Compare(distance(b), distance(a)), a.Compare(b)) })
	difference := func(before, after counter.Figures) Difference {
		return Difference{export.Publish(standard, before), export.Publish(standard, after)}
	}
	change := Change{Standard: standard.Name(), Difference: difference(before.total(), after.total()), Documents: len(changed)}
	for _, d := range changed[:min(mostChanged, len(changed))] {
		change.Most = append(change.Most, DocumentChange{d.Repository, d.ID, difference(before[d], after[d])})
	}
	return change
}
