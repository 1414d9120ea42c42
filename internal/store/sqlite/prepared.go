package sqlite

import (
	"context"
	"database/sql"
)

// The queries behind every page. Parsing one costs more than running it.
const (
	monthStates = "SELECT month, months.changed, settled, rules, counted, shards FROM months LEFT JOIN stale USING (month) ORDER BY month"
	monthsIn    = "SELECT month FROM months WHERE month BETWEEN ? AND ?"
	// talliesOf gives totals for the months from ?3 to ?4, and cells for the others.
	talliesOf = `SELECT month, iif(month BETWEEN ?3 AND ?4, totals, cells) FROM months CROSS JOIN whole_tallies USING (month)
		WHERE months.month BETWEEN ?1 AND ?2 AND repository = ?5 AND document = ?6`
)

func (s *Store) prepare(ctx context.Context) (err error) {
	s.prepared = map[string]*sql.Stmt{}
	for _, query := range [...]string{monthStates, monthsIn, talliesOf, catalogVersion} {
		s.prepared[query], err = s.readers.PrepareContext(ctx, query)
		if err != nil {
			return s.explain(ctx, err)
		}
	}
	return nil
}
