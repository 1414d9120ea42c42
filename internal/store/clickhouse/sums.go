package clickhouse

import (
	"context"
	"fmt"
	"slices"
	"strings"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

var (
	periodColumns = [...]string{
		store.Total:   "toInt32(0)",
		store.Yearly:  "toInt32(makeDate(intDiv(month, 12), 1, 1))",
		store.Monthly: "toInt32(makeDate(intDiv(month, 12), month % 12 + 1, 1))",
		store.Daily:   "day",
	}
	partColumns = [...]string{store.Unsplit: "''", store.ByFile: "file", store.ByCountry: "toString(country)", store.ByReferrer: "site"}
)

// figureColumns names the fields of counter.Figures, in their order.
var figureColumns = [...]string{"views", "downloads", "unique_investigations", "unique_requests", "robot_views", "robot_downloads"}

// anyRequests holds for a row of sums whose figures are not all zero.
const anyRequests = "views + downloads + robot_views + robot_downloads > 0"

// figures returns the columns that sum verdicts as the standard's Tally does.
func figures(s *counter.Standard) string {
	var columns []string
	for i, p := range s.Patterns() {
		columns = append(columns, fmt.Sprintf("toInt64(sumIf(n, bitAnd(verdict, toUInt64(%d)) = %d)) AS %s", p.Mask, p.Bits, figureColumns[i]))
	}
	return strings.Join(columns, ", ")
}

// Sums implements store.Store. The server does the summing.
func (s *Store) Sums(ctx context.Context, q store.Query, each func(store.Sum) error) error {
	ctx = store.WithTask(ctx, "read the counts")
	if q.Documents != nil && len(q.Documents) == 0 {
		return nil
	}
	level, rolledUp, err := s.rolledUpFor(ctx, q)
	if err != nil {
		return err
	}
	ctx, where, err := scope(ctx, q)
	if err != nil {
		return err
	}
	where = sumsQuery(q, where, level, rolledUp)
	var sum store.Sum
	return s.each(ctx, where, func() error { return each(sum) },
		&sum.Document.Repository, &sum.Document.ID, (*int32)(&sum.Period), &sum.Part,
		&sum.Views, &sum.Downloads, &sum.UniqueInvestigations, &sum.UniqueRequests, &sum.RobotViews, &sum.RobotDownloads)
}

// sumsQuery reads a level of the rollups for some months, and the verdicts for the others.
func sumsQuery(q store.Query, where statement, level int, rolledUp []int32) statement {
	const order = " ORDER BY r, d, period, p"
	keys := "toString(repository) AS r, document AS d"
	if q.Merge {
		keys = "'' AS r, '' AS d"
	}
	keys += ", " + periodColumns[q.Period] + " AS period"
	ofVerdicts := func(more string) string {
		return fmt.Sprintf("SELECT %s, %s AS p, %s FROM verdicts FINAL WHERE document != '' AND %s%s GROUP BY r, d, period, p HAVING %s",
			keys, partColumns[q.Split], figures(q.Standard), where.text, more, anyRequests)
	}
	if len(rolledUp) == 0 {
		return sql(ofVerdicts("")+order, where.values...)
	}
	var totals []string
	for _, column := range figureColumns {
		totals = append(totals, "sum("+column+")")
	}
	text := fmt.Sprintf(`SELECT r, d, period, p, %s FROM (%s
		UNION ALL SELECT %s, part, %s FROM rollups WHERE %s AND level = ? AND month IN (?)) GROUP BY r, d, period, p`,
		strings.Join(totals, ", "), ofVerdicts(" AND month NOT IN (?)"), keys, strings.Join(figureColumns[:], ", "), where.text)
	return sql(text+order, slices.Concat(where.values, []any{rolledUp}, where.values, []any{level, rolledUp})...)
}

// Cells implements store.Store.
func (s *Store) Cells(ctx context.Context, q store.Query, each func(store.Cell) error) error {
	ctx = store.WithTask(ctx, "read the counts")
	if q.Documents != nil && len(q.Documents) == 0 {
		return nil
	}
	ctx, where, err := scope(ctx, q)
	if err != nil {
		return err
	}
	where.text = `SELECT repository, document, day, file, country, site, verdict, toInt64(sum(n)) FROM verdicts FINAL WHERE n > 0 AND document != '' AND ` + where.text +
		` GROUP BY repository, document, day, file, country, site, verdict ORDER BY repository, document, day`
	var c store.Cell
	return s.each(ctx, where, func() error { return each(c) },
		&c.Document.Repository, &c.Document.ID, (*int32)(&c.Day), &c.File, &c.Country, &c.ReferringSite, (*uint64)(&c.Verdict), &c.Requests)
}

// scope returns the condition for a query's verdicts or rollups, and the context to run it in.
func scope(ctx context.Context, q store.Query) (context.Context, statement, error) {
	where := sql("month >= ? AND day >= ?", int32(q.From.Month()), int32(q.From))
	and := func(more statement) {
		where.text += " AND " + more.text
		where.values = append(where.values, more.values...)
	}
	if q.Until != 0 {
		and(sql("month <= ? AND day <= ?", int32(q.Until.Month()), int32(q.Until)))
	}
	if q.Repository != "" {
		and(sql("repository = ?", q.Repository))
	}
	switch {
	case q.Documents == nil:
	case len(q.Documents) == 1 && q.Documents[0].Repository == "":
		and(sql("document = ?", q.Documents[0].ID))
	case len(q.Documents) == 1:
		and(sql("repository = ? AND document = ?", q.Documents[0].Repository, q.Documents[0].ID))
	default:
		and(sql("((repository, document) IN (SELECT place, name FROM asked) OR document IN (SELECT name FROM asked WHERE place = ''))"))
		ctx, err := withAsked(ctx, q.Documents)
		return ctx, where, err
	}
	return ctx, where, nil
}

// withAsked sends documents along as the table asked (place, name), since a long
// list would pass the server's limit on a query's size.
func withAsked(ctx context.Context, documents []store.Document) (context.Context, error) {
	asked, err := ext.NewTable("asked", ext.Column("place", "String"), ext.Column("name", "String"))
	for _, d := range documents {
		if err == nil {
			err = asked.Append(d.Repository, d.ID)
		}
	}
	return ch.Context(ctx, ch.WithExternalTable(asked)), err
}
