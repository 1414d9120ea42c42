package sqlite

import (
	"context"
	"database/sql"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/redact"
	"github.com/footfall-stats/footfall/internal/store"
)

// cleanMonth redacts what version 1 stored of a month, in one transaction.
func (s *Store) cleanMonth(ctx context.Context, month event.Month) error {
	defer s.dictionaries.forget()
	return s.writeRecords(ctx, func(tx *sql.Tx) error {
		if err := s.cleanEvents(ctx, tx, month); err != nil {
			return err
		}
		if err := s.cleanVerdicts(ctx, tx, month); err != nil {
			return err
		}
		return cleanTallies(ctx, tx, month)
	})
}

// usedTexts holds the hashes of the texts that a dictionary must keep.
type usedTexts map[uint64]struct{}

func (u usedTexts) add(texts ...string) {
	for _, text := range texts {
		u[xxh3.HashString(text)] = struct{}{}
	}
}

// eraseOthers overwrites a dictionary's unused texts. All texts keep their numbers.
func (u usedTexts) eraseOthers(ctx context.Context, tx *sql.Tx, base int64) error {
	blocks, err := keys(ctx, tx, "SELECT id FROM texts WHERE id >= ? AND id < ?", base, base+textNumbers)
	if err != nil {
		return err
	}
	for _, id := range blocks {
		var old, block []byte
		if err := tx.QueryRowContext(ctx, "SELECT texts FROM texts WHERE id = ?", id).Scan(&old); err != nil {
			return err
		}
		r := store.NewDecoder(old)
		for r.More() {
			text := r.Text()
			if _, used := u[xxh3.HashString(text)]; !used {
				text = "-"
			}
			block = store.AppendString(block, text)
		}
		if err := r.Err(); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "UPDATE texts SET texts = ? WHERE id = ?", block, id); err != nil {
			return err
		}
	}
	return nil
}

// keys returns the numbers that a query finds in a range.
func keys(ctx context.Context, tx *sql.Tx, query string, from, until int64) (found []int64, err error) {
	err = eachRow(tx.QueryContext(ctx, query, from, until))(func(rows *sql.Rows) error {
		var key int64
		err := rows.Scan(&key)
		found = append(found, key)
		return err
	})
	return found, err
}

func (s *Store) cleanEvents(ctx context.Context, tx *sql.Tx, month event.Month) error {
	var cleaner redact.Events
	var unclean []position
	var link []byte
	used := usedTexts{}
	reader := s.partReader(month)
	const query = "SELECT position, events FROM parts WHERE unit >= ? AND unit < ?"
	err := eachRow(tx.QueryContext(ctx, query, unitOf(month, 0), unitOf(month+1, 0)))(func(rows *sql.Rows) error {
		reader.reset()
		if err := reader.scan(ctx, tx, rows); err != nil {
			return err
		}
		changed := false
		for _, e := range reader.events {
			changed = cleaner.Clean(&e) || changed
			link = store.AppendLink(link[:0], e.Link)
			used.add(string(link), e.Referrer, e.Requester.Agent, e.Requester.Operator)
		}
		if changed {
			unclean = append(unclean, reader.positions[0])
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(unclean) > 0 {
		slices.Sort(unclean)
		err := s.changeMonth(ctx, tx, month, func(a *monthWriter) error { return a.cleanParts(ctx, unclean, &cleaner) })
		if err != nil {
			return err
		}
	}
	return used.eraseOthers(ctx, tx, dictionaryBase(month, eventTexts))
}

// cleanParts rewrites parts, and the digests of their changed events, so that a line that is read again is a duplicate.
func (a *monthWriter) cleanParts(ctx context.Context, parts []position, cleaner *redact.Events) error {
	var id store.Identity
	if err := readIdentity(ctx, a.tx, &id); err != nil {
		return err
	}
	calendar, err := id.Calendar()
	if err != nil {
		return err
	}
	reader := &partReader{month: a.month, texts: a.texts}
	var changed []event.Event
	for i, part := range parts {
		if err := a.takePart(ctx, reader, part); err != nil {
			return err
		}
		readings := map[event.ID]*event.Event{}
		for _, e := range reader.events {
			if cleaner.Clean(&e) {
				readings[e.ID] = &e
				changed = append(changed, e)
			}
		}
		if err := a.write(ctx, a.replace(reader, readings)); err != nil {
			return err
		}
		if len(changed) < store.PieceEvents && i < len(parts)-1 {
			continue
		}
		if _, _, err := markSeen(ctx, a.tx, changed, seenEntries(changed, calendar)); err != nil {
			return err
		}
		changed = changed[:0]
		slices.Sort(a.touched)
		a.touched = slices.Compact(a.touched)
	}
	return nil
}

// cleanVerdicts changes files and sites as cleanTallies does, so that each verdict can still be taken out of its cell.
func (s *Store) cleanVerdicts(ctx context.Context, tx *sql.Tx, month event.Month) error {
	units, err := keys(ctx, tx, "SELECT unit FROM verdicts WHERE unit >= ? AND unit < ?", unitOf(month, 0), unitOf(month+1, 0))
	if err != nil {
		return err
	}
	texts := s.dictionaries.of(month, verdictTexts)
	texts.Lock()
	defer texts.Unlock()
	if err := texts.catchUp(ctx, tx); err != nil {
		return err
	}
	used := usedTexts{}
	renumber := func(number *uint32, clean func(string) string) error {
		old, err := texts.text(ctx, tx, *number)
		if err != nil {
			return err
		}
		cleaned := clean(old.value)
		used.add(cleaned)
		if cleaned != old.value {
			*number = texts.numberOf(cleaned)
		}
		return nil
	}
	for _, unit := range units {
		var blob []byte
		if err := tx.QueryRowContext(ctx, "SELECT verdicts FROM verdicts WHERE unit = ?", unit).Scan(&blob); err != nil {
			return err
		}
		list, err := decodeVerdicts(nil, blob)
		if err != nil {
			return err
		}
		for i := range list {
			if err := renumber(&list[i].place, cleanPlace); err != nil {
				return err
			}
			if err := renumber(&list[i].site, redact.Site); err != nil {
				return err
			}
		}
		if _, err := tx.ExecContext(ctx, "UPDATE verdicts SET verdicts = ? WHERE unit = ?", encodeVerdicts(list), unit); err != nil {
			return err
		}
	}
	if err := texts.save(ctx, tx); err != nil {
		return err
	}
	return used.eraseOthers(ctx, tx, texts.base)
}

func cleanPlace(place string) string {
	r := store.NewDecoder([]byte(place))
	repository, document, file := r.Text(), r.Text(), r.Text()
	cleaned := redact.Path(file)
	if cleaned == file {
		return place
	}
	return string(store.AppendString(store.AppendString(store.AppendString(nil, repository), document), cleaned))
}

func cleanTallies(ctx context.Context, tx *sql.Tx, month event.Month) error {
	var unclean []store.Document
	const query = "SELECT repository, document, cells FROM whole_tallies WHERE month = ?"
	err := eachRow(tx.QueryContext(ctx, query, month))(func(rows *sql.Rows) error {
		var d store.Document
		var blob []byte
		if err := rows.Scan(&d.Repository, &d.ID, &blob); err != nil {
			return err
		}
		cells, err := decodeCells(nil, blob)
		if slices.ContainsFunc(cells, func(c cell) bool { return redact.Site(c.site) != c.site || redact.Path(c.file) != c.file }) {
			unclean = append(unclean, d)
		}
		return err
	})
	if err != nil || len(unclean) == 0 {
		return err
	}
	table, err := openTallies(ctx, tx, month)
	if err != nil {
		return err
	}
	defer table.close()
	for _, d := range unclean {
		var blob []byte
		if err := table.get.QueryRowContext(ctx, month, d.Repository, d.ID).Scan(&blob); err != nil {
			return err
		}
		cells, err := decodeCells(nil, blob)
		if err != nil {
			return err
		}
		m := newMerger(nil, nil)
		for _, c := range cells {
			m.key(c.verdict, m.number(redact.Path(c.file)), m.number(redact.Site(c.site)), c.day, c.country, c.n)
		}
		m.sum()
		u := update{totals: appendTotals(nil, m.cells), cells: appendCells(nil, m.cells, m.known), wasLong: len(blob) > longCells}
		if err := table.writeOne(d, u); err != nil {
			return err
		}
	}
	return nil
}
