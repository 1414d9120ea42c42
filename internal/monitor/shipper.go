package monitor

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"

	"github.com/footfall-stats/footfall/internal/store"
)

// shipperBoardFile is the name of ShipperBoard's file in the data directory.
const shipperBoardFile = "ship-status.json"

// ShipperBoard is where a shipper, which has no store, publishes its state for "footfall status".
func ShipperBoard(dir string) store.Notes {
	return store.NotesFile(filepath.Join(dir, shipperBoardFile))
}

// Boards returns a store's notes, joined with those of a shipper on this host.
func Boards(dir string, notes store.Notes) store.Notes {
	if _, err := os.Stat(filepath.Join(dir, shipperBoardFile)); err != nil {
		return notes
	}
	return joinedNotes{notes, ShipperBoard(dir)}
}

// joinedNotes reads two sets of notes as one. A note is written where it stands, else to the first.
type joinedNotes struct{ first, second store.Notes }

func (j joinedNotes) Notes(ctx context.Context, prefix string) (map[string][]byte, error) {
	notes, err := j.first.Notes(ctx, prefix)
	if err != nil {
		return nil, err
	}
	more, err := j.second.Notes(ctx, prefix)
	maps.Copy(notes, more)
	return notes, err
}

func (j joinedNotes) SetNotes(ctx context.Context, notes map[string][]byte) error {
	held, err := j.second.Notes(ctx, "")
	if err != nil {
		return err
	}
	first, second := map[string][]byte{}, map[string][]byte{}
	for name, value := range notes {
		if _, ok := held[name]; ok {
			second[name] = value
		} else {
			first[name] = value
		}
	}
	return errors.Join(j.first.SetNotes(ctx, first), j.second.SetNotes(ctx, second))
}
