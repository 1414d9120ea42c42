package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"
)

// benchReport writes the Item Report of a simulated year, with all its columns, in each format.
func benchReport(b *bench) (err error) {
	// Another section may have changed its copy of the year, and may want the place for one.
	copied := filepath.Join(b.scratch, "year")
	if err := os.RemoveAll(copied); err != nil {
		return err
	}
	year, err := b.yearStore()
	defer func() { err = errors.Join(err, year.drop(), os.RemoveAll(copied)) }()
	if err != nil {
		return err
	}
	// If the store was counted by another build, it is counted again here and not under measure.
	if _, _, err := measure(b.footfall, append([]string{"counts", "--document=1"}, year.flags...)...); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "IR of 12 months from %s with %d documents; one run each; the goal is under 500 MB\n", year.kind, b.pages.month(0).Documents)
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "format\twall s\tCPU s\tfile MB\tpeak MB\t")
	for _, format := range []string{"json", "tsv", "xlsx"} {
		file := filepath.Join(b.scratch, "ir."+format)
		took, _, err := measure(b.footfall, slices.Concat([]string{
			"report", "IR", "--from=2025-01", "--until=2025-12", "--output=" + file, "--include-parent-details",
			"--attributes-to-show=Authors,Publication_Date,Article_Version,YOP,Access_Type,Access_Method",
		}, year.flags)...)
		if err != nil {
			return err
		}
		size, err := diskBytes(file)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%.2f\t%.2f\t%.1f\t%.0f\t\n", format, took.wall.Seconds(), took.cpu.Seconds(), float64(size)/megabyte, float64(took.memory)/megabyte)
	}
	return table.Flush()
}
