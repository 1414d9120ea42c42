package clickhouse

import (
	"cmp"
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

// rebind looks for events again after it has written, since a writer checks the identity
// only after it has announced its change. So at least one of the two sees the other.
func (s *Store) rebind(ctx context.Context, id store.Identity) error {
	release, err := s.cataloging.take(ctx)
	if err != nil {
		return err
	}
	defer release()
	held, err := s.Identity(ctx)
	if err != nil || held == id {
		return err
	}
	empty, err := s.isEmpty(ctx)
	if err != nil || !empty {
		return cmp.Or(err, held.Admit(id))
	}
	if err := s.setIdentity(ctx, id); err != nil || held == (store.Identity{}) {
		return err
	}
	empty, err = s.isEmpty(ctx)
	if err != nil || empty {
		return err
	}
	return cmp.Or(s.setIdentity(ctx, held), held.Admit(id))
}

func (s *Store) isEmpty(ctx context.Context) (bool, error) {
	open, err := s.openChanges(ctx)
	if err != nil || len(open) > 0 {
		return false, err
	}
	var streams uint64
	err = s.one(ctx, sql("SELECT count() FROM lengths"), &streams)
	return streams == 0, err
}

func (s *Store) setIdentity(ctx context.Context, id store.Identity) error {
	return s.cataloging.insert(ctx, "identity (key, time_zone)", func(b driver.Batch) error { return b.Append(id.Key, id.TimeZone) })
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
