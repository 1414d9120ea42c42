package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"text/tabwriter"
)

// benchReport writes the Item Report of a simulated year, with all its columns, in each format.
func benchReport(b *bench) error {
	year, err := b.yearStore()
	if err != nil {
		return err
	}
	fmt.Fprintf(b.out, "IR of 12 months from %s with %d documents; one run each; the goal is under 500 MB\n", year.kind, b.pages.month(0).Documents)
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "format\twall s\tCPU s\tfile MB\tpeak MB\t\t")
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
		fmt.Fprintf(table, "%s\t%.2f\t%.2f\t%.1f\t%.0f\t%s\t\n", format, took.wall.Seconds(), took.cpu.Seconds(), float64(size)/megabyte, took.megabytes(), verdict(took.megabytes() <= 500))
	}
	return table.Flush()
}
