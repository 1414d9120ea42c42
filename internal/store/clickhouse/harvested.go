package clickhouse

import (
	"context"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/internal/store"
)

func (s *Store) eachOrigin(ctx context.Context, where statement, visit func(store.Origin) error) error {
	var o store.Origin
	var value string
	where.text = "SELECT source, record, month, value FROM origins FINAL WHERE " + where.text
	return s.each(ctx, where, func() error {
		o.Value = []byte(value)
		return visit(o)
	}, &o.Source, &o.Record, (*int32)(&o.Month), &value)
}

// Origins implements store.Harvested.
func (s *Store) Origins(ctx context.Context, source string, records []string) (map[string]store.Origin, error) {
	ctx = store.WithTask(ctx, "read which records were harvested")
	asked := make([]store.Document, len(records))
	for i, record := range records {
		asked[i].ID = record
	}
	ctx, err := withAsked(ctx, asked)
	if err != nil {
		return nil, err
	}
	origins := map[string]store.Origin{}
	return origins, s.eachOrigin(ctx, sql("source = ? AND record IN (SELECT name FROM asked)", source), func(o store.Origin) error {
		origins[o.Record] = o
		return nil
	})
}

// SetOrigins implements store.Harvested.
func (s *Store) SetOrigins(ctx context.Context, origins []store.Origin) error {
	ctx = store.WithTask(ctx, "note which records were harvested")
	return s.insert(ctx, "origins (source, record, month, value)", eachOf(origins, func(b driver.Batch, o *store.Origin) error {
		return b.Append(o.Source, o.Record, int32(o.Month), string(o.Value))
	}))
}

func (s *Store) dumpOrigins(ctx context.Context, each func(store.Piece) error) error {
	var piece store.Piece
	err := s.eachOrigin(ctx, sql("true"), func(o store.Origin) (err error) {
		piece.Origins = append(piece.Origins, o)
		if len(piece.Origins) == store.PieceOrigins {
			err = each(piece)
			piece.Origins = nil
		}
		return err
	})
	if err != nil || len(piece.Origins) == 0 {
		return err
	}
	return each(piece)
}
