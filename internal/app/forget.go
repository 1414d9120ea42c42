package app

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/store"
)

// Forgetting notes what it has yet to do before it takes anything out, and the next run
// finishes that. A note's name ends in "YYYY-MM/REPOSITORY" or in "catalog/REPOSITORY".
const (
	unfinishedNotes = counting.UnfinishedForgetNotes
	catalogPart     = "catalog"
)

// forgetBatch is about the most events or lines that forgetting holds in memory.
const forgetBatch = 1_000_000

var noteIsSet = []byte("1")

// monthNotes adds the notes that announce a change to a repository's month.
func monthNotes(notes map[string][]byte, month event.Month, repository string) {
	notes[unfinishedNotes+month.String()+"/"+repository] = noteIsSet
	notes[store.ForgottenNotes+repository] = noteIsSet
}

// withdraw takes events of one month out, once it has noted that their traces must go too.
func (in *Instance) withdraw(ctx context.Context, month event.Month, names []event.Name) error {
	if len(names) == 0 {
		return nil
	}
	notes := map[string][]byte{}
	last := ""
	for _, name := range names {
		if name.Repository != last {
			monthNotes(notes, month, name.Repository)
			last = name.Repository
		}
	}
	if err := in.Store.SetNotes(ctx, notes); err != nil {
		return err
	}
	found, err := in.Store.Withdraw(ctx, names)
	if err != nil {
		return fmt.Errorf("cannot forget the events of %s: %w", month, err)
	}
	if found == 0 {
		return fmt.Errorf("the events of %s have changed meanwhile. Run the command again", month)
	}
	return nil
}

// forget runs takeOut under the counting lock. Then it does all that is noted as unfinished.
func (in *Instance) forget(ctx context.Context, takeOut func() error) error {
	return in.Revise(ctx, func(settle func() error) error {
		if err := takeOut(); err != nil {
			return err
		}
		notes, err := in.Store.Notes(ctx, unfinishedNotes)
		if err != nil || len(notes) == 0 {
			return err
		}
		months := map[string][]string{} // The repositories, by month.
		for note := range notes {
			notes[note] = nil
			part, repository, _ := strings.Cut(strings.TrimPrefix(note, unfinishedNotes), "/")
			if part != catalogPart {
				months[part] = append(months[part], repository)
			} else if err := load.Remove(ctx, in.Store, repository); err != nil {
				return err
			}
		}
		if err := settle(); err != nil {
			return err
		}
		if err := in.purge(ctx, months); err != nil {
			return err
		}
		if err := in.dropMentions(ctx, slices.Concat(slices.Collect(maps.Values(months))...)); err != nil {
			return err
		}
		if err := in.Store.Scrub(ctx); err != nil {
			return err
		}
		return in.Store.SetNotes(ctx, notes)
	})
}

// purge deletes the traces of withdrawn events, and the sums of forgotten sealed months.
func (in *Instance) purge(ctx context.Context, repositories map[string][]string) error {
	months, err := in.Store.Months(ctx)
	if err != nil {
		return err
	}
	forgotten, err := in.Store.Notes(ctx, store.ForgottenMonthNotes)
	if err != nil {
		return err
	}
	for _, m := range months {
		names := repositories[m.Month.String()]
		if len(names) > 0 && !m.Sealed() {
			if err := in.Store.Purge(ctx, m.Month); err != nil {
				return err
			}
		}
		for _, name := range names {
			if forgotten[forgottenMonthNote(m.Month, name)] == nil {
				continue
			}
			if err := in.Store.DropSums(ctx, m.Month, name); err != nil {
				return err
			}
			if err := counting.TrimSealedNotes(ctx, in.Store, m.Month); err != nil {
				return err
			}
		}
	}
	return nil
}

func forgottenMonthNote(month event.Month, repository string) string {
	return store.ForgottenMonthNotes + month.String() + "/" + repository
}

// dropMentions drops the warnings about some repositories. Of those that have nothing
// left, it drops all else that the store has noted.
func (in *Instance) dropMentions(ctx context.Context, repositories []string) error {
	left, err := in.Store.Repositories(ctx)
	if err != nil {
		return err
	}
	slices.Sort(repositories)
	for _, name := range slices.Compact(repositories) {
		gone := !slices.Contains(left, name)
		if err := monitor.Forget(ctx, in.Store, name, gone); err != nil {
			return err
		}
		if !gone {
			continue
		}
		if err := stats.DropFetched(ctx, in.Store, name); err != nil {
			return err
		}
		if err := in.Store.SetNotes(ctx, map[string][]byte{ingest.PlatformNotes + name: nil}); err != nil {
			return err
		}
	}
	return nil
}

// FinishForgetting does what an interrupted run has left undone, if anything.
func (in *Instance) FinishForgetting(ctx context.Context) error {
	notes, err := in.Store.Notes(ctx, unfinishedNotes)
	if err != nil || len(notes) == 0 {
		return err
	}
	fmt.Fprintln(in.Messages, "Finishing what an interrupted run began to forget.")
	return in.forget(ctx, func() error { return nil })
}

// Followed reports whether a follower has read files into this store.
func (in *Instance) Followed(ctx context.Context) (bool, error) {
	positions, err := in.Store.Notes(ctx, "position/")
	return len(positions) > 0, err
}

// CatalogSizes returns the number of documents in each repository's catalog.
func (in *Instance) CatalogSizes(ctx context.Context) (map[string]int64, error) {
	sizes := map[string]int64{}
	var last store.Document
	err := in.Store.Catalog(ctx, store.CatalogQuery{}, func(e store.CatalogEntry) error {
		if e.Document != last {
			sizes[e.Document.Repository]++
			last = e.Document
		}
		return nil
	})
	return sizes, err
}

// RemoveCatalog deletes a repository's catalog, and counts the open months again.
func (in *Instance) RemoveCatalog(ctx context.Context, repository string) error {
	return in.forget(ctx, func() error {
		return in.Store.SetNotes(ctx, map[string][]byte{unfinishedNotes + catalogPart + "/" + repository: noteIsSet})
	})
}
