package store

import (
	"context"
	"fmt"

	"github.com/footfall-stats/footfall/event"
)

// Sealing drops the events of old months and keeps their sums. The steps come in
// this order, under the counting lock, and each may be repeated after a crash.
type Sealing interface {
	// CloseMonths makes Add pass over the events of a month and all before it.
	CloseMonths(ctx context.Context, through event.Month) error
	// Seal freezes the sums of a closed month. It deletes the events and all else
	// that is about single requests, and the month's records change to empty ones.
	Seal(ctx context.Context, month event.Month) error
	// Scrub removes what was deleted from the store's files.
	Scrub(ctx context.Context) error
}

// SealedRules is the MonthState.Rules of a sealed month.
const SealedRules = "sealed"

// Sealed reports whether the month's sums are final.
func (m *MonthState) Sealed() bool { return m.Rules == SealedRules }

// ClosedNote holds the last month that CloseMonths was given.
const ClosedNote = "seal/closed"

// NotedMonth reads a note that holds a month. It returns 0 if there is none.
func NotedMonth(ctx context.Context, s Notes, name string) (event.Month, error) {
	notes, err := s.Notes(ctx, name)
	if err != nil || notes[name] == nil {
		return 0, err
	}
	month, err := event.ParseMonth(string(notes[name]))
	if err != nil {
		return 0, fmt.Errorf("the store's note %s is damaged: %w", name, err)
	}
	return month, nil
}

// Archiving moves events between stores with their places in the feed.
type Archiving interface {
	// Dump reports the events as they were at one moment, month by month. A month's
	// first piece has its Lengths, and the others its events. A piece is valid during the call only.
	Dump(ctx context.Context, each func(Piece) error) error
	// Load stores a piece, also into a closed month, and may be repeated. The
	// pieces of a month come in order, with nothing added in between.
	Load(ctx context.Context, piece Piece) error
}

// Piece is a part of one month. It has lengths, or events, or cells. The
// last pieces of a dump belong to no month and have origins.
type Piece struct {
	Month event.Month
	// Lengths says for each repository how many places in the feed are given out.
	Lengths map[string]int64
	// Sealed is set, beside Lengths, for a month of which only the cells are left.
	Sealed bool
	Events []event.Event
	// Places holds the place of each offered event among its repository's of the month.
	Places []int64
	// Cells are those of whole documents. Dump leaves them to Store.Cells.
	Cells   []Cell
	Origins []Origin
}

// PieceEvents is about the most events in a piece.
const PieceEvents = 64_000
