package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/simulate"
)

// benchImport has Footfall and GoAccess read the simulated month in turn.
func benchImport(b *bench) error {
	_, version, err := measure("goaccess", "--version")
	if err != nil {
		return fmt.Errorf(`"make bench" installs GoAccess: %w`, err)
	}
	log, lines := filepath.Join(b.scratch, "month.log"), b.month.Lines
	if err := simulate.WriteCombinedFile(log, b.month); err != nil {
		return err
	}
	size, err := diskBytes(log)
	if err != nil {
		return err
	}
	firstLine, _, _ := strings.Cut(string(version), "\n")
	fmt.Fprintf(b.out, "A simulated month of %d lines, %.0f MB, beside %s\n\n", lines, float64(size)/megabyte, firstLine)

	var ours, theirs costs
	var imports []imported
	for range b.rounds {
		result, err := b.importAfresh(log, lines)
		if err != nil {
			return err
		}
		other, err := b.goAccess(log, lines)
		if err != nil {
			return err
		}
		imports, ours, theirs = append(imports, result), append(ours, result.cost), append(theirs, other)
	}

	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%s\n%s\n%s\n", costColumns, ours.row("Footfall", lines), theirs.row("GoAccess", lines))
	if err := table.Flush(); err != nil {
		return err
	}
	stored, disk := imports[0].Stored, median(imports, func(i imported) int64 { return i.disk })
	fmt.Fprintf(b.out, "\nFootfall has %.2f times the speed of GoAccess.\n", theirs.median().wall.Seconds()/ours.median().wall.Seconds())
	fmt.Fprintf(b.out, "It stored %d events in %.1f MB: %.0f bytes an event.\n", stored, float64(disk)/megabyte, float64(disk)/float64(stored))
	return nil
}

// imported is what an import reported and took.
type imported struct {
	Lines, Stored, Unreadable int
	cost                      cost
	disk                      int64
}

// importAfresh imports a log into an empty store, and checks that every line
// was read and that every standard has counted.
func (b *bench) importAfresh(log string, lines int) (result imported, err error) {
	data := filepath.Join(b.scratch, "data")
	if err := os.RemoveAll(data); err != nil {
		return result, err
	}
	var report []byte
	if result.cost, report, err = measure(b.footfall, "import", "--json", "--data", data, log); err != nil {
		return result, err
	}
	if err := json.Unmarshal(report, &result); err != nil {
		return result, fmt.Errorf("the report of footfall import: %w", err)
	}
	if result.Lines != lines || result.Unreadable > 0 || result.Stored == 0 {
		return result, fmt.Errorf("of %d lines, footfall import reports %s", lines, report)
	}
	if result.disk, err = diskBytes(data); err != nil {
		return result, err
	}
	for _, standard := range counter.Standards() {
		if err := b.checkCounted(data, standard.Name()); err != nil {
			return result, err
		}
	}
	return result, nil
}

// checkCounted asks only for the first document that a reader viewed, to keep the answer small.
func (b *bench) checkCounted(data, standard string) error {
	document := 0
	for r := range simulate.Requests(b.month) {
		if r.Kind == simulate.View && !r.Robot && r.Status == 200 {
			document = r.Document
			break
		}
	}
	_, output, err := measure(b.footfall, "counts", "--data", data, "--standard", standard, "--document", fmt.Sprint(document), "--format", "json")
	if err != nil {
		return err
	}
	type row struct{ Views int }
	var rows []row
	if err := json.Unmarshal(output, &rows); err != nil {
		return fmt.Errorf("the output of footfall counts: %w", err)
	}
	if !slices.ContainsFunc(rows, func(r row) bool { return r.Views > 0 }) {
		return fmt.Errorf("after the import, %s has no view of document %d", standard, document)
	}
	return nil
}

// goAccess has GoAccess write its JSON report, and checks that it read every line.
func (b *bench) goAccess(log string, lines int) (cost, error) {
	path := filepath.Join(b.scratch, "goaccess.json")
	took, _, err := measure("goaccess", log, "--no-global-config", "--log-format=COMBINED", "--no-progress", "--output="+path)
	if err != nil {
		return took, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return took, err
	}
	var report struct {
		General struct {
			Valid int `json:"valid_requests"`
		}
	}
	if err := json.Unmarshal(text, &report); err != nil {
		return took, fmt.Errorf("the report of goaccess: %w", err)
	}
	if report.General.Valid != lines {
		return took, fmt.Errorf("of %d lines, goaccess read %d", lines, report.General.Valid)
	}
	return took, os.Remove(path)
}
