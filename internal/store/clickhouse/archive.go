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

// Dump implements store.Archiving. Rows are only ever added, and a change is announced before it takes
// its version. So once the changes that are open now have closed, the rows up to now are a snapshot.
func (s *Store) Dump(ctx context.Context, each func(store.Piece) error) error {
	ctx = store.WithTask(ctx, "read the events for a backup")
	now, err := s.now(ctx)
	if err == nil {
		err = s.finishChanges(ctx, finishing{running: true})
	}
	if err != nil {
		return err
	}
	last := now.UnixNano()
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
	lengths, err := s.lengths(ctx, nil, []int32{int32(m.Month)})
	if err != nil {
		return err
	}
	// An archive has one event a place. Those that share a position get places after the last.
	spare, err := s.sharedPositions(ctx, m.Month, last)
	if err != nil {
		return err
	}
	head := store.Piece{Month: m.Month, Sealed: m.Sealed(), Lengths: map[string]int64{}}
	for name, length := range lengths {
		head.Lengths[name.Repository] = length + spare[name.Repository]
	}
	if err := each(head); err != nil || m.Sealed() {
		return err
	}
	var conditions []statement
	for _, repository := range slices.Sorted(maps.Keys(head.Lengths)) {
		for from := int64(0); from < head.Lengths[repository]; from += store.PieceEvents {
			where, err := s.atPositions(ctx, positions{m.Month, repository, from, from + store.PieceEvents})
			if err != nil {
				return err
			}
			conditions = append(conditions, where)
		}
	}
	groups, err := s.groups(ctx, m.Month, nil)
	if err != nil {
		return err
	}
	for _, g := range groups {
		conditions = append(conditions, sql("shard IN (?) AND position = ?", g.shards, notInFeed))
	}
	for _, where := range conditions {
		var rows []row
		where = sql(where.text+" AND month = ? AND version <= ?", append(where.values, int32(m.Month), last)...)
		err := s.eachEvent(ctx, where, func(r row) error {
			rows = append(rows, r)
			return nil
		})
		if err != nil {
			return err
		}
		rows = withoutReplaced(rows)
		if len(rows) == 0 {
			continue
		}
		piece := store.Piece{Month: m.Month, Events: appendEvents(nil, rows)}
		taken := map[int64]bool{}
		for i := range rows {
			place := max(rows[i].position, 0)
			if name := (streamName{m.Month, rows[i].Link.Repository}); taken[place] && rows[i].position != notInFeed {
				place = lengths[name]
				lengths[name]++
			}
			taken[place] = true
			piece.Places = append(piece.Places, place)
		}
		if err := each(piece); err != nil {
			return err
		}
	}
	return nil
}

// sharedPositions returns, for each repository, at most how many events have another's position.
func (s *Store) sharedPositions(ctx context.Context, month event.Month, last int64) (map[string]int64, error) {
	query := sql(`SELECT repository, toInt64(sum(events - 1)) FROM (SELECT repository, uniqExact(id) AS events FROM events
		WHERE month = ? AND position >= 0 AND version <= ? GROUP BY repository, position) GROUP BY repository SETTINGS `+spillLarge, int32(month), last)
	shared := map[string]int64{}
	var repository string
	var n int64
	return shared, s.each(ctx, query, func() error {
		shared[repository] = n
		return nil
	}, &repository, &n)
}

// Load implements store.Archiving.
func (s *Store) Load(ctx context.Context, piece store.Piece) error {
	ctx = store.WithTask(ctx, "load a backup")
	switch {
	case len(piece.Origins) > 0:
		return s.SetOrigins(ctx, piece.Origins)
	case len(piece.Cells) > 0:
		return s.newCellChange(piece.Month).run(ctx, func() error { return s.loadCells(ctx, piece) })
	case len(piece.Events) > 0:
		places := make(map[event.ID]int64, len(piece.Events))
		for i := range piece.Events {
			places[piece.Events[i].ID] = piece.Places[i]
		}
		_, err := s.add(ctx, piece.Events, places)
		return err
	}
	c := s.newChange()
	for repository, length := range piece.Lengths {
		c.mark(piece.Month, 0) // so that Months lists the month
		stream := c.stream(piece.Month, repository)
		stream.Length = length
		stream.touchAll(length)
	}
	return c.commit(ctx)
}

func (s *Store) loadCells(ctx context.Context, piece store.Piece) error {
	return s.insert(ctx, "verdicts", eachOf(piece.Cells, func(b driver.Batch, c *store.Cell) error {
		id := xxh3.Hash128(fmt.Appendf(nil, "%q %q %q %d", c.File, c.Country, c.ReferringSite, c.Verdict)).Bytes()
		return b.Append(int32(piece.Month), c.Document.Repository, c.Document.ID, int32(c.Day), uint16(0), id[:], int64(1), uint32(c.Requests),
			c.File, c.Country, c.ReferringSite, uint64(c.Verdict), uint32(0))
	}))
}
