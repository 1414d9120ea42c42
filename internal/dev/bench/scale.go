package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// largeStore is a month with ten times the lines and visitors, which scale and follow share.
type largeStore struct {
	data          string
	lines, events int
}

// growLarge imports more lines into the large month, by visitors of their own.
func (b *bench) growLarge(lines int) (imported, error) {
	o := b.month
	o.Lines, o.Visitors, o.Seed = lines, o.Visitors*10, o.Seed+uint64(b.large.lines)
	log, err := writeLog(filepath.Join(b.scratch, "large.log"), simulate.Requests(o))
	if err != nil {
		return imported{}, err
	}
	b.large.data = filepath.Join(b.scratch, "large")
	result, err := b.importInto(b.large.data, log)
	b.large.lines += result.Lines
	b.large.events += result.Stored
	return result, errors.Join(err, os.Remove(log.path))
}

// benchScale imports ten times the simulated month's lines, once.
func benchScale(b *bench) error {
	if b.monthCosts == nil {
		log, err := b.monthLog()
		if err != nil {
			return err
		}
		b.monthCosts, _, err = b.importRounds(log, b.rounds)
		if err != nil {
			return err
		}
	}
	base := b.monthCosts.median()
	fmt.Fprintf(b.out, "%d simulated lines: %s\n", b.month.Lines, base)
	result, err := b.growLarge(10 * b.month.Lines)
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "%d lines by ten times the visitors: %s; %d events in %.0f MB\n", result.Lines, result.cost, result.Stored, float64(result.disk)/megabyte)
	b.atMost("Time for ten times the lines", result.cost.times(base), 11, "times")
	b.atMost("Peak memory", result.cost.megabytes(), 400, "MB")
	b.atMost("Disk for a stored event", float64(result.disk)/float64(result.Stored), 100, "bytes")
	return b.checkStandards("--data="+b.large.data, "--until="+b.month.Start.AddDate(0, 0, 1).Format(time.DateOnly))
}
