package main

import (
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"text/tabwriter"

	"github.com/footfall-stats/footfall/internal/dev/ownrecords"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// benchRecords imports ten times the simulated month's lines, and as many rows of a Solr export.
func benchRecords(b *bench) error {
	o := b.month
	o.Lines *= 10
	o.Visitors *= 10
	log, err := writeLog(filepath.Join(b.scratch, "records.log"), simulate.Requests(o))
	if err != nil {
		return err
	}
	fromLog, logged, err := b.importRounds(log, b.longRounds)
	if err := errors.Join(err, os.Remove(log.path)); err != nil {
		return err
	}
	export, err := writeSolrExport(filepath.Join(b.scratch, "statistics.csv"), o)
	if err != nil {
		return err
	}
	fromExport, exported, err := b.importRounds(export, b.longRounds)
	if err := errors.Join(err, os.Remove(export.path)); err != nil {
		return err
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%s\n%s\n%s\n", costColumns, fromLog.row("Combined", log.lines), fromExport.row("Solr's CSV", export.lines))
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "\nOf %d lines each, the log gives %d events and the export %d.\n", o.Lines, logged.Stored, exported.Stored)
	fmt.Fprintf(b.out, "The export takes %.2f times the CPU time.\n", fromExport.median().cpu.Seconds()/fromLog.median().cpu.Seconds())
	b.atMost("The export's time", fromExport.median().times(fromLog.median()), 2, "times the log's")
	b.atMost("The export's peak memory", fromExport.median().megabytes(), 500, "MB")
	return nil
}

// writeSolrExport writes as many rows as the options have lines. DSpace records no
// assets, so that takes more traffic, which is spread over more days.
func writeSolrExport(path string, o simulate.Options) (logFile, error) {
	const moreTraffic = 3
	rows := o.Lines
	o.Lines *= moreTraffic
	o.Start = o.Start.AddDate(0, 0, -(moreTraffic-1)*o.Days)
	o.Days *= moreTraffic
	file, err := os.Create(path)
	if err != nil {
		return logFile{}, err
	}
	written, err := ownrecords.SolrCSV.WriteRecords(file, firstRecorded(simulate.Requests(o), rows))
	if err == nil && written != rows {
		err = fmt.Errorf("the traffic gives %d rows, not %d", written, rows)
	}
	const headerLines = 1
	return logFile{path: path, lines: written + headerLines}, errors.Join(err, file.Sync(), file.Close())
}

func firstRecorded(requests iter.Seq[simulate.Request], count int) iter.Seq[simulate.Request] {
	return func(yield func(simulate.Request) bool) {
		given := 0
		for r := range requests {
			if !ownrecords.Recorded(r) {
				continue
			}
			if given == count || !yield(r) {
				return
			}
			given++
		}
	}
}
