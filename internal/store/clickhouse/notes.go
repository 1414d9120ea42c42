package clickhouse

import (
	"context"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Identity implements store.Events.
func (s *Store) Identity(ctx context.Context) (id store.Identity, err error) {
	ctx = store.WithTask(ctx, "read the key's fingerprint and the time zone")
	err = s.one(ctx, sql("SELECT key, time_zone FROM identity ORDER BY written DESC LIMIT 1"), &id.Key, &id.TimeZone)
	return id, err
}

// Bind implements store.Events.
func (s *Store) Bind(ctx context.Context, id store.Identity) error {
	ctx = store.WithTask(ctx, "set the key's fingerprint and the time zone")
	held, err := s.Identity(ctx)
	if err == nil && held != id {
		err = s.rebind(ctx, id)
	}
	if err == nil {
		s.bound.Store(&id)
	}
	return err
}

func (s *Store) rebind(ctx context.Context, id store.Identity) error {
	release, err := s.writing.take(ctx)
	if err != nil {
		return err
	}
	defer release()
	var changes uint64
	if err := s.one(ctx, sql("SELECT count() FROM changes"), &changes); err != nil {
		return err
	}
	if changes > 0 {
		held, err := s.Identity(ctx)
		if err != nil {
			return err
		}
		return held.Admit(id)
	}
	return s.writing.insert(ctx, "identity (key, time_zone)", func(b driver.Batch) error { return b.Append(id.Key, id.TimeZone) })
}

// calendar returns the store's calendar. It fails if another process has bound
// the store anew since this one did, which can happen while it is empty.
func (s *Store) calendar(ctx context.Context) (event.Calendar, error) {
	id, err := s.Identity(ctx)
	if err != nil {
		return event.Calendar{}, err
	}
	if bound := s.bound.Load(); bound != nil && id.TimeZone != "" {
		if err := id.Admit(*bound); err != nil {
			return event.Calendar{}, err
		}
	}
	return id.Calendar()
}

// Notes implements store.Notes.
func (s *Store) Notes(ctx context.Context, prefix string) (map[string][]byte, error) {
	ctx = store.WithTask(ctx, "read the notes")
	notes := map[string][]byte{}
	var name, value string
	return notes, s.each(ctx, sql("SELECT name, value FROM notes FINAL WHERE startsWith(name, ?) AND value != ''", prefix), func() error {
		notes[name] = []byte(value)
		return nil
	}, &name, &value)
}

// SetNotes implements store.Notes.
func (s *Store) SetNotes(ctx context.Context, notes map[string][]byte) error {
	ctx = store.WithTask(ctx, "write the notes")
	return s.insert(ctx, "notes (name, value)", func(b driver.Batch) error {
		for name, value := range notes {
			if err := b.Append(name, string(value)); err != nil {
				return err
			}
		}
		return nil
	})
}
