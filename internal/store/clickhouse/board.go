package clickhouse

import (
	"context"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

// Sharing implements store.Counting.
func (s *Store) Sharing() store.Sharing { return s }

// Post implements store.Sharing.
func (s *Store) Post(ctx context.Context, topic string, value []byte) error {
	ctx = store.WithTask(ctx, "write to the other workers")
	return s.insert(ctx, "board", func(b driver.Batch) error { return b.Append(topic, value) })
}

// Posts implements store.Sharing.
func (s *Store) Posts(ctx context.Context, topic string, each func([]byte) error) error {
	ctx = store.WithTask(ctx, "hear from the other workers")
	var value string
	return s.each(ctx, sql("SELECT value FROM board WHERE topic = ?", topic), func() error { return each([]byte(value)) }, &value)
}

// ClearBoard implements store.Sharing. Sealing and forgetting call it too, since a worker
// that died or froze may have left posts that were made from events.
func (s *Store) ClearBoard(ctx context.Context) error {
	ctx = store.WithTask(ctx, "delete what the workers told each other")
	var posts uint64
	if err := s.one(ctx, sql("SELECT count() FROM board"), &posts); err != nil || posts == 0 {
		return err
	}
	return s.counting.execEverywhere(ctx, sql("ALTER TABLE "+s.local("board")+" DROP PARTITION tuple()"+anySize))
}
