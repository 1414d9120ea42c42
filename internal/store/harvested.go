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
	// Withdraw takes events out as if they had never been added, and returns how many
	// it found. Those of closed months stay. It may read their whole months.
	Withdraw(ctx context.Context, events []EventName) (int, error)
}

// Origin says which events came in one record of another server's feed.
type Origin struct {
	Source, Record string
	// Month is that of the record's newest event. Sealing it deletes the origin.
	Month event.Month
	Value []byte // the store does not look into it
}

// EventName is enough to find a stored event.
type EventName struct {
	Repository string
	ID         event.ID
	Time       int64
}

// Event returns an event that has nothing but the name.
func (n EventName) Event() event.Event {
	return event.Event{ID: n.ID, Time: n.Time, Link: &event.Link{Repository: n.Repository}, Requester: &event.Requester{}}
}

// PieceOrigins is the most origins in a piece.
const PieceOrigins = 4_000
