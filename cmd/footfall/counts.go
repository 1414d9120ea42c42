package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/stats"
)

func countsCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "counts",
		Short: "Print views and downloads per document",
		Example: `  footfall counts --by month --from 2026-01-01 --until 2026-12-31
  footfall counts --standard logec --document 4892 --format csv`,
		Args: onlyFlags,
	}
	declareQuestion(cmd)
	cmd.Flags().String("by", "total", "a row for each `PERIOD`: day, month, year or total")
	format := cmd.Flags().String("format", "table", "the `FORMAT`: table, csv or json")
	withHistory := cmd.Flags().Bool("with-history", false, "add the earlier figures of \"footfall history\" to the views and downloads")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		q, err := stats.ParseQuery(flagValue(cmd))
		if err != nil {
			return wrong("--%w", err)
		}
		out, err := export.NewCountWriter(cmd.OutOrStdout(), *format)
		if err != nil {
			return wrong("--format: %w", err)
		}
		return g.reading(cmd, func(in *app.Instance) error {
			if err := in.CatchUp(cmd.Context()); err != nil {
				return err
			}
			rows := 0
			counts := func(each func(export.Count) error) error { return stats.Counts(cmd.Context(), in.Store, q, each) }
			if *withHistory {
				counts = func(each func(export.Count) error) error { return in.CountsWithHistory(cmd.Context(), q, each) }
			}
			err := counts(func(c export.Count) error {
				rows++
				return out.Write(c)
			})
			if err != nil {
				return err
			}
			if rows == 0 {
				if err := in.CheckAsked(cmd.Context(), q.Repository); err != nil {
					return err
				}
				fmt.Fprintln(in.Messages, in.WhyEmpty(cmd.Context(), q))
			}
			return out.Close()
		})
	}
	return cmd
}

// declareQuestion declares the flags that package question reads, but for --by.
func declareQuestion(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.String("standard", "counter5", "the `STANDARD`: counter5, counter3, logec, ifabc, irs or awstats")
	flags.String("from", "", "the first `DAY`, as 2026-03-01; a month or a year stands for its first day")
	flags.String("until", "", "the last `DAY`, inclusive; a month or a year stands for its last day")
	flags.String("repository", "", "only the repository of this `NAME`")
	flags.String("document", "", "only the document with this `ID`")
}

func flagValue(cmd *cobra.Command) func(string) string {
	return func(name string) string {
		value, _ := cmd.Flags().GetString(name)
		return value
	}
}
