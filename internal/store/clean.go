package store

import (
	"context"
	"fmt"
	"strconv"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
)

// CleaningNote exists while a store may hold texts of version 1 that package redact
// would change. It holds the number of the first month that is not cleaned yet.
const CleaningNote = "clean/next"

// CleanOld finishes the migration to version 2, and does nothing after that. It calls
// cleanMonth, which must be safe to repeat, for each month that no earlier run has finished.
func CleanOld(ctx context.Context, s Store, cleanMonth func(context.Context, event.Month) error) error {
	ctx = WithTask(ctx, "remove secrets from the events of an older release")
	notes, err := s.Notes(ctx, CleaningNote)
	if err != nil || len(notes) == 0 {
		return err
	}
	release, err := s.LockCounting(ctx)
	if err != nil {
		return err
	}
	defer release()
	// Another process may have done the work while this one waited.
	notes, err = s.Notes(ctx, CleaningNote)
	if err != nil || len(notes) == 0 {
		return err
	}
	next, err := strconv.Atoi(string(notes[CleaningNote]))
	if err != nil {
		return fmt.Errorf("the store's note %s is damaged: %w", CleaningNote, err)
	}
	months, err := s.Months(ctx)
	if err != nil {
		return err
	}
	for _, m := range months {
		if int(m.Month) < next {
			continue
		}
		if err := cleanMonth(ctx, m.Month); err != nil {
			return err
		}
		if err := s.SetNotes(ctx, map[string][]byte{CleaningNote: []byte(strconv.Itoa(int(m.Month) + 1))}); err != nil {
			return err
		}
	}
	if err := s.Scrub(ctx); err != nil {
		return err
	}
	return s.SetNotes(ctx, map[string][]byte{CleaningNote: nil})
}

// CleanCells redacts the files and referring sites of cells, and joins those that then agree.
func CleanCells(cells []Cell) (cleaned []Cell) {
	places := map[Cell]int{}
	for _, c := range cells {
		requests := c.Requests
		c.Requests = 0
		c.File = redact.Path(c.File)
		site, tag := SplitSite(c.ReferringSite)
		c.ReferringSite = withTag(redact.Site(site), tag)
		if _, known := places[c]; !known {
			places[c] = len(cleaned)
			cleaned = append(cleaned, c)
		}
		cleaned[places[c]].Requests += requests
	}
	return cleaned
}
