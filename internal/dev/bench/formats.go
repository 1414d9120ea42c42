package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"text/tabwriter"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// benchFormats imports the simulated month as Combined and as JSON lines in turn.
func benchFormats(b *bench) error {
	combined, err := b.monthLog()
	if err != nil {
		return err
	}
	asJSON := filepath.Join(b.scratch, "month.json")
	lines := combined.lines
	file, err := os.Create(asJSON)
	if err != nil {
		return err
	}
	if err := errors.Join(simulate.NginxJSON.Write(file, b.month), file.Sync(), file.Close()); err != nil {
		return err
	}
	var plain, structured costs
	for range b.rounds {
		first, err := b.importAfresh(combined)
		if err != nil {
			return err
		}
		second, err := b.importAfresh(logFile{path: asJSON, lines: lines})
		if err != nil {
			return err
		}
		if first.Stored != second.Stored {
			return fmt.Errorf("the Combined log gives %d events, and the JSON lines %d", first.Stored, second.Stored)
		}
		plain = append(plain, first.cost)
		structured = append(structured, second.cost)
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%s\n%s\n%s\n", costColumns, plain.row("Combined", lines), structured.row("JSON lines", lines))
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "\nJSON lines take %.2f times as long as Combined, and %.2f times the CPU time.\n",
		structured.median().wall.Seconds()/plain.median().wall.Seconds(), structured.median().cpu.Seconds()/plain.median().cpu.Seconds())
	return os.Remove(asJSON)
}
