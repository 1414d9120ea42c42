package clickhouse

import (
	"context"
	"strings"

	"github.com/footfall-stats/footfall/event"
)

// positions is a run of places in one repository's month in the feed. It ends before until.
type positions struct {
	month       event.Month
	repository  string
	from, until int64
}

// atPositions returns the condition for the rows in some runs, of which there must be one at least.
// No copy of the events is sorted by position, so it first asks between which times these rows lie.
func (s *Store) atPositions(ctx context.Context, runs ...positions) (statement, error) {
	const stretch = 1024 // as in the projection by_stretch
	var exact, rough statement
	for _, run := range runs {
		exact.values = append(exact.values, int32(run.month), run.repository, run.from, run.until)
		rough.values = append(rough.values, int32(run.month), run.repository, run.from/stretch, (run.until-1)/stretch)
	}
	anyOf := func(condition string) string {
		return "(" + strings.Repeat(condition+" OR ", len(runs)-1) + condition + ")"
	}
	rough.text = "SELECT min(time), max(time) FROM events WHERE " + anyOf("month = ? AND repository = ? AND intDiv(position, 1024) BETWEEN ? AND ?")
	var first, last int64
	err := s.one(ctx, rough, &first, &last)
	exact.text = anyOf("month = ? AND repository = ? AND position >= ? AND position < ?") + " AND time BETWEEN ? AND ?"
	exact.values = append(exact.values, first, last)
	return exact, err
}
