// Package store defines what Footfall asks of a database. Package storetest
// holds the conformance suite that every back end passes.
package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// Store is safe for use by many goroutines and many processes at once. A crash
// in any method loses nothing that an earlier call reported as done.
type Store interface {
	Events
	Counting
	Feed
	Notes
	Catalog
	Sealing
	Forgetting
	Archiving
	Harvested
	Health
	// Sums reports the sums that a query asks for, ordered by repository,
	// document, period and part. Rows whose figures are all zero are left out.
	Sums(ctx context.Context, q Query, each func(Sum) error) error
	// Cells reports what the sums are made of, ordered by document. Of the query
	// it takes the days, the repository and the documents.
	Cells(ctx context.Context, q Query, each func(Cell) error) error
	Close() error
}

// Events takes events in.
type Events interface {
	// Identity returns the zero value until Bind was called.
	Identity(ctx context.Context) (Identity, error)
	// Bind sets the identity of a store without events. Of any other store it
	// checks the identity, with Identity.Admit.
	Bind(ctx context.Context, id Identity) error
	// Add stores events durably, offers them in the feed and marks their shards
	// stale. An event whose ID is known is a duplicate; if it differs from the
	// stored one, because the line was read under other settings, it takes that
	// one's place. The store must be bound. Add keeps no reference to the slice.
	Add(ctx context.Context, events []event.Event) (event.Added, error)
	// Withdraw takes events of any kind out as if they had never been added, and returns
	// how many it found. Their shards become stale and their records change. Those of
	// closed months stay. If it finds any, it may read their whole months.
	Withdraw(ctx context.Context, names []event.Name) (int, error)
	// Holds reports for each name whether its event is stored.
	Holds(ctx context.Context, names []event.Name) ([]bool, error)
	// Spans returns stretches of time that cover all stored events, and may cover more.
	Spans(ctx context.Context) ([]event.Span, error)
}

// Notes are small named values, such as the position in a followed file.
type Notes interface {
	// Notes returns the notes whose names start with prefix.
	Notes(ctx context.Context, prefix string) (map[string][]byte, error)
	// SetNotes writes notes durably. An empty value deletes its note.
	SetNotes(ctx context.Context, notes map[string][]byte) error
}

// HistoryNotes starts the names of the notes that hold earlier figures.
const HistoryNotes = "history/"

// Identity is what all events of a store have in common.
type Identity struct {
	Key      string // the fingerprint of the pseudonym key
	TimeZone string
}

// Reasons to refuse a store or its use.
var (
	ErrOtherKey  = errors.New("the store holds events made under another key")
	ErrOtherZone = errors.New("the store holds events of another time zone")
	ErrNewer     = errors.New("the store was written by a newer release of Footfall")
	// ErrUnreachable marks a failure that may pass: the server is down or silent.
	ErrUnreachable = errors.New("the store cannot be reached")
	ErrUnbound     = errors.New("the store has no key and time zone yet")
)

// Calendar returns the calendar of the store's time zone, or ErrUnbound.
func (id Identity) Calendar() (event.Calendar, error) {
	if id.TimeZone == "" {
		return event.Calendar{}, ErrUnbound
	}
	zone, err := time.LoadLocation(id.TimeZone)
	if err != nil {
		return event.Calendar{}, fmt.Errorf("cannot load the store's time zone: %w", err)
	}
	return event.NewCalendar(zone), nil
}

// Admit reports why events made under other must not join a store with this identity.
func (id Identity) Admit(other Identity) error {
	switch {
	case id.TimeZone != other.TimeZone:
		return fmt.Errorf("%w: its days are those of %s, not %s. Set time_zone = %q, or import the logs into a new store",
			ErrOtherZone, id.TimeZone, other.TimeZone, id.TimeZone)
	case id.Key != other.Key:
		return fmt.Errorf("%w: its key has the fingerprint %s, this one %s. Copy the file \"key\" from the data directory that filled the store",
			ErrOtherKey, id.Key, other.Key)
	}
	return nil
}
