package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

// purgeNote changes whenever texts are blanked.
const purgeNote = "forget/purge"

// noticePurge drops the numbers in memory if any process has blanked texts since they
// were read, because a new event must not refer to a blank.
func (d *dictionary) noticePurge(ctx context.Context, tx *sql.Tx) error {
	var purge string
	if err := tx.QueryRowContext(ctx, "SELECT coalesce((SELECT value FROM notes WHERE name = ?), '')", purgeNote).Scan(&purge); err != nil {
		return err
	}
	if purge != d.purge {
		d.byText = textIndex{}
		d.saved = 0
		d.purge = purge
	}
	return nil
}

// Purge implements store.Forgetting, in one transaction. It blanks the agents, referrers
// and links that nothing refers to any more. The other texts keep their numbers.
func (s *Store) Purge(ctx context.Context, month event.Month) error {
	ctx = store.WithTask(ctx, "delete the texts of forgotten events")
	return s.write(ctx, func(tx *sql.Tx) error {
		ofEvents, err := s.textsOfEvents(ctx, tx, month)
		if err != nil {
			return err
		}
		err = blankTexts(ctx, tx, dictionaryBase(month, eventTexts), func(_ uint32, value []byte) bool { return ofEvents[xxh3.Hash(value)] })
		if err != nil {
			return err
		}
		ofVerdicts, err := textsOfVerdicts(ctx, tx, month)
		if err != nil {
			return err
		}
		err = blankTexts(ctx, tx, dictionaryBase(month, verdictTexts), func(number uint32, _ []byte) bool { return ofVerdicts[number] })
		if err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "DELETE FROM seen WHERE slot >= ? AND slot < ? AND length(ids) = 0", firstSlot(month), firstSlot(month+1)); err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, "REPLACE INTO notes VALUES (?, CAST(hex(randomblob(8)) AS BLOB))", purgeNote)
		return err
	})
}

// textsOfEvents returns the hashes of the texts that a month's events use.
func (s *Store) textsOfEvents(ctx context.Context, tx *sql.Tx, month event.Month) (map[uint64]bool, error) {
	used := map[uint64]bool{}
	reader := s.partReader(month)
	var link []byte
	const query = "SELECT position, events FROM parts WHERE unit >= ? AND unit < ?"
	err := eachRow(tx.QueryContext(ctx, query, unitOf(month, 0), unitOf(month+1, 0)))(func(rows *sql.Rows) error {
		reader.reset()
		if err := reader.scan(ctx, tx, rows); err != nil {
			return err
		}
		for i := range reader.events {
			e := &reader.events[i]
			link = store.AppendLink(link[:0], e.Link)
			used[xxh3.Hash(link)] = true
			for _, value := range [...]string{e.Referrer, e.Requester.Agent, e.Requester.Operator} {
				used[xxh3.HashString(value)] = true
			}
		}
		return nil
	})
	return used, err
}

// textsOfVerdicts returns the numbers of the texts that a month's verdicts use.
func textsOfVerdicts(ctx context.Context, tx *sql.Tx, month event.Month) (map[uint32]bool, error) {
	used := map[uint32]bool{}
	const query = "SELECT verdicts FROM verdicts WHERE unit >= ? AND unit < ?"
	err := eachRow(tx.QueryContext(ctx, query, unitOf(month, 0), unitOf(month+1, 0)))(func(rows *sql.Rows) error {
		var blob []byte
		if err := rows.Scan(&blob); err != nil {
			return err
		}
		verdicts, err := decodeVerdicts(nil, blob)
		for _, v := range verdicts {
			used[v.place] = true
			used[v.site] = true
		}
		return err
	})
	return used, err
}

// blankTexts empties the texts of a dictionary that are not used.
func blankTexts(ctx context.Context, tx *sql.Tx, base int64, used func(number uint32, value []byte) bool) error {
	const next = "SELECT id, texts FROM texts WHERE id > ? AND id < ? ORDER BY id LIMIT 1"
	for id := base; ; {
		var block, kept []byte
		err := tx.QueryRowContext(ctx, next, id, base+textNumbers).Scan(&id, &block)
		if errors.Is(err, sql.ErrNoRows) {
			return nil
		} else if err != nil {
			return err
		}
		r := store.NewDecoder(block)
		for number := uint32(id); r.More(); number++ {
			value := r.Bytes()
			if !used(number, value) {
				value = nil
			}
			kept = store.AppendString(kept, string(value))
		}
		if err := r.Err(); err != nil {
			return err
		}
		if len(kept) == len(block) {
			continue
		}
		if _, err := tx.ExecContext(ctx, "UPDATE texts SET texts = ? WHERE id = ?", kept, id); err != nil {
			return err
		}
	}
}

// DropSums implements store.Forgetting, in one transaction.
func (s *Store) DropSums(ctx context.Context, month event.Month, repository string) error {
	ctx = store.WithTask(ctx, "delete the counts of a sealed month")
	return s.writeRecords(ctx, func(tx *sql.Tx) error {
		for _, statement := range [...]string{
			"DELETE FROM tallies WHERE month = ? AND repository = ?",
			"DELETE FROM long_cells WHERE month = ? AND repository = ?",
		} {
			if _, err := tx.ExecContext(ctx, statement, month, repository); err != nil {
				return err
			}
		}
		if _, err := tx.ExecContext(ctx, "UPDATE months SET counted = counted + 1 WHERE month = ?", month); err != nil {
			return err
		}
		return touchMonth(ctx, tx, month)
	})
}

// DropCatalog implements store.Forgetting. A row without names keeps the new version.
func (s *Store) DropCatalog(ctx context.Context, repository string) error {
	ctx = store.WithTask(ctx, "remove a catalog")
	return s.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, "REPLACE INTO catalog VALUES ('', '', '', ("+catalogVersion+") + 1, x'')"); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "DELETE FROM shelves WHERE repository = ?", repository); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, "DELETE FROM catalog WHERE repository = ? AND source != ''", repository)
		return err
	})
}

// CatalogDropped implements store.Catalog.
func (s *Store) CatalogDropped(ctx context.Context) (version int64, err error) {
	ctx = store.WithTask(ctx, "read the catalog's version")
	const query = "SELECT coalesce(max(version), 0) FROM catalog WHERE repository = '' AND source = ''"
	err = s.readers.QueryRowContext(ctx, query).Scan(&version)
	return version, s.explain(ctx, err)
}
