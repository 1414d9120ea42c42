package store

import (
	"context"

	"github.com/footfall-stats/footfall/event"
)

// Sharing is what a store offers to workers that count it between them. In such a store a pass
// that is not whole may run without the counting lock, beside any others. The verdicts converge:
// a month that another pass wrote to is not exact until the next whole pass.
type Sharing interface {
	// Size returns about how many events a month has.
	Size(ctx context.Context, month event.Month) (int, error)
	// ScanShards is Counting.Scan for some shards.
	ScanShards(ctx context.Context, month event.Month, only *ShardSet, visit func([]event.Event) error) error
	// Post puts a value on the board, where the workers of a whole pass tell each other what they have found.
	Post(ctx context.Context, topic string, value []byte) error
	// Posts passes a topic's values to each, in any order.
	Posts(ctx context.Context, topic string, each func([]byte) error) error
	// ClearBoard deletes all posts. The caller holds the counting lock.
	ClearBoard(ctx context.Context) error
}

// Share is one worker's part in a whole pass. Only the lock's holder sets Pass.Whole, and
// the others must not begin to judge before its Begin is called.
type Share struct {
	Shards ShardSet
	Begin  func() error // may be nil
	// Writes counts the changes that the other workers have made to the verdicts. Each learns its own
	// here when Recount returns. The holder must have put in their sum when its BeforeSettling returns.
	Writes int64
}

// Sharing implements Counting.
func (r *Renaming) Sharing() Sharing {
	shared := r.Store.Sharing()
	if shared == nil {
		return nil
	}
	return renamedSharing{shared, r}
}

type renamedSharing struct {
	Sharing
	renaming *Renaming
}

func (s renamedSharing) ScanShards(ctx context.Context, month event.Month, only *ShardSet, visit func([]event.Event) error) error {
	names := s.renaming.table()
	return s.Sharing.ScanShards(ctx, month, only, func(events []event.Event) error { return visit(s.renaming.renamed(events, names.Current)) })
}
