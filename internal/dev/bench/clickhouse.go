package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

const (
	copiedMonths   = 24
	askedDocuments = 20 // of each kind, by each way
)

// benchClickHouse imports a month, multiplies its verdicts inside the server, and asks for single documents.
func benchClickHouse(b *bench) (err error) {
	db, err := newDatabase()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.drop()) }()
	flags := []string{"--data=" + filepath.Join(b.scratch, db.name), db.flag}
	month, err := b.clickHouseCosts(db, flags)
	if err != nil {
		return err
	}
	began := time.Now()
	repositories, err := b.multiply(db, 100*b.month.Lines)
	if err != nil {
		return fmt.Errorf("multiplying the month: %w", err)
	}
	fmt.Fprintf(b.out, "That took %.0f s.\n", time.Since(began).Seconds())
	const passes = "SELECT sum(version) FROM $db.passes FINAL"
	before, err := db.number(passes)
	if err != nil {
		return err
	}
	if err := b.askForDocuments(flags, month, repositories); err != nil {
		return err
	}
	if after, err := db.number(passes); err != nil || after != before {
		return cmp.Or(err, errors.New("the copied months were counted again"))
	}
	return nil
}

// clickHouseCosts imports a month, prints what an event costs, and returns the month's counts.
func (b *bench) clickHouseCosts(db *database, flags []string) (countRows, error) {
	o := b.month
	o.Days = 28 // so that every month has room for a copy
	log, err := writeLog(filepath.Join(b.scratch, "four-weeks.log"), simulate.Requests(o))
	if err != nil {
		return nil, err
	}
	result, err := b.importLog(log, flags...)
	if err = errors.Join(err, os.Remove(log.path)); err != nil {
		return nil, err
	}
	perEvent := func(what string, c cost) {
		n := float64(result.Stored)
		fmt.Fprintf(b.out, "%s: %.1f µs an event, and %.1f µs of Footfall's CPU, without the server's; %.0f MB\n",
			what, c.wall.Seconds()*1e6/n, c.cpu.Seconds()*1e6/n, c.megabytes())
	}
	fmt.Fprintf(b.out, "A simulated month of %d lines and %d events.\n", log.lines, result.Stored)
	perEvent("Import with counting", result.cost)
	var tables []struct {
		Table string `ch:"table"`
		Bytes uint64 `ch:"size"`
	}
	const sizes = "SELECT table, sum(bytes_on_disk) AS size FROM system.parts WHERE active AND database = '$db' GROUP BY table ORDER BY size DESC"
	if err := db.conn.Select(context.Background(), &tables, db.own(sizes)); err != nil {
		return nil, err
	}
	fmt.Fprint(b.out, "Bytes an event on disk, by table:")
	for _, t := range tables {
		fmt.Fprintf(b.out, " %s %.1f;", t.Table, float64(t.Bytes)/float64(result.Stored))
	}
	fmt.Fprintln(b.out)
	// Without its record of the last pass, the next command counts the month again.
	if err := db.exec("TRUNCATE TABLE $db.passes"); err != nil {
		return nil, err
	}
	_, pass, err := b.counts(append([]string{"--document=1"}, flags...)...)
	if err != nil {
		return nil, err
	}
	perEvent("A whole pass that changes nothing", pass)
	month, _, err := b.counts(flags...)
	return month, err
}

// multiply copies the month's verdicts over months and repositories until there are
// at least so many, and returns the number of repositories. The table events, which
// no count reads, stays as it is.
func (b *bench) multiply(db *database, events int) (repositories int, err error) {
	err = db.exec(
		"CREATE TABLE $db.seed ENGINE = Memory AS SELECT * FROM $db.verdicts FINAL ORDER BY document, day, shard, id",
		// Only counting reads the projection, and it would double the time. So would merges.
		"ALTER TABLE $db.verdicts DROP PROJECTION by_shard SETTINGS alter_sync = 2, mutations_sync = 2",
		"TRUNCATE TABLE $db.verdicts",
		"SYSTEM STOP MERGES $db.verdicts")
	if err != nil {
		return 0, err
	}
	rows, err := db.number("SELECT count() FROM $db.seed")
	if err != nil || rows == 0 {
		return 0, cmp.Or(err, errors.New("the import left no verdicts"))
	}
	repositories = (events-1)/(rows*copiedMonths) + 1
	fmt.Fprintf(b.out, "\nThe month's %d verdicts are copied inside the server, not imported, to %d months of %d repositories.\n", rows, copiedMonths, repositories)
	copies := fmt.Sprintf("(SELECT concat('copy', toString(number + 100)) AS name FROM numbers(%d)) AS copies", repositories)
	var group errgroup.Group
	group.SetLimit(2)
	for age := range copiedMonths {
		days := int(b.month.Start.Sub(b.month.Start.AddDate(0, -age, 0)).Hours() / 24)
		group.Go(func() error {
			return db.exec(fmt.Sprintf(`INSERT INTO $db.verdicts SELECT seed.* REPLACE (seed.month - %d AS month, name AS repository, seed.day - %d AS day)
				FROM %s CROSS JOIN $db.seed AS seed
				SETTINGS max_threads = 1, optimize_on_insert = 0, min_insert_block_size_rows = 1500000, min_insert_block_size_bytes = 0`, age, days, copies))
		})
	}
	if err := group.Wait(); err != nil {
		return 0, err
	}
	// With the month's changes and its pass, each copy looks settled.
	ages := fmt.Sprintf("(SELECT toInt32(number) AS age FROM numbers(%d)) AS ages", copiedMonths)
	spread := "INSERT INTO $db.%[1]s SELECT t.* REPLACE (t.month - age AS month, name AS repository) FROM $db.%[1]s AS t CROSS JOIN " + ages + " CROSS JOIN " + copies
	err = db.exec("DROP TABLE $db.seed", fmt.Sprintf(spread, "changes"), fmt.Sprintf(spread, "records"),
		"INSERT INTO $db.passes SELECT t.* REPLACE (t.month - age AS month) FROM $db.passes AS t CROSS JOIN "+ages+" WHERE age > 0")
	if err != nil {
		return 0, err
	}
	held, err := db.number("SELECT count() FROM $db.verdicts")
	parts, other := db.number("SELECT count() FROM system.parts WHERE active AND database = '$db' AND table = 'verdicts'")
	if err = errors.Join(err, other); err == nil && held < events {
		err = fmt.Errorf("there are %d verdicts, not %d", held, events)
	}
	fmt.Fprintf(b.out, "The table holds %d views and downloads in %d parts. ", held, parts)
	return repositories, err
}

// askForDocuments asks for each document once by each way, and checks each answer against the imported month.
func (b *bench) askForDocuments(flags []string, month countRows, repositories int) error {
	if len(month) < 2*askedDocuments {
		return fmt.Errorf("only %d documents have counts; raise -lines", len(month))
	}
	slices.SortStableFunc(month, func(a, b countRow) int { return cmp.Compare(b.Views+b.Downloads, a.Views+a.Downloads) })
	site, err := b.serve(flags)
	if err != nil {
		return err
	}
	defer site.stop()
	// At its start, serve has the server sum up the front page. Its own CPU does not show that.
	first, err := site.get("/")
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "serve gave its first / after %.1f s. The questions come after that.\n", first.Seconds())
	site.awaitQuiet()
	ways := []struct {
		name   string
		copies int
		ask    func(document string) (countRows, time.Duration, error)
	}{
		{"API", 1, func(d string) (countRows, time.Duration, error) {
			return site.counts("repository=copy100&document=" + d)
		}},
		{"API, in all repositories", repositories, func(d string) (countRows, time.Duration, error) { return site.counts("document=" + d) }},
		{"counts --document", 1, func(d string) (countRows, time.Duration, error) {
			rows, took, err := b.counts(append([]string{"--repository=copy100", "--document=" + d}, flags...)...)
			return rows, took.wall, err
		}},
	}
	for _, way := range ways {
		for i, kind := range []string{"popular", "ordinary"} {
			var times []time.Duration
			for _, want := range month[i*len(month)/2:][:askedDocuments] {
				rows, took, err := way.ask(want.Document)
				if err != nil {
					return err
				}
				if got, n := rows.sum(), way.copies*copiedMonths; got.Views != n*want.Views || got.Downloads != n*want.Downloads {
					return fmt.Errorf("%s gives %+v, which is not %d times %+v", way.name, got, n, want)
				}
				times = append(times, took)
			}
			slices.Sort(times)
			b.atMost(fmt.Sprintf("%s, %s documents (slowest %d ms), median", way.name, kind, percentile(times, 100).Milliseconds()),
				percentile(times, 50).Seconds()*1000, 100, "ms")
		}
	}
	return nil
}
