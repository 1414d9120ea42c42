package clickhouse

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/store"
)

var errSealedMeanwhile = errors.New("a month was sealed while it was read. Run the command again")

// Dump implements store.Archiving. Rows are only ever added, so those of the
// changes that are finished now are a snapshot.
func (s *Store) Dump(ctx context.Context, each func(store.Piece) error) error {
	ctx = store.WithTask(ctx, "read the events for a backup")
	var last int64
	if err := s.one(ctx, sql("SELECT max(change) FROM stamps"), &last); err != nil {
		return err
	}
	months, err := s.Months(ctx)
	if err != nil {
		return err
	}
	for _, m := range months {
		if err := s.dumpMonth(ctx, m, last, each); err != nil {
			return err
		}
		if p, err := s.progress(ctx, m.Month); err != nil {
			return err
		} else if p.rules == store.SealedRules && !m.Sealed() {
			return errSealedMeanwhile
		}
	}
	return s.dumpOrigins(ctx, each)
}

func (s *Store) dumpMonth(ctx context.Context, m store.MonthState, last int64, each func(store.Piece) error) error {
	head := store.Piece{Month: m.Month, Sealed: m.Sealed(), Lengths: map[string]int64{}}
	var repository string
	var length int64
	err := s.each(ctx, sql("SELECT repository, max(length) FROM changes WHERE month = ? AND change <= ? GROUP BY repository", int32(m.Month), last), func() error {
		head.Lengths[repository] = length
		return nil
	}, &repository, &length)
	if err == nil {
		err = each(head)
	}
	if err != nil || m.Sealed() {
		return err
	}
	var conditions []statement
	for _, repository := range slices.Sorted(maps.Keys(head.Lengths)) {
		for from := int64(0); from < head.Lengths[repository]; from += store.PieceEvents {
			conditions = append(conditions, sql("repository = ? AND position >= ? AND position < ?", repository, from, from+store.PieceEvents))
		}
	}
	groups, err := s.groups(ctx, m.Month, nil)
	if err != nil {
		return err
	}
	for _, group := range groups {
		conditions = append(conditions, sql("shard IN (?) AND position = ?", group, notInFeed))
	}
	for _, where := range conditions {
		var rows []row
		where = sql(where.text+" AND month = ? AND version <= ?", append(where.values, int32(m.Month), readingVersion(last))...)
		err := s.eachEvent(ctx, where, func(r row) error {
			rows = append(rows, r)
			return nil
		})
		rows = withoutReplaced(rows)
		if err == nil && len(rows) > 0 {
			piece := store.Piece{Month: m.Month, Events: appendEvents(nil, rows)}
			for i := range rows {
				piece.Places = append(piece.Places, max(rows[i].position, 0))
			}
			err = each(piece)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Load implements store.Archiving.
func (s *Store) Load(ctx context.Context, piece store.Piece) error {
	ctx = store.WithTask(ctx, "load a backup")
	if len(piece.Origins) > 0 {
		return s.SetOrigins(ctx, piece.Origins)
	}
	if len(piece.Cells) > 0 {
		return s.insert(ctx, "verdicts", eachOf(piece.Cells, func(b driver.Batch, c *store.Cell) error {
			id := xxh3.Hash128(fmt.Appendf(nil, "%q %q %q %d", c.File, c.Country, c.ReferringSite, c.Verdict)).Bytes()
			return b.Append(int32(piece.Month), c.Document.Repository, c.Document.ID, int32(c.Day), uint16(0), id[:], int64(1), uint32(c.Requests),
				c.File, c.Country, c.ReferringSite, uint64(c.Verdict), uint32(0), int64(notInFeed))
		}))
	}
	return s.change(ctx, func(c *change) error {
		if len(piece.Events) > 0 {
			c.places = make(map[event.ID]int64, len(piece.Events))
			for i := range piece.Events {
				c.places[piece.Events[i].ID] = piece.Places[i]
			}
			return c.add(ctx, piece.Events, &event.Added{})
		}
		for repository, length := range piece.Lengths {
			stream := c.stream(piece.Month, repository)
			stream.length = length
			stream.shards.Add(0) // so that Months lists the month
			stream.touchAll(length)
		}
		return c.commit(ctx)
	})
}
