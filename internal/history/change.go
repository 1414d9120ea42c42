package history

import (
	"context"
	"fmt"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Change says how many rows a set had, and how many it has now.
type Change struct {
	Key
	Before, After int64
}

// Save stores the rows that were read, in place of all that a label held for their
// repositories. One write makes the change. The caller holds the counting lock.
func (r *Reader) Save(ctx context.Context, to store.Notes, label string) (changes []Change, err error) {
	notes := map[string][]byte{}
	for _, repository := range r.Repositories() {
		key := Key{repository, label}
		// A set that cannot be read must not keep its file from mending it.
		before, _ := loadSet(ctx, to, key)
		r.sets[repository].addNotes(notes, key)
		changes = append(changes, Change{key, before.length(), r.sets[repository].length()})
	}
	if err := to.SetNotes(ctx, notes); err != nil {
		return nil, fmt.Errorf("cannot store the earlier figures: %w", err)
	}
	return changes, nil
}

// Removal takes rows out of the store. Its empty fields choose all.
type Removal struct {
	Key
	// From and Until choose the rows that lie wholly between them.
	From, Until event.Day
}

// Count returns how many rows would go.
func (r Removal) Count(ctx context.Context, from store.Notes) (int64, error) {
	n, _, err := r.plan(ctx, from)
	return n, err
}

// Do takes the rows out, and returns their number. The caller holds the counting lock.
func (r Removal) Do(ctx context.Context, from store.Notes) (int64, error) {
	n, notes, err := r.plan(ctx, from)
	if err != nil || n == 0 {
		return 0, err
	}
	if err := from.SetNotes(ctx, notes); err != nil {
		return 0, fmt.Errorf("cannot remove the earlier figures: %w", err)
	}
	return n, nil
}

func (r Removal) plan(ctx context.Context, from store.Notes) (n int64, notes map[string][]byte, err error) {
	keys, err := Keys(ctx, from)
	if err != nil {
		return 0, nil, err
	}
	notes = map[string][]byte{}
	for _, key := range keys {
		if r.Repository != "" && r.Repository != key.Repository || r.Label != "" && r.Label != key.Label {
			continue
		}
		held, err := loadSet(ctx, from, key)
		if err != nil {
			return 0, nil, err
		}
		left := set{}
		for name, b := range held {
			for row := range b.all() {
				if row.within(r.From, r.Until) {
					n++
				} else {
					left[name] = left[name].with(row)
				}
			}
		}
		left.addNotes(notes, key)
	}
	return n, notes, nil
}
