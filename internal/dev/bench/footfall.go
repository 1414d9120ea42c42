package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/store/sqlite"
)

// imported is what an import reported and took.
type imported struct {
	Lines, Stored, Unreadable int
	cost                      cost
	disk                      int64
}

// importLog checks that every line was read.
func (b *bench) importLog(log logFile, store ...string) (result imported, err error) {
	var report []byte
	result.cost, report, err = measure(b.footfall, slices.Concat([]string{"import", "--json", log.path}, log.flags, store)...)
	if err != nil {
		return result, err
	}
	if err := json.Unmarshal(report, &result); err != nil {
		return result, fmt.Errorf("the report of footfall import: %w", err)
	}
	if result.Lines != log.lines || result.Unreadable > 0 || result.Stored == 0 {
		return result, fmt.Errorf("of %d lines, footfall import reports %s", log.lines, report)
	}
	return result, nil
}

// importInto imports into a data directory's SQLite store, and checks that the import left nothing to count.
func (b *bench) importInto(data string, log logFile) (result imported, err error) {
	result, err = b.importLog(log, "--data="+data)
	if err != nil {
		return result, err
	}
	result.disk, err = diskBytes(data)
	if err != nil {
		return result, err
	}
	return result, checkSettled(data)
}

// freshData is where importAfresh leaves its store.
func (b *bench) freshData() string { return filepath.Join(b.scratch, "data") }

func (b *bench) importAfresh(log logFile) (imported, error) {
	if err := os.RemoveAll(b.freshData()); err != nil {
		return imported{}, err
	}
	return b.importInto(b.freshData(), log)
}

// importRounds returns the last round's result too.
func (b *bench) importRounds(log logFile, rounds int) (all costs, last imported, err error) {
	for range rounds {
		last, err = b.importAfresh(log)
		if err != nil {
			return nil, last, err
		}
		all = append(all, last.cost)
	}
	return all, last, nil
}

// checkSettled looks into the store, because "footfall counts" would do unnoticed what was left undone.
func checkSettled(data string) error {
	ctx := context.Background()
	db, err := sqlite.Open(ctx, filepath.Join(data, "footfall.db"))
	if err != nil {
		return err
	}
	months, err := db.Months(ctx)
	if err == nil && len(months) == 0 {
		err = errors.New("the store is empty")
	}
	for _, m := range months {
		if m.Progress() != store.Exact {
			err = fmt.Errorf("%s was left uncounted", m.Month)
		}
	}
	return errors.Join(err, db.Close())
}

type countRow struct {
	Document         string
	Views, Downloads int
	RobotViews       int `json:"robot_views"`
}

type countRows []countRow

func (rows countRows) sum() (total countRow) {
	for _, r := range rows {
		total.Views += r.Views
		total.Downloads += r.Downloads
		total.RobotViews += r.RobotViews
	}
	return total
}

func (b *bench) counts(flags ...string) (rows countRows, took cost, err error) {
	took, output, err := measure(b.footfall, append([]string{"counts", "--format=json"}, flags...)...)
	if err != nil {
		return nil, took, err
	}
	if err := json.Unmarshal(output, &rows); err != nil {
		return nil, took, fmt.Errorf("the output of footfall counts: %w", err)
	}
	return rows, took, nil
}

// checkStandards checks that every standard has counted something.
func (b *bench) checkStandards(flags ...string) error {
	for _, standard := range counter.Standards() {
		rows, _, err := b.counts(append([]string{"--standard=" + standard.Name()}, flags...)...)
		if err != nil {
			return err
		}
		if total := rows.sum(); total.Views+total.Downloads == 0 {
			return fmt.Errorf("%s has counted nothing", standard.Name())
		}
	}
	return nil
}
