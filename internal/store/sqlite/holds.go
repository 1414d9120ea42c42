package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"sort"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// Holds implements store.Events. It reads only the table seen.
func (s *Store) Holds(ctx context.Context, names []event.Name) ([]bool, error) {
	ctx = store.WithTask(ctx, "look for events")
	_, calendar, err := s.calendar(ctx)
	if err != nil {
		return nil, err
	}
	held := make([]bool, len(names))
	return held, s.read(ctx, func(tx *sql.Tx) error {
		var slot int64
		var ids []byte
		for _, sought := range soughtEntries(names, calendar) {
			if sought.slot != slot {
				slot = sought.slot
				ids = nil
				err := tx.QueryRowContext(ctx, "SELECT ids FROM seen WHERE slot = ?", slot).Scan(&ids)
				if err != nil && !errors.Is(err, sql.ErrNoRows) {
					return err
				}
			}
			_, found := sort.Find(len(ids)/entryBytes, func(i int) int {
				return cmp.Compare(sought.id, binary.BigEndian.Uint64(ids[i*entryBytes:]))
			})
			held[sought.index] = held[sought.index] || found
		}
		return nil
	})
}
