package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/feed"
	"github.com/footfall-stats/footfall/internal/history"
	"github.com/footfall-stats/footfall/internal/store"
)

// Rename gives a repository another name, and reports false if it had that name already.
// One write makes the change, so a run that is killed has made all of it or none.
func (in *Instance) Rename(ctx context.Context, from, to string) (renamed bool, err error) {
	release, err := in.Store.LockCounting(ctx)
	if err != nil {
		return false, err
	}
	defer release()
	held, err := in.Catalog(ctx) // This also brings the table of names up to date.
	if err != nil {
		return false, err
	}
	names := store.NamesOf(in.Store)
	switch current := names.Current(from); {
	case current == to && from != to:
		return false, nil
	case current != from:
		return false, fmt.Errorf(`%s is called %s now. Run "footfall rename %[2]s %s"`, from, current, to)
	}
	if err := in.checkKnown(ctx, from, held); err != nil {
		return false, err
	}
	if from == to {
		return false, nil
	}
	if names.First(to) != names.First(from) {
		if err := in.checkFree(ctx, from, to, held); err != nil {
			return false, err
		}
		if err := in.copyCatalog(ctx, to, from); err != nil {
			return false, fmt.Errorf("cannot take over the catalog of %s: %w", to, err)
		}
	}
	if err := store.Rename(ctx, in.Store, from, to); err != nil {
		return false, err
	}
	_, err = in.Store.Months(ctx) // This process goes by the new name from here on.
	return true, err
}

// checkKnown refuses a name under which the store holds nothing.
func (in *Instance) checkKnown(ctx context.Context, name string, held *catalog.Catalog) error {
	known, err := in.Store.Repositories(ctx)
	if err != nil {
		return err
	}
	spans, err := in.Store.Spans(ctx)
	if err != nil {
		return err
	}
	for _, span := range spans {
		known = append(known, span.Repository)
	}
	earlier, err := history.Repositories(ctx, in.Store)
	if err != nil {
		return err
	}
	known = append(known, earlier...)
	known = append(known, held.Repositories()...)
	known = slices.AppendSeq(slices.Compact(known), maps.Values(store.NamesOf(in.Store).Currents))
	switch {
	case len(known) == 0:
		return fmt.Errorf("the store holds no repository (data directory: %s). Check --data and --store", in.Dir)
	case !slices.Contains(known, name):
		slices.Sort(known)
		return fmt.Errorf("the store holds no repository %q. The nearest is %q", name, config.Nearest(name, known))
	}
	return nil
}

var errFound = errors.New("found")

// checkFree refuses a new name that stands for another repository. A catalog alone does
// not, if it was loaded for this repository ahead of the renaming.
func (in *Instance) checkFree(ctx context.Context, from, to string, held *catalog.Catalog) error {
	names := store.NamesOf(in.Store)
	other := names.Current(to)
	earlier, err := history.Repositories(ctx, in.Store)
	if err != nil {
		return err
	}
	// Lines that wait to be counted are in no cell yet.
	err = in.Store.Cells(ctx, store.Query{Repository: other}, func(store.Cell) error { return errFound })
	if err == nil {
		err = in.findEvents(ctx, other)
	}
	if err == nil && slices.Contains(earlier, other) {
		err = errFound
	}
	_, renamed := names.Currents[names.First(to)]
	switch {
	case errors.Is(err, errFound) && other != to:
		return fmt.Errorf("the name %s is in use: it is an earlier name of %s, whose old links it still serves. Choose another name", to, other)
	case errors.Is(err, errFound):
		return fmt.Errorf(`the name %s is in use. Choose another name or, if that repository is a mistake, run "footfall forget --repository %[1]s" first`, to)
	case err != nil:
		return err
	case renamed && held.Stock(other) > 0:
		return fmt.Errorf(`the name %s is in use: it has a catalog of its own. Choose another name, or run "footfall catalog remove --repository %s" first`, to, other)
	}
	harvested, err := feed.HarvestedRepositories(ctx, in.Store)
	if err != nil {
		return err
	}
	if _, ok := harvested[other]; ok {
		return fmt.Errorf("the name %s is in use by a harvested repository. Choose another name", to)
	}
	settings := in.Settings.Current()
	if settings.Has(other) && settings.Has(from) {
		return fmt.Errorf("the name %s is in use: %s sets up both repositories. Choose another name, or take one of them out", to, settings.Path)
	}
	if settings.Has(to) || held.Stock(to) == 0 {
		return nil
	}
	for d := range held.Documents(from) {
		if held.Get(to, d.ID) == nil {
			return cmp.Or(held.Err(), fmt.Errorf(`the name %s is in use: it has a catalog of its own. Choose another name, or run "footfall catalog remove --repository %[1]s" first`, to))
		}
	}
	return held.Err()
}

// findEvents returns errFound if a month that is not yet counted holds an event of the repository.
func (in *Instance) findEvents(ctx context.Context, repository string) error {
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	for _, m := range months {
		if m.Progress() != store.Waiting {
			continue
		}
		err := in.Store.Scan(ctx, m.Month, func(events []event.Event) error {
			if slices.ContainsFunc(events, func(e event.Event) bool { return e.Link.Repository == repository }) {
				return errFound
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// copyCatalog gives one repository the entries of another's documents. It may be repeated.
func (in *Instance) copyCatalog(ctx context.Context, source, target string) error {
	held, err := in.Catalog(ctx)
	if err != nil || held.Stock(source) == 0 {
		return err
	}
	var entries []store.CatalogEntry
	err = in.Store.Catalog(ctx, store.CatalogQuery{Repository: source}, func(e store.CatalogEntry) error {
		if e.Document.Repository == source {
			e.Document.Repository = target
			e.Value = slices.Clone(e.Value)
			entries = append(entries, e)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return in.Store.PutCatalog(ctx, entries)
}

// useNames makes a reading go by the store's table of names, also after a later renaming.
func (in *Instance) useNames(o ingest.Options) (ingest.Options, error) {
	o.Anonymize.FirstName = func(name string) string { return store.NamesOf(in.Store).First(name) }
	names := store.NamesOf(in.Store)
	o.Repository = names.Current(o.Repository)
	for first, current := range names.Currents {
		o.Remembered[first] = o.Remembered[current]
	}
	for later := range names.Firsts {
		o.Remembered[later] = o.Remembered[names.Current(later)]
	}
	written := map[string]string{}
	for _, r := range in.Settings.Written().Repositories {
		current := names.Current(r.Name)
		if other, twice := written[current]; twice {
			return o, fmt.Errorf(`%s: %s and %s are one repository since "footfall rename". Give the new repository a name that was never used`,
				in.Settings.Current().Path, other, r.Name)
		}
		written[current] = r.Name
	}
	return o, nil
}

// OldNames returns a note for each earlier name that the settings file or --repository
// still gives. Flag is that flag's value.
func (in *Instance) OldNames(flag string) (notes []string) {
	names := store.NamesOf(in.Store)
	if current := names.Current(flag); current != flag {
		notes = append(notes, fmt.Sprintf("%s is called %s now, so its lines count there. A new repository needs a name that was never used.", flag, current))
	}
	settings := in.Settings.Written()
	for _, r := range settings.Repositories {
		if current := names.Current(r.Name); current != r.Name {
			notes = append(notes, fmt.Sprintf("%s still has name = %q, which stands for %s. Change it to name = %[3]q.", settings.Path, r.Name, current))
		}
	}
	return notes
}
