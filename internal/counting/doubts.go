package counting

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/text"
)

// doubtNotes, with a month, holds the doubts that its last whole pass had.
const doubtNotes = "count/doubts/"

// saveDoubts checks a month's usage for sense, and keeps the result for Doubts.
func (r *Rules) saveDoubts(ctx context.Context, s store.Store, month event.Month, usage map[string]*Usage, held *catalog.Catalog, unused string) (err error) {
	var doubts []Doubt
	for _, name := range slices.Sorted(maps.Keys(usage)) {
		subject := Subject{Usage: *usage[name], Settings: r.settings.Repository(name), CatalogSize: held.Stock(name), OtherCatalog: unused}
		doubts = append(doubts, subject.Doubts()...)
	}
	var note []byte
	if len(doubts) > 0 {
		note, err = json.Marshal(doubts)
	}
	if err == nil {
		err = s.SetNotes(ctx, map[string][]byte{doubtNotes + month.String(): note})
	}
	if err != nil {
		return fmt.Errorf("cannot note the doubts about %s: %w", month, err)
	}
	return nil
}

// unusedCatalog returns a repository that has documents in the catalog but no events, or "".
func unusedCatalog(ctx context.Context, s store.Store, held *catalog.Catalog) (string, error) {
	cataloged := held.Repositories()
	if len(cataloged) == 0 {
		return "", nil
	}
	used, err := s.Repositories(ctx)
	if err != nil {
		return "", err
	}
	for _, name := range cataloged {
		if !slices.Contains(used, name) {
			return name, nil
		}
	}
	return "", nil
}

// Doubts returns warnings about the figures of some months, unless those are sealed. A doubt
// that several months raise is given once, with the figures of the latest. If repositories
// is not nil, only those are spoken of.
func (in *Counts) Doubts(ctx context.Context, months []store.MonthState, repositories []string) ([]string, error) {
	notes, err := in.Store.Notes(ctx, doubtNotes)
	if err != nil {
		return nil, fmt.Errorf("cannot read the doubts about the counts: %w", err)
	}
	names := store.NamesOf(in.Store)
	type subject struct{ repository, kind string }
	var order []subject
	var warnings []string
	var raised []int64
	for _, m := range slices.Backward(months) {
		var doubts []Doubt
		note := notes[doubtNotes+m.Month.String()]
		if m.Sealed() || note == nil {
			continue
		}
		if err := json.Unmarshal(note, &doubts); err != nil {
			return nil, fmt.Errorf("the store's note %s%s is damaged: %w", doubtNotes, m.Month, err)
		}
		for _, d := range doubts {
			d.Repository = names.Current(d.Repository)
			if repositories != nil && !slices.ContainsFunc(repositories, func(name string) bool { return names.Current(name) == d.Repository }) {
				continue
			}
			if i := slices.Index(order, subject{d.Repository, d.Kind}); i >= 0 {
				raised[i]++
				continue
			}
			order = append(order, subject{d.Repository, d.Kind})
			warnings = append(warnings, fmt.Sprintf("In %s, %s, %s", d.Repository, m.Month, d.Text))
			raised = append(raised, 0)
		}
	}
	for i, earlier := range raised {
		if earlier > 0 {
			warnings[i] += fmt.Sprintf(" The same goes for %s.", text.Plural(earlier, "earlier month"))
		}
	}
	return warnings, nil
}
