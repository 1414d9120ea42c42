package store

import (
	"context"

	"github.com/footfall-stats/footfall/event"
)

// Harvested lets a provider follow the changes of other servers' records.
type Harvested interface {
	// Origins returns what is known of a source's records, by their identifiers.
	Origins(ctx context.Context, source string, records []string) (map[string]Origin, error)
	// SetOrigins writes origins durably, each in place of the one with its source and record.
	SetOrigins(ctx context.Context, origins []Origin) error
}

// Origin says which events came in one record of another server's feed.
type Origin struct {
	Source, Record string
	// Month is that of the record's newest event. Sealing it deletes the origin.
	Month event.Month
	Value []byte // the store does not look into it
}

// PieceOrigins is the most origins in a piece.
const PieceOrigins = 4_000
